-- Derived instances are understood, and no others.
{-# LANGUAGE DerivingVia, FlexibleContexts, FlexibleInstances, GeneralizedNewtypeDeriving, StandaloneDeriving #-}
module Instances where

import Data.Ord (Down (..))
import Foreign.C.Types (CInt)

newtype Age = Age Int deriving (Eq, Ord, Num)

data Version = Version Int Bool deriving (Eq, Ord)

data Suit = Clubs | Hearts | Spades deriving (Eq, Enum, Bounded)

deriving instance Ord Suit

newtype Reversed = Reversed Int deriving (Eq) deriving (Ord) via (Down Int)

newtype Metres = Metres Double deriving (Eq, Ord)

data Tree = Leaf | Node Tree Tree deriving (Eq)

age, ageBad :: Age -> Int
age 0 = 0
age a | a > 0 = 1 | a < 0 = 2
ageBad a | a > 0 = 1 | a < 0 = 2 -- expect: incomplete; crashes: ageBad (Age 0)

version :: Version -> Version -> Int
version a b | a < b = 1 | a == b = 2 | b < a = 3

suit :: Suit -> Int
suit s | s == minBound = 1 | s == maxBound = 2 | succ s > Hearts = 3

via :: Reversed -> Int
via r@(Reversed n) -- expect: incomplete; crashes: via (Reversed (-1))
  | r < Reversed 0 = 1
  | n >= 0 = 2

metres :: Metres -> Int
metres m | m < Metres 0 = 1 | m >= Metres 0 = 2 -- expect: incomplete; crashes: metres (Metres (0 / 0))

foreign' :: CInt -> Int
foreign' n | n < 0 = 1 | n >= 0 = 2

tree :: Tree -> Int
tree t | t == Leaf = 0
tree (Node _ _) = 1

strings, stringsBad :: String -> String -> Int
strings a b | a < b = 1 | a == b = 2 | a > b = 3
stringsBad a b | a < b = 1 | a > b = 3 -- expect: incomplete; crashes: stringsBad "" ""

unequal :: String -> String -> Int
unequal a b | a == b = 1 -- expect: incomplete; crashes: unequal "" "a"

keyword :: String -> Int
keyword "let" = 1
keyword s | s == "let" = 2 -- expect: redundant
keyword s | s /= [] = 3
keyword [] = 4

polymorphicNil :: Eq a => [a] -> Int
polymorphicNil xs | xs == [] = 0
polymorphicNil (_ : _) = 1

maybes :: Maybe Int -> Int
maybes m | m == Nothing = 0 | m > Just 0 = 1 | m <= Just 0 = 2

-- The caller picks this dictionary, and may have an overlapping instance.
callersChoice :: Eq [a] => [a] -> Int
callersChoice xs | xs == [] = 0 -- expect: incomplete
callersChoice (_ : _) = 1
