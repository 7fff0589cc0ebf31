-- Soundness trap: NaN and the infinities have no literal, unboxed or not.
{-# LANGUAGE MagicHash #-}
module TrapUnboxedFloats where

import GHC.Exts

double :: Double# -> Int
double x | isTrue# (x ==## x) = 1 -- expect: incomplete; crashes: double (0.0## /## 0.0##)

float :: Float# -> Int
float x | isTrue# (eqFloat# x x) = 1 -- expect: incomplete; crashes: float (divideFloat# 0.0# 0.0#)

finite :: Double# -> Int
finite x -- expect: incomplete; crashes: finite (-1.0## /## 0.0##)
  | isTrue# (x /=## x) = 0
  | isTrue# (x >=## -1.7976931348623157e308##) = 1
