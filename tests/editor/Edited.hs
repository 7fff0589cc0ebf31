-- The module that the long session edits. Its checks reach GHC's solver and Z3.
{-# LANGUAGE GADTs #-}
module Edited where

data Level = Low | High deriving (Eq, Ord)

data Tag a where
  Number :: Tag Int
  Truth :: Tag Bool

level :: Level -> Int
level x | x == Low = 0 | x > Low = 1

number :: Tag Int -> Int
number Number = 0

ordered :: Integer -> Integer -> Integer -> Int
ordered a b c | a + b < c = 0 | a >= c - b = 1

holed :: Int -> Int
holed n | n < 1000 = 0 | n > 1000 = 1 -- expect: incomplete
