-- Each kind of pattern.
{-# LANGUAGE BangPatterns, MagicHash, NamedFieldPuns, NPlusKPatterns, OverloadedStrings #-}
{-# LANGUAGE RecordWildCards, ScopedTypeVariables, UnboxedSums, UnboxedTuples, ViewPatterns #-}
module Patterns where

import GHC.Exts
import Numeric.Natural (Natural)

data Pair = Pair {left :: Bool, right :: Bool}

newtype Wrapped = Wrapped (Maybe Int)

puns, wildcards, reordered :: Pair -> Int
puns Pair {left} | left = 1 | not left = 0
wildcards Pair {..} | left = 1 | right = 0 -- expect: incomplete; crashes: wildcards (Pair False False)
reordered Pair {right = True} = 1
reordered Pair {right = True, left = True} = 2 -- expect: redundant
reordered Pair {left = True, right = True} = 3 -- expect: inaccessible
reordered _ = 4

newtypeIsLazy :: Wrapped -> Bool -> Int
newtypeIsLazy _ True = 1
newtypeIsLazy (Wrapped _) True = 2 -- expect: redundant
newtypeIsLazy (Wrapped (Just _)) _ = 3
newtypeIsLazy (Wrapped Nothing) _ = 4

newtypeBad :: Wrapped -> Int
newtypeBad (Wrapped Nothing) = 0 -- expect: incomplete

signature :: Maybe Int -> Int
signature (Just (n :: Int) :: Maybe Int) = n -- expect: incomplete

views :: [Int] -> Int
views (reverse -> []) = 0
views (reverse -> n : _) = n

unboxedTuple :: (# Bool, Int# #) -> Int
unboxedTuple (# True, _ #) = 1 -- expect: incomplete
unboxedTuple (# False, 0# #) = 2

unboxedSum, unboxedSumBad :: (# Int | Bool #) -> Int
unboxedSum (# n | #) = n
unboxedSum (# | _ #) = 0
unboxedSumBad (# n | #) = n -- expect: incomplete

-- An unlifted argument is never undefined, so a dead clause on it forces nothing.
unlifted :: Int# -> Bool -> Int
unlifted _ True = 1
unlifted 1# True = 2 -- expect: redundant
unlifted _ False = 3

primitive :: Char# -> Word# -> Int# -> Int
primitive 'a'# 1## 3# = 1
primitive 'a'# 1## 3# = 2 -- expect: redundant
primitive _ _ _ = 3

boxed :: Int -> Int
boxed (I# 0#) = 0
boxed 0 = 1 -- expect: redundant
boxed _ = 2

strings :: String -> Int
strings "" = 0
strings "a" = 1
strings ['a'] = 2 -- expect: redundant
strings (_ : _) = 3

successor :: Natural -> Natural
successor 0 = 0
successor (n + 1) = n

successorBad :: Int -> Int
successorBad 0 = 0 -- expect: incomplete; crashes: successorBad (-1)
successorBad (n + 1) = n

zeros :: Double -> Int
zeros 0 = 1
zeros (-0) = 2 -- expect: redundant
zeros _ = 3

huge :: Integer -> Int
huge 1000000000000000000000000000000000000000000 = 1
huge n | n == 10 ^ (42 :: Int) = 2 -- expect: redundant
huge _ = 3

letGuard :: Int -> Int
letGuard n
  | let positive = n > 0, positive = 1
  | n <= 0 = 0

-- A strict binding is forced before the guards fail.
strictWhere :: Int -> Bool -> Int
strictWhere n b | b, not b = m where !m = n -- expect: inaccessible
strictWhere _ _ = 0

strictLet :: Int -> Bool -> Int
strictLet _ True = 1
strictLet n b | let !_ = n, b = 2 -- expect: inaccessible
strictLet _ _ = 3

-- The variable of a lazy pattern is undefined if the rest does not match.
lazyVariable :: (Bool, Bool) -> Int
lazyVariable (True, _) = 1
lazyVariable ~(a, True) | a = 2 -- expect: incomplete; -- expect: inaccessible
lazyVariable _ = 3
