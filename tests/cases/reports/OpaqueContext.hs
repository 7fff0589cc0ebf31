-- A value is not confirmed if an opaque test of it stands between the caller and the match.
module OpaqueContext where

tested :: (Ordering -> Bool) -> Ordering -> Int
tested p o
  | p o = case o of EQ -> 1 -- expect: incomplete
  | otherwise = 0

unrelated :: (Int -> Bool) -> Int -> Ordering -> Int
unrelated p n o
  | p n = case o of EQ -> 1 -- expect: incomplete
  | otherwise = 0
