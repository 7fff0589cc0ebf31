-- Spliced matches are quiet, as they are in GHC, and spliced instances are not taken for derived ones.
{-# LANGUAGE TemplateHaskell #-}
module Spliced where

import Language.Haskell.TH (Code, Q)

$( [d|
     quiet :: Maybe Int -> Int
     quiet (Just n) = n

     data Odd = A | B

     instance Eq Odd where
       _ == _ = False
     |]
 )

loud :: Maybe Int -> Int
loud (Just n) = n + $([|(\(Just k) -> k) (Just 1)|]) -- expect: incomplete

byEquality :: Odd -> Int
byEquality x -- expect: incomplete
  | x == A = 1
  | x == B = 2

quoted :: Code Q (Maybe Int -> Int)
quoted = [||\(Just n) -> n||]
