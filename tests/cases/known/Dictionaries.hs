-- A known function means nothing unless every instance that it uses is the standard one.
{-# LANGUAGE GeneralizedNewtypeDeriving #-}
module Dictionaries where

import Data.Ratio

-- Every literal is 1.
newtype One = One Integer deriving (Eq, Ord, Enum, Real, Integral)

instance Num One where
  fromInteger _ = One 1
  One a + One b = One (a + b)
  One a * One b = One (a * b)
  negate (One a) = One (negate a)
  abs (One a) = One (abs a)
  signum (One a) = One (signum a)

literals :: Bool -> Int
literals b
  | (0.5 :: Ratio One) == 1.5 = 0
  | otherwise = 1
