-- A binding that only takes a product apart is not a match, and its variables keep their values.
{-# LANGUAGE GADTs #-}
module Unpacking where

data Range = Range {low :: Int, high :: Int}

(least, greatest) = (0, 9) :: (Int, Int)

topLevel :: Int -> Int
topLevel n | n <= greatest = 0 | n >= 10 = least

local :: Int -> Int
local n
  | n < lower = 0
  | n >= upper = 1
  where
    Range {low = lower, high = upper} = Range 5 5

gap :: Int -> Int
gap n -- expect: incomplete
  | n < lower = 0
  | n >= upper = 1
  where
    whole@(lower, (upper, _)) = (5, (6, ()))

nested :: (Maybe Int, Int) -> Int
nested pair = a + b where (Just a, b) = pair -- expect: incomplete

inside :: Maybe Int -> Int
inside box = a + b where (a, b) = case box of Just n -> (n, n) -- expect: incomplete

cyclic :: Int -> Int
cyclic n | null xs = 0 | x : _ <- xs = x where (xs, ys) = (n : ys, xs) -- expect: redundant

data Two = First {shared :: Int, own :: Int} | Second {shared :: Int}

everywhere :: Two -> Two
everywhere two = two {shared = 0}

somewhere :: Two -> Two
somewhere two = two {own = 0} -- expect: incomplete

known :: Two
known = (First 1 2) {own = 0}
