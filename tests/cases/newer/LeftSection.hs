-- requires: 9.2
-- Without PostfixOperators a left section is a lambda.
{-# LANGUAGE Haskell2010 #-}
module LeftSection where

op :: Bool -> Bool -> Bool
op False = error "no"
op True = not

section :: Bool -> Int
section b | (b `op`) `seq` b = 1 -- expect: incomplete
