-- What one place establishes, or rules out, must not reach its neighbours.
module Scopes (Strictly (..), Described (..), besideError, besideHead, besideDivision, lazily, unapplied, escapes, count, countBad, gathered, combined) where

import qualified Data.Map as Map
import Foreign.Storable (Storable (..))

newtype Strictly = Strictly Int

instance Storable Strictly where
  sizeOf (Strictly n) = n
  alignment _ = 1
  peek _ = pure (Strictly 0)
  poke _ _ = pure ()

besideError :: Storable a => a -> [Int] -> Int
besideError x xs =
  sizeOf (undefined `asTypeOf` x) -- audit: throws; crashes: besideError (Strictly 1) [1]
    + head xs -- audit: throws; crashes: besideError 'a' []

besideHead :: [Int] -> (Int, Int)
besideHead xs =
  ( const 0 (head xs), -- audit: safe
    last xs -- audit: fails; crashes: besideHead []
  )

besideDivision :: Int -> (Int, Int)
besideDivision n =
  ( 1 `div` n, -- audit: fails; crashes: besideDivision 0
    1 `mod` n -- audit: fails; crashes: snd (besideDivision 0)
  )

lazily :: [Int] -> Int
lazily xs =
  let first = head xs -- audit: safe
   in if null xs then 0 else first

unapplied :: [[Int]] -> [Int]
unapplied = map head -- audit: throws; crashes: unapplied [[]]

escapes :: [[Int]] -> [Int]
escapes rows = top [1] : map top rows
  where
    top :: [Int] -> Int
    top row = head row -- audit: throws; crashes: escapes [[]]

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
    go 0 ys = head ys -- audit: throws; crashes: countBad [1]
    go n ys = go (n - 1) (drop 1 ys)

-- No row, no division: the counterexample cannot be the empty list.
gathered :: Int -> [Int] -> [[Int]]
gathered n rows = Map.elems (Map.fromListWith (++) [(row, [1 `div` n]) | row <- rows]) -- audit: throws; crashes: gathered 0 [1]

-- Nor can it be one that gives the function nothing to combine.
combined :: Int -> [Int] -> Int
combined n rows = sum (Map.fromListWith (\_ _ -> 2 `div` n) (zip rows rows)) -- audit: throws; crashes: combined 0 [1, 1]

class Described a where
  describe :: a -> IO ()

instance Described Bool where
  describe = print

-- The method is all of its dictionary, whose name no program can write.
instance Described a => Described (Maybe a) where
  describe value = putStr "" >> describe inner
    where
      Just inner = value -- audit: throws; crashes: describe (Nothing :: Maybe Bool)
