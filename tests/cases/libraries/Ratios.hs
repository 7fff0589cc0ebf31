-- Rational, and ratios of other types, whose products can wrap around.
module Ratios where

import Data.Int (Int8)
import Data.Ratio

order :: Rational -> Rational -> Int
order a b
  | a < b = 0
  | a == b = 1
  | a > b = 2

between :: Rational -> Int
between r -- expect: incomplete
  | r <= 0 = 0
  | r >= 1 = 1

subsumed :: Rational -> Int
subsumed r
  | r > 0 = 0
  | r > 1 % 2 = 1 -- expect: redundant
  | otherwise = 2

literal :: Rational -> Int
literal 0.5 = 0
literal 0.50 = 1 -- expect: redundant
literal _ = 2

parts :: Rational -> Int
parts r
  | numerator r < 0 = 0
  | r >= 0, denominator r > 0 = 1

shifted :: Rational -> Int
shifted r | r + 1 > r, abs r >= 0 = 0

bounded :: Ratio Int -> Int
bounded r
  | r <= 0 = 0
  | r > 0 = 1

-- 1 / 64 is above 0, and by wrapping around also above 2.
wrapping :: Ratio Int8 -> Int
wrapping r
  | r <= 2, r > 2 = 0 -- expect: inaccessible
  | r > 1 = 1
  | r > 2 = 2
  | otherwise = 3
