-- Under -O GHC drops + 0, and folds literals as fractions. Each of these fails only then.
module Rewrites where

added :: Double -> Int
added x | not (isNegativeZero (x + 0)) = 1 -- expect: incomplete

addedFirst :: Float -> Int
addedFirst x | not (isNegativeZero (0 + x)) = 1 -- expect: incomplete

divided :: Double -> Int
divided x | x /= 0 || 1 / (x + 0) > 0 = 1 -- expect: incomplete

folded :: () -> Int
folded _ | isNegativeZero (0 * (-1) :: Double) = 1 -- expect: incomplete

overflowed :: () -> Int
overflowed _ | isInfinite (1e308 * 10 / 10 :: Double) = 1 -- expect: incomplete

-- No comparison sees the sign of a zero.
compared :: Double -> Int
compared x | x /= 0 || x + 0 == 0 = 1
