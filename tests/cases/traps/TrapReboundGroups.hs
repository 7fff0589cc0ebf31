-- Soundness trap: GHC takes short cuts with rebound literal patterns, and the verdict must follow them.
{-# LANGUAGE OverloadedStrings, RebindableSyntax #-}
module TrapReboundGroups where

import Data.String (fromString)
import Prelude hiding (fromRational, negate, (==))
import qualified Prelude as P

(==) :: a -> a -> Bool
_ == _ = False

negate :: Num a => a -> a
negate n = n + 1

-- At these three types the rebound functions are not called.
atInt :: Int -> Char
atInt (-7) = 'a'
atInt n | n /= 0 - 7 = 'b'

atWord :: Word -> Char
atWord 7 = 'a'
atWord n | n /= 7 = 'b'

atString :: String -> Char
atString "" = 'a'
atString (_ : _) = 'b'

atDouble :: Double -> Char
atDouble 7 = 'a' -- expect: incomplete; crashes: atDouble 7
atDouble n | n /= 7 = 'b'

inGuard :: Integer -> Char
inGuard n -- expect: incomplete; crashes: inGuard 7
  | 7 <- n = 'a'
  | n /= 7 = 'b'

negated :: Int -> Char
negated n -- expect: incomplete; crashes: negated 2
  | n < -1 = 'a'
  | n > 2 = 'b'

-- One test serves both literals, so the second clause is not chosen for 5.
grouped :: Integer -> Bool -> Char
grouped n b = case (n, b) of -- expect: incomplete; crashes: grouped 5 False
  (1, True) -> 'a'
  (1.0, _) -> 'b'
  _ | n /= 5 -> 'c'
  where
    (==) :: Integer -> Integer -> Bool
    (==) = (P.==)
    fromRational :: Rational -> Integer
    fromRational _ = 5
