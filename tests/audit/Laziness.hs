-- What a value's evaluation would establish does not hold where nothing evaluates it.
{-# LANGUAGE BangPatterns #-}
module Laziness (unforced, forced, passedOn, passedStrictly, inField, inStrictField, irrefutable, refutable, noValue, noStrictValue, neverReturns, unusedElements, knot, knotBad, partialCall, dividendFirst, keyFirst, asserted, splitOnly, stepUnused, factorUnused) where

import Control.Exception (assert)
import Data.List (partition, sort)
import qualified Data.Map as Map
import Numeric.Natural (Natural)

loop :: a
loop = loop

-- Returns only if the list is not empty.
witness :: [Int] -> Int
witness [] = loop
witness (x : _) = x

-- Recursive, so that it is never run in place.
ignoring :: Int -> a -> Bool
ignoring n x = n <= 0 || ignoring (n - 1) x

demanding :: Int -> a -> Bool
demanding n !x = n <= 0 || demanding (n - 1) x

unforced, forced, passedOn, passedStrictly, inField, inStrictField :: [Int] -> Int
unforced xs = let x = witness xs in const (head xs) x -- audit: throws; crashes: unforced []
forced xs = let x = witness xs in x `seq` head xs -- audit: safe
passedOn xs = if ignoring 3 (witness xs) then head xs else 0 -- audit: throws; crashes: passedOn []
passedStrictly xs = if ignoring 3 $! witness xs then head xs else 0 -- audit: safe

data Lazy = Lazy Int

data Strict = Strict !Int

inField xs = case Lazy (witness xs) of Lazy _ -> head xs -- audit: throws; crashes: inField []
inStrictField xs = case Strict (witness xs) of Strict _ -> head xs -- audit: safe

irrefutable, refutable :: [Int] -> Int
irrefutable xs = case (witness xs `seq` (1, 2)) of ~(_, _) -> head xs -- audit: throws; crashes: irrefutable []
refutable xs = case (witness xs `seq` (1, 2)) of (_, _) -> head xs -- audit: safe

-- A field that has no value does not make its constructor impossible.
wrap :: Int -> Maybe Int
wrap n = if n <= 0 then Just loop else wrap (n - 1)

wrapStrictly :: Int -> Maybe Int
wrapStrictly n = if n <= 0 then Just $! loop else wrapStrictly (n - 1)

noValue, noStrictValue, neverReturns, unusedElements :: Int -> Int
noValue n = maybe 0 (\_ -> error "reached") (wrap n) -- audit: throws; crashes: noValue 1
noStrictValue n = maybe 0 (\_ -> error "reached") (wrapStrictly n) -- audit: safe
neverReturns n = if ignoring n (loop :: Int) then error "reached" else 0 -- audit: throws; crashes: neverReturns 1
unusedElements n = if length (sort [loop `asTypeOf` n]) == 1 then error "reached" else 0 -- audit: throws; crashes: unusedElements 1

knot, knotBad :: Int -> Int
knot n = let xs = n : map (+ 1) xs in head (tail xs) -- audit: safe -- audit: safe
knotBad n = let xs = n : takeWhile (> 0) xs in xs !! 1 -- audit: throws; crashes: knotBad 0

-- A function that lacks an argument has evaluated none.
partialCall :: [Int] -> Int
partialCall xs = (demanding 0 `seq` (\() -> witness xs)) `seq` head xs -- audit: throws; crashes: partialCall []

-- One operand never returns, and the library forces the other first.
dividendFirst, keyFirst :: [Int] -> Int
dividendFirst xs = head xs `mod` loop -- audit: safe -- audit: throws; crashes: dividendFirst []
keyFirst xs = fromEnum (Map.member (head xs) loop) -- audit: throws; crashes: keyFirst []

asserted :: [Int] -> Int
asserted xs = assert (not (null xs)) 0 -- audit: throws; crashes: asserted []

-- The pair is not built until the first element has been tested.
splitOnly :: [Int] -> ((), ())
splitOnly xs =
  ( break (\_ -> error "tested") xs `seq` (), -- audit: throws; crashes: fst (splitOnly [1])
    partition (\_ -> error "tested") xs `seq` () -- audit: throws; crashes: snd (splitOnly [1])
  )

-- Each has a value, though an argument has none.
stepUnused, factorUnused :: Int -> Int
stepUnused n = if take 1 [2 :: Integer, loop ..] == [2] then error "reached" else n -- audit: throws; crashes: stepUnused 0
factorUnused n = if (0 :: Natural) * loop == 0 then error "reached" else n -- audit: throws; crashes: factorUnused 0
