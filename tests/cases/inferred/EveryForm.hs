-- Each form of match, on a result that is never empty and on one that may be.
{-# LANGUAGE BangPatterns, LambdaCase, MultiWayIf #-}
module EveryForm where

some, any' :: [Int] -> [Int]
some [] = [0]
some (x : xs) = x : some xs
any' [] = []
any' (x : xs) = x : any' xs

lambda, lambdaBad, lambdaCase, lambdaCaseBad, lazy, lazyBad, strict, strictBad :: [Int] -> Int
lambda = (\(x : _) -> x) . some
lambdaBad = (\(x : _) -> x) . any' -- expect: incomplete; crashes: lambdaBad []
lambdaCase = (\case x : _ -> x) . some
lambdaCaseBad = (\case x : _ -> x) . any' -- expect: incomplete; crashes: lambdaCaseBad []
lazy xs = case some xs of ~(x : _) -> x
lazyBad xs = case any' xs of ~(x : _) -> x -- expect: incomplete; crashes: lazyBad []
strict xs = let !(_ : _) = some xs in 0
strictBad xs = let !(_ : _) = any' xs in 0 -- expect: incomplete; crashes: strictBad []

multi, multiBad, guards, guardsBad :: [Int] -> Int
multi xs = if | x : _ <- some xs -> x
multiBad xs = if | x : _ <- any' xs -> x -- expect: incomplete; crashes: multiBad []
guards xs = a + b where (a, b) | x : _ <- some xs = (x, x)
guardsBad xs = a + b where (a, b) | x : _ <- any' xs = (x, x) -- expect: incomplete; crashes: guardsBad []

data Shape = Circle {radius :: Int} | Point

grown, grownBad :: Int -> Shape
grown n = if n > 0 then (grown (n - 1)) {radius = n} else Circle 0
grownBad n = if n > 0 then (grownBad (n - 1)) {radius = n} else Point -- expect: incomplete; crashes: grownBad 1

top : _ = some [1, 2]

-- The variables of a top-level pattern have the values of its parts.
(nothing, _) = (any' [], ())
topBad : _ = nothing -- expect: incomplete; crashes: topBad

-- A safe match does not vouch for one inside it.
within, guardsWithin :: [Int] -> Int
within xs = case some xs of
  _ : _ -> case any' xs of ~(x : _) -> x -- expect: incomplete; crashes: within []
guardsWithin xs = case some xs of
  _ : _ -> if | x : _ <- any' xs -> x -- expect: incomplete; crashes: guardsWithin []
