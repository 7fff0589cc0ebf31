{-# LANGUAGE GADTs, LambdaCase, MultiWayIf, OverloadedStrings, PatternSynonyms, ViewPatterns #-}

-- Guards, views and scrutinees that the plugin desugars a second time, and which draw warnings
-- from the renamer, the type checker and the desugarer.
module Varied where

import Data.List
import Data.Word (Word8)
import GHC.Stack (HasCallStack)

data Colour = Red | Green | Blue deriving (Eq, Ord, Enum, Bounded, Show)

newtype Age = Age Int deriving (Eq, Ord)

data Expr a where
  Number :: Int -> Expr Int
  Equal :: Expr Int -> Expr Int -> Expr Bool

data Shape = Circle {radius :: Double} | Square {side :: Double, filled :: Bool}

pattern Even :: Int
pattern Even <- (even -> True)

eval :: Expr a -> a
eval (Number n) = n
eval (Equal a b) = eval a == eval b

overflowing :: Word8 -> Int
overflowing b
  | b == 300 = 0
  | null ([5 .. 3] :: [Int]) = 1
  | fromIntegral b < (7 :: Word8) = 2

identity :: Int -> Bool
identity n | (fromIntegral n :: Int) > 3 = True | {-# SCC "small" #-} n <= 3 = False

defaulted x | x ^ 2 > 4 = let x = 1; unused = 2 in x

nested :: HasCallStack => Maybe Int -> [Colour] -> String
nested m colours
  | (case m of Just 0 -> True) = "zero"
  | Just Even <- m, (sort -> first : _) <- colours, first < Blue = show first
  | filled Square {side = 1} = error "unreachable"
  | otherwise = case do { pure (1 :: Int); m } of
      Just n -> if | n > 0 -> "positive" | n < 0 -> "negative"

older :: Ord a => a -> a -> Age -> Bool
older a b = \case
  age | a < b, age > Age 18 -> True
  _ | a >= b -> False

grow :: Shape -> Shape
grow shape | ~(Circle r) <- shape, r > 0 = shape {radius = 2 * r}
