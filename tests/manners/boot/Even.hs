module Even where

import {-# SOURCE #-} Odd

isEven :: Int -> Bool
isEven n | n <= 0 = True | n > 0 = isOdd (n - 1)

-- The boot file hides the constructors and the instance's definition, so nothing is known of them.
same :: Parity -> Parity -> Bool
same a b | a == b = True | a /= b = False -- expect: incomplete
