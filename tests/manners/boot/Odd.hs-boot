module Odd where

data Parity

instance Eq Parity

isOdd :: Int -> Bool
