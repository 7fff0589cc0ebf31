-- Looking inside what the module defines, and telling opaque calls apart.
{-# LANGUAGE ImplicitParams, MagicHash, ScopedTypeVariables, TypeApplications #-}
module Helpers where

import Data.Char (isDigit, isSpace, ord)
import Data.List (isPrefixOf)
import GHC.Exts

data Config = Config {limit :: Int, verbose :: Bool}

negative :: (Ord a, Num a) => a -> Bool
negative = (< 0)

inRange :: Int -> Int -> Int -> Bool
inRange low high n
  | n < low = False
  | otherwise = n <= high

polymorphic, ranges :: Int -> Int
polymorphic n | negative n = 0 | n >= 0 = 1
ranges n | inRange 0 9 n = 1 | n < 0 = 2 | n >= ten = 3 where ten = 10

composed :: [Int] -> Int
composed xs | not . null $ xs = 1
composed [] = 0

pairs :: Int -> Int
pairs n | r == 0 = q | r == 1 = q where (q, r) = n `divMod` 2

selectors :: Config -> Int
selectors c | verbose c = 1
selectors Config {verbose = False} = 0

sections :: [Int] -> Int
sections xs | all (> 0) xs = 1 | not (all (> 0) xs) = 0

lengths, lengthsBad :: [Int] -> Int
lengths xs | length xs > 2 = 3
lengths [] = 0
lengths [_] = 1
lengths [_, _] = 2
lengthsBad xs | length (map negate xs) > 2 = 3 -- expect: incomplete; crashes: lengthsBad [1, 2]
lengthsBad [] = 0
lengthsBad [_] = 1

digits :: Char -> Int
digits c | isDigit c = 1 | ord c < 48 = 2 | c > '9' = 3

spaces :: Char -> Int
spaces ' ' = 0
spaces c | c < '\t', isSpace c = 1 -- expect: redundant
spaces c | c > '~', isSpace c = 2
spaces _ = 3

unboxed :: Int# -> Int
unboxed n | isTrue# (n <# 0#) = 0 | isTrue# (n >=# 0#) = 1

byType :: String -> Int
byType s -- expect: incomplete; crashes: byType "1.5"
  | [] <- reads @Double s = 0
  | _ : _ <- reads @Int s = 1

byParameter :: Int
byParameter -- expect: incomplete; crashes: byParameter
  | let ?prefix = "a" in starts "b" = 1
  | not (let ?prefix = "b" in starts "b") = 0
  where
    starts :: (?prefix :: String) => String -> Bool
    starts = isPrefixOf ?prefix

-- Deliberately dead.
strictly, disabled, plainly :: Int -> Int
strictly n | n `seq` False = undefined
strictly n = n
disabled n | n > 0 && False = 1
disabled n = n
plainly _ | False = 1 -- expect: redundant
plainly n = n

{-# ANN ignored "Airtight: ignore" #-}
ignored :: Maybe Int -> Int
ignored (Just n) = n

-- Only Z3 can tell.
fizz :: Int -> Int
fizz n
  | n `mod` 3 == 0 = 3
  | n `mod` 15 == 0 = 15 -- expect: redundant
  | otherwise = 0

transitive :: Int -> Int -> Int -> Int
transitive a b c | a >= b = 1 | b >= c = 2 | a < c = 3

needle :: Int -> Int
needle n | n * 3 /= 3000021 = 0 -- expect: incomplete; crashes: needle 1000007

-- Newer compilers spell this literal as a call.
vast :: Double -> Int
vast x | x < 1.0e308 = 1 | not (x < 1.0e307) = 2

fractions :: Int
fractions = case 2.5 :: Rational of
  2.25 -> 1 -- expect: redundant
  2.5 -> 2

beforeTheFirst :: Bool -> Int
beforeTheFirst b@False = case pred b of False -> 1 -- expect: inaccessible
beforeTheFirst True = 0
