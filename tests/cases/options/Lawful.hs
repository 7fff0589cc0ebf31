{-# OPTIONS_GHC -fplugin-opt=Airtight:assume=lawful #-}
module Lawful where

side, sideBad :: Ord a => a -> a -> Int
side a b | a < b = 1 | a == b = 2 | a > b = 3
sideBad a b | a < b = 1 | a > b = 3 -- expect: incomplete

same :: Eq a => a -> a -> Int
same a b | a == b = 1 | b /= a = 2

byCompare :: Ord a => a -> a -> Int
byCompare a b | LT <- compare a b = 1 | a >= b = 2

-- Double's instance is known, and is not lawful.
floating :: Double -> Double -> Int
floating a b | a < b = 1 | a >= b = 2 -- expect: incomplete; crashes: floating 0 (0 / 0)
