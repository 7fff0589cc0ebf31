-- `elem` on a range is two comparisons, where the type's Eq and Enum are understood.
module Ranges where

digit :: Int -> Char
digit n
  | n `elem` [0 .. 9] = 'd'
  | n < 0 = '-'
  | n > 9 = '+'

digitBad :: Int -> Char
digitBad n -- expect: incomplete; crashes: digitBad 10
  | n `elem` [0 .. 9] = 'd'
  | n < 0 = '-'
  | n > 10 = '+'

letter :: Char -> Int
letter c
  | c `notElem` lower = 0
  | c == 'Q' = 1 -- expect: redundant
  | otherwise = 2
  where
    lower = ['a' .. 'z']

-- A range of Doubles has holes, and can pass its last bound.
holes :: Double -> Int
holes x
  | x `elem` [1 .. 2.5] = 0
  | x == 1.5 = 1
  | otherwise = 2

-- An empty range does not force what is looked for, so the second clause is what diverges.
unforced :: Int -> Int -> Int
unforced n top | top < 0, n `elem` [0 .. top] = 0 -- expect: inaccessible
unforced n top | top < 0, n > 0, n < 0 = 1 -- expect: inaccessible
unforced _ _ = 2
