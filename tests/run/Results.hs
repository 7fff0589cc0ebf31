-- Without --run, a counterexample must still force a result that GHCi cannot print.
module Results (Box (..), Shown (..), Mute (..), Sealed, boxed, shown, mute, sealed, filter) where

import Prelude hiding (filter)

data Box = Box Int [Maybe Int]

newtype Shown = Shown [Int] deriving (Show)

newtype Mute = Mute [Int]

instance Show Mute where
  show _ = "mute"

newtype Sealed = Sealed [Int]

boxed :: [Int] -> Box
boxed xs = Box 0 [Nothing, Just (first xs)] where first = head

shown :: [Int] -> Shown
shown xs = Shown (map last [xs])

mute :: [Int] -> Mute
mute xs = Mute (map maximum [xs])

sealed :: [Int] -> Sealed
sealed xs = Sealed (map minimum [xs])

filter :: [Int] -> [[Int]]
filter xs = map tail [xs]
