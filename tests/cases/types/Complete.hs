-- COMPLETE sets, imported and local, with synonyms that cannot be looked into.
{-# LANGUAGE GADTs, PatternSynonyms, ViewPatterns #-}
{-# OPTIONS_GHC -fplugin-opt=Airtight:oracle=structural #-}
module Complete where

import Data.Sequence (Seq (..))

ends, endsBad, nested, inGuards :: Seq Int -> Int
ends Empty = 0
ends (n :<| _) = n
endsBad Empty = 0 -- expect: incomplete
nested Empty = 0
nested items = case items of _ :|> n -> n
inGuards items
  | Empty <- items = 0
  | n :<| _ <- items = n
  | otherwise = 1 -- expect: redundant

data Tag a where
  Whole :: Tag Int
  Truth :: Tag Bool

pattern IsWhole :: () => (a ~ Int) => Tag a
pattern IsWhole = Whole

pattern IsTruth :: () => (a ~ Bool) => Tag a
pattern IsTruth = Truth

{-# COMPLETE IsWhole, IsTruth #-}

typed :: Tag Int -> ()
typed IsWhole = ()

typedBad :: Tag a -> ()
typedBad IsWhole = () -- expect: incomplete

pattern Lonely :: Maybe a
pattern Lonely = Nothing

noSet :: Maybe a -> ()
noSet Lonely = () -- expect: incomplete

-- That a synonym has been tried does not mean that it can match.
pattern Anything :: () => (a ~ Int) => Tag a
pattern Anything <- Whole

tried :: Tag Bool -> Bool -> ()
tried Anything True | False = () -- expect: inaccessible
tried _ _ = ()
