-- and, or, all, any and elem on lists.
module Folds where

parity :: [Int] -> Int
parity xs
  | all even xs = 0
  | any odd xs = 1

signs :: [Int] -> Int
signs xs
  | all (> 0) xs = 0
  | any (<= 0) xs = 1

signsBad :: [Int] -> Int
signsBad xs -- expect: incomplete
  | all (> 0) xs = 0
  | any (< 0) xs = 1

-- NaN is neither.
floating :: [Double] -> Int
floating xs -- expect: incomplete
  | all (> 0) xs = 0
  | any (<= 0) xs = 1

opaque :: (a -> Bool) -> [a] -> Int
opaque p xs
  | all p xs = 0
  | any (not . p) xs = 1

found :: Int -> [Int] -> Int
found x xs
  | x `elem` xs = 0
  | all (/= x) xs = 1

foundBad :: Int -> [Int] -> Int
foundBad x xs | x `notElem` xs = 0 -- expect: incomplete

vacuous :: [Bool] -> Int
vacuous xs
  | and xs = 0
  | _ : _ <- xs = 1

listed :: Bool -> Bool -> Int
listed a b
  | or [a, b] = 0
  | not a, not b = 1

nested :: [[Int]] -> Int
nested rows
  | all (all (> 0)) rows = 0
  | any (any (<= 0)) rows = 1

nestedBad :: [[Int]] -> Int
nestedBad rows -- expect: incomplete
  | all (any (> 0)) rows = 0
  | any (any (< 0)) rows = 1
