-- Whole numbers of a fixed width wrap round, in a guard as in an invariant.
module Overflow (guarded, guardedInteger, successor, bounded, magnitude, magnitudeInteger, doubled, doubledSmall, narrowed, widened, below, counted, countedInteger, Positive, positive, grow, use, overflowing, remaining, shifted, ratio, rational, sevenths, seventhsInteger, vast, farIndex) where

import Data.List (genericIndex)
import Data.Bits (shiftL)
import Data.Int (Int8)
import Data.Ratio ((%))
import Data.Word (Word8)

guarded, successor, bounded, magnitude, doubled, doubledSmall, shifted :: Int -> Int
guarded n = if n + 1 > n then 0 else error "reached" -- audit: throws; crashes: guarded maxBound
successor n = if n >= 0 then head (replicate (n + 1) 1) else 0 -- audit: throws; crashes: successor maxBound
bounded n = if n >= 0 && n < 100 then head (replicate (n + 1) 1) else 0 -- audit: safe
magnitude n = if abs n >= 0 then 0 else error "reached" -- audit: throws; crashes: magnitude minBound
doubled n = if n > 0 then 1 `div` (4 * n) else 0 -- audit: throws; crashes: doubled (2 ^ 62)
doubledSmall n = if n > 0 && n < 100 then 1 `div` (4 * n) else 0 -- audit: safe
shifted n = if n >= 0 then 1 `div` shiftL 1 n else 0 -- audit: throws; crashes: shifted 64

guardedInteger, magnitudeInteger, vast :: Integer -> Integer
guardedInteger n = if n + 1 > n then 0 else error "reached" -- audit: safe
magnitudeInteger n = if abs n >= 0 then 0 else error "reached" -- audit: safe
vast n =
  let step = 633825300114114700748351602688
   in if n + step + step + step < 0 && n + step + step + step + step > 0 then error "reached" else 0 -- audit: throws; crashes: vast (-3 * 2 ^ 99 - 1)

narrowed, widened :: Int -> Integer
narrowed n = if n > 0 then 1 `div` toInteger (fromIntegral n :: Word8) else 0 -- audit: throws; crashes: narrowed 256
widened n = if n > 0 then 1 `div` toInteger n else 0 -- audit: safe

below :: Word -> Word
below n = if n < 5 then (if n - 1 < 5 then 0 else error "reached") else 0 -- audit: throws; crashes: below 0

counted :: [()] -> Int8
counted = go 1
  where
    go n [] = 1 `div` n -- audit: throws; crashes: counted (replicate 255 ())
    go n (_ : rest) = go (n + 1) rest

countedInteger :: [()] -> Integer
countedInteger = go 1
  where
    go n [] = 1 `div` n -- audit: safe
    go n (_ : rest) = go (n + 1) rest

data Positive = Positive Int8

positive :: Positive
positive = Positive 1

grow :: Positive -> Positive
grow (Positive n) = Positive (n + n)

use :: Positive -> Int8
use (Positive n) = 1 `div` n -- audit: throws; crashes: use (iterate grow positive !! 8)

overflowing, remaining :: Int -> Int -> Int
overflowing a b = if b /= 0 then a `quot` b else 0 -- audit: throws; crashes: overflowing minBound (-1)
remaining a b = if b /= 0 then a `rem` b else 0 -- audit: safe

ratio :: Int8 -> Bool
ratio n =
  let small = 1 % 16 -- audit: safe
   in n > 0 && small / fromIntegral n > (0 % n) -- audit: safe -- audit: throws; crashes: ratio 16

sevenths :: Int -> Bool
sevenths n = n % 7 > 1 -- audit: throws; crashes: sevenths minBound

seventhsInteger :: Integer -> Bool
seventhsInteger n = n % 7 > 1 -- audit: safe

rational :: Integer -> Bool
rational n = n > 0 && 1 / fromIntegral n > (0 :: Rational) -- audit: safe

-- An index that no `Int` holds is still out of range.
farIndex :: Bool -> Char
farIndex low = genericIndex "a" (if low then -9223372036854775809 else 9223372036854775808 :: Integer) -- audit: throws; crashes: farIndex True
