{-# LANGUAGE ImplicitParams, PatternSynonyms, ViewPatterns #-}
-- Gaps whose conditions pass through what the desugarer adds. The snapshot holds their wording.
module Wording where

import Data.Sequence (Seq, pattern Empty)
import GHC.Stack (HasCallStack)

class Shaped a where corners :: a -> Maybe Int

pattern Polygon :: Shaped a => Int -> a
pattern Polygon n <- (corners -> Just n)

method :: Shaped a => a -> Int
method (Polygon n) = n -- expect: incomplete

imported :: Seq a -> Int
imported s | (case s of Empty -> True; _ -> False) = 1 -- expect: incomplete

fractional :: (Ord a, Fractional a) => a -> Int
fractional x | x < 0.25 = 1 -- expect: incomplete

implicit :: (?limit :: Int) => Int -> Int
implicit n | n < ?limit = 1 -- expect: incomplete; crashes: let ?limit = 0 in implicit 0

bound :: Int
bound = let ?known = Just 1 in case ?known of Just n -> n

traced :: HasCallStack => Int -> Bool
traced n = n > 0 && traced (n - 1)

stacked :: Int -> Int
stacked n | traced n = 1 -- expect: incomplete

applied :: (Int -> Bool) -> Int
applied p | p 1 = 1 -- expect: incomplete

sectioned :: [Int] -> Int
sectioned ns | _ : _ <- filter (> 2) ns = 1 -- expect: incomplete

nested :: String -> [(String, Int)] -> Int
nested s table -- expect: incomplete
  | Just n <- lookup s table, traced n = 1
  | Nothing <- lookup s table = 2

unnamed :: [Int] -> Int
unnamed ns | traced (sum (fst (span even ns))) = 1 -- expect: incomplete

-- The builder of a synonym is a function like any other.
pattern Flag :: Bool -> Maybe Bool
pattern Flag b <- Just b where
  Flag True = Nothing -- expect: incomplete; crashes: Flag False
