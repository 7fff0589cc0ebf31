-- Laws are not assumed of a type that is known to break them.
{-# OPTIONS_GHC -fplugin-opt=Airtight:assume=lawful #-}
module Lawful where

abstract :: Ord a => (a, Int) -> (a, Int) -> Int
abstract a b
  | a < b = 0
  | a >= b = 1

tuple :: (Int, Double) -> (Int, Double) -> Int
tuple a b -- expect: incomplete
  | a <= b = 0
  | b <= a = 1

data Point = Point Int Double deriving (Eq, Ord)

record :: Point -> Point -> Int
record a b -- expect: incomplete
  | a < b = 0
  | a == b = 1
  | b < a = 2

gap :: Bool -> Int
gap True = 1 -- expect: incomplete
