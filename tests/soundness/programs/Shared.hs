-- What all generated programs may use.
module Shared where

data Tree = Leaf Int | Node Tree Tree | Odd Tree

data Strict = Strict !()

class Listed a where
  listed :: a -> [Int]
  pick :: a -> b -> b
  pick _ chosen = chosen

instance Listed Int where
  listed n = [n]

instance Listed Bool where
  listed flag = [1 | flag]

leaves :: Tree -> [Int]
leaves (Leaf n) = [n]
leaves (Node left right) = leaves left ++ leaves right
leaves (Odd inner) = leaves inner

twice :: (a -> a) -> a -> a
twice f = f . f
