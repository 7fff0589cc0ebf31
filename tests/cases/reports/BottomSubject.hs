-- Each field of ⊥ is ⊥ again, so a message must not follow them.
module BottomSubject where

data Tree = Leaf Int | Node Tree Tree

nested :: Int
nested = case Leaf 1 of
  Leaf x -> x
  Node _ right -> case right of -- expect: redundant
    Leaf x -> x -- expect: inaccessible
    Node _ _ -> 0 -- expect: redundant
