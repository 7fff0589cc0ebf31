-- Under RebindableSyntax a literal or an `if` means whatever is in scope.
{-# LANGUAGE RebindableSyntax #-}
module Rebound where

import Prelude hiding (fromInteger)
import qualified Prelude

fromInteger :: Integer -> Int
fromInteger n = Prelude.fromInteger (n `mod` toInteger (length "ab"))

ifThenElse :: Bool -> a -> a -> a
ifThenElse _ _ no = no

merged :: Int -> Bool
merged n = case n of
  0 -> True
  2 -> False -- expect: redundant
  _ -> True

noFacts :: Bool -> Char
noFacts b = if b then 'a' else case b of False -> 'b' -- expect: incomplete; crashes: noFacts True
