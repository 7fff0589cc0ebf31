-- The arithmetic of hashing and numerical code: shifts by a variable, wrapped products, quotients.
module Hashing where

import Data.Bits
import Data.Word

slot :: Word -> Int -> Char
slot hash level
  | level < 0 || level > 63 = '?'
  | testBit hash level = '1'
  | even (hash `shiftR` level) = '0'

slotBad :: Word -> Int -> Char
slotBad hash level -- expect: incomplete; crashes: slotBad 2 0
  | level < 0 || level > 63 = '?'
  | testBit hash level = '1'
  | hash `shiftR` level == 0 = '0'

-- A negative count goes the other way.
either' :: Int -> Int -> Char
either' x count
  | count < -63 || count > 0 = '?'
  | x `shift` count /= x `shiftR` negate count = '!' -- expect: inaccessible
  | otherwise = '='

-- The Integer keeps Z3 from using bit vectors.
scaled :: Word8 -> Int -> Integer -> Char
scaled x count limit
  | count < 1 || count > 7 || toInteger x > 2 * limit = '?'
  | toInteger (x `shiftR` count) > limit = '!' -- expect: redundant
  | toInteger (x `shiftL` count) > 4 * limit = '>'
  | otherwise = '<'

fixedPoint :: Word -> Bool
fixedPoint x -- expect: incomplete; crashes: fixedPoint 1193450743144963726
  | (x + 100) * 65599 + 256 /= x || x > 2 ^ 63 = False

-- Z3 gives up on so many quotients, and a random value is a counterexample.
steep :: Double -> Double -> Double -> Char
steep a b x -- expect: incomplete; crashes: steep 2 2 0.005
  | not (a > 1 && b > 1 && x > 0 && x < 1 && slope > 40 && slope < 90) = '?'
  where
    slope = ((a - 1) / x - (b - 1) / (1 - x)) / (a + b)
