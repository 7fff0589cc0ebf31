module Odd where

import Even

data Parity = Parity

instance Eq Parity where
  _ == _ = False
  _ /= _ = False

isOdd :: Int -> Bool
isOdd n | n < 0 = False | n > 0 = isEven (n - 1) -- expect: incomplete
