-- What one place establishes, or rules out, must not reach its neighbours.
module Scopes (besideError, besideHead, besideDivision, lazily, unapplied, escapes, count, countBad) where

import Foreign.Storable (Storable, sizeOf)

besideError :: Storable a => a -> [Int] -> Int
besideError x xs =
  sizeOf (undefined `asTypeOf` x) -- audit: unknown
    + head xs -- audit: fails

besideHead :: [Int] -> (Int, Int)
besideHead xs =
  ( const 0 (head xs), -- audit: fails
    last xs -- audit: fails
  )

besideDivision :: Int -> (Int, Int)
besideDivision n =
  ( 1 `div` n, -- audit: fails
    1 `mod` n -- audit: fails
  )

lazily :: [Int] -> Int
lazily xs =
  let first = head xs -- audit: safe
   in if null xs then 0 else first

unapplied :: [[Int]] -> [Int]
unapplied = map head -- audit: unknown

escapes :: [[Int]] -> [Int]
escapes rows = top [1] : map top rows
  where
    top :: [Int] -> Int
    top row = head row -- audit: unknown

count :: [Int] -> Int
count [] = 0
count xs = go 3 xs
  where
    go :: Int -> [Int] -> Int
    go 0 ys = head ys -- audit: safe
    go n ys = go (n - 1) (n : ys)

countBad :: [Int] -> Int
countBad [] = 0
countBad xs = go 3 xs
  where
    go :: Int -> [Int] -> Int
    go 0 ys = head ys -- audit: unknown
    go n ys = go (n - 1) (drop 1 ys)
