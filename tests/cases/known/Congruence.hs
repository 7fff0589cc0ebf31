-- Equal arguments give equal results, where equal means identical.
module Congruence where

later :: (Int -> Bool) -> Int -> Int -> Int
later p x y
  | p x = 1
  | not (p y) = 2
  | x < y = 3
  | x > y = 4

dead :: (Char -> Maybe Int) -> Char -> Char -> Int
dead f a b
  | Just _ <- f a, Nothing <- f b, a == b = 1 -- expect: inaccessible
  | otherwise = 2

constant :: (Int -> Bool) -> Int -> Int
constant p x
  | x /= 3 = 0
  | p x = 1
  | not (p 3) = 2

chained :: (Integer -> Int) -> Integer -> Integer -> Integer -> Int
chained f x y z
  | x /= y || y /= z = 0
  | f x == f z = 1

nested :: (String -> Bool) -> (Ordering -> String) -> Ordering -> Ordering -> Int
nested p g x y
  | x /= y = 0
  | p (g x) = 1
  | not (p (g y)) = 2

newtype Loose = Loose Int

instance Eq Loose where _ == _ = True

loose :: (Loose -> Bool) -> Loose -> Loose -> Int
loose p x y -- expect: incomplete
  | x /= y = 0
  | p x = 1
  | not (p y) = 2

unequal :: (Int -> Bool) -> Int -> Int -> Int
unequal p x y -- expect: incomplete
  | x > y = 0
  | p x = 1
  | not (p y) = 2
