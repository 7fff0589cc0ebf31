-- Where GHC 9.10's answer is wrong or weaker, even without reasoning about guards.
{-# LANGUAGE BangPatterns, EmptyCase, PatternSynonyms, ViewPatterns #-}
{-# OPTIONS_GHC -fplugin-opt=Airtight:oracle=structural #-}
module BeyondGhc where

-- No finite value has this type, and a strict field cannot be infinite.
data Endless = Endless !Endless

endless :: Endless -> a
endless x = case x of {}

data Chain = End | Link !Chain

chain :: Chain -> ()
chain End = () -- expect: incomplete; crashes: chain (Link End)

-- One call is one value, across equations too.
lastOf :: [a] -> Maybe a
lastOf xs | [] <- reverse xs = Nothing
lastOf ys | y : _ <- reverse ys = Just y

class Shrink a where
  shrink :: a -> Maybe a

pattern Smaller :: Shrink a => a -> a
pattern Smaller x <- (shrink -> Just x)

twice :: Shrink a => a -> ()
twice (Smaller _) = ()
twice (Smaller _) = () -- expect: redundant
twice _ = ()

-- A synonym need not force its argument, so the bang after it still matters:
-- `afterSynonym undefined False` diverges with the third clause, and returns without it.
pattern Never :: a
pattern Never <- (const False -> True)

afterSynonym :: Bool -> Bool -> ()
afterSynonym _ True = ()
afterSynonym Never True = () -- expect: inaccessible
afterSynonym !_ True = () -- expect: inaccessible
afterSynonym _ _ = ()

-- Every literal of this type is the same value, so the first alternative runs.
data Blur = Blur deriving (Eq)

instance Num Blur where
  fromInteger _ = Blur

instance Fractional Blur where
  fromRational _ = Blur

blurred :: Char
blurred = case 0.25 :: Blur of
  0.5 -> 'a'
  _ -> 'b'
