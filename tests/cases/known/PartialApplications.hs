-- A partial application is a value, whatever its function would do.
{-# LANGUAGE Haskell2010 #-}
module PartialApplications where

applied :: Bool -> Bool -> Bool
applied False = error "no"
applied True = not

dollar :: Bool -> Int
dollar b | ($) (applied b) `seq` b = 1 -- expect: incomplete

-- GHC may move the lambda out over the match.
expanded :: Bool -> Bool -> Bool
expanded False = error "no"
expanded True = \x -> x

lambda :: Bool -> Int
lambda b | expanded b `seq` b = 1 -- expect: incomplete
