-- What an inner match knows of the code around it, and what it must not assume.
module Inward where

import Data.Maybe (isJust)

byIf, byIfBad :: Maybe Int -> Int
byIf m = if isJust m then case m of Just n -> n else 0
byIfBad m = if isJust m then 0 else case m of -- expect: incomplete; crashes: byIfBad Nothing
  Just n -> n -- expect: redundant

byLet :: Int -> Int
byLet n = let m = Just n in case m of Just k -> k

byScrutinee :: (Int -> Maybe Int) -> Int
byScrutinee f = case f 1 of
  Nothing -> 0
  _ -> case f 1 of Just n -> n

byConjunct :: Maybe Bool -> Bool
byConjunct m = isJust m && case m of Just b -> b

-- A where binding is shared by all the guards, so it knows none of them.
sharedWhere :: Maybe Int -> Int
sharedWhere m
  | isJust m = n
  | otherwise = n
  where
    n = case m of Just k -> k -- expect: incomplete

-- The name that a generalised function uses for itself takes no type arguments.
recursive xs ys = case (go xs, go ys) of
  (True, True) -> 'a'
  (False, True) -> 'b'
  _ -> 'c'
  where
    go [] = True
    go (_ : rest) = case (go rest, go []) of
      (False, True) -> False
      _ -> True

-- Dead code is still checked, with as many facts as agree.
debugging :: Maybe Int -> Bool -> Int
debugging Nothing _ = 0
debugging m b = if False then case (m, b) of (Just n, True) -> n else 1 -- expect: incomplete

-- A stub is a promise of code, not a proof.
valid :: Int -> Bool
valid _ = undefined

stubbed :: Int -> Int
stubbed n
  | valid n = 1
  | otherwise = 0

cyclic :: Int
cyclic = let ones = 1 : ones; loop = loop + (1 :: Int) in case (ones, loop) of
  (n : _, 0) -> n
  (_ : _, _) -> 0

-- The counterexample speaks of the variable in scope, not of the one that the case binds.
renamed :: Int -> Int
renamed outer = case outer of inner | inner /= 7 -> 1 -- expect: incomplete
