{-# OPTIONS_GHC -fplugin-opt=Airtight:keep-catch-alls #-}
module KeepCatchAlls where

kept, keptClause, notLast :: Int -> Int
kept n | n < 0 = 0 | n >= 0 = 1 | otherwise = 2
keptClause n | n < 0 = 0 | n >= 0 = 1
keptClause _ = 2
notLast n
  | n < 0 = 0
  | n < -1 = 1 -- expect: redundant
  | otherwise = 2

-- GHC would say so too.
structural :: Bool -> Int
structural True = 1
structural False = 0
structural _ = 2 -- expect: redundant
