module Stored where

magnitude :: Int -> Int
magnitude n | n < 0 = negate n | n > 0 = n -- expect: incomplete

switch :: Bool -> Char
switch True = 'y'
switch False = 'n'
switch _ = '?' -- expect: redundant

share :: Int -> Int -> Int
share total people = total `div` people
