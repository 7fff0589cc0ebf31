module Meter (scale) where

import Hidden (share)
import Unit (Unit (..))

scale :: Unit -> Int -> Int
scale Metre n = n
scale Foot n = share n
