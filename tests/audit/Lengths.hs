-- A spine may be endless or end in ⊥, so only one that has been walked has an upper bound.
module Lengths (module Lengths) where

import Data.List (isPrefixOf)
import qualified Data.Map as Map
import qualified Data.Map.Internal as Tree
import qualified Data.Sequence as Seq

stuck, endless :: Int -> [Int]
stuck n = if n <= 0 then 1 : stuckForGood else stuck (n - 1) where stuckForGood = stuckForGood
endless n = n : endless (n + 1)

shortOfItsEnd, beyondItsEnd, cutShort, cutLong, appended, appendedFirst :: Int -> Int
shortOfItsEnd n = case take 2 (stuck n) of _ : _ -> error "reached"; [] -> 0 -- audit: throws; crashes: shortOfItsEnd 0
beyondItsEnd n = case stuck n of [_] -> error "reached"; _ -> 0 -- audit: safe
cutShort n = case take 2 (endless n) of [_, _] -> error "reached"; _ -> 0 -- audit: throws; crashes: cutShort 0
cutLong n = case take 2 (endless n) of [_] -> error "reached"; _ -> 0 -- audit: safe
appended n = case stuck n ++ [2] of 1 : _ -> error "reached"; _ -> 0 -- audit: throws; crashes: appended 0
appendedFirst n = case 2 : stuck n of 1 : _ -> error "reached"; _ -> 0 -- audit: safe

-- Each has a cell although it has no length.
cellOfStuck, cellOfEndless, filteredEndless, whileEndless, zippedEndless, zippedLong :: Int -> Int
cellOfStuck n = if null (stuck n) then 0 else error "reached" -- audit: throws; crashes: cellOfStuck 0
cellOfEndless n = if [n] `isPrefixOf` endless n then error "reached" else 0 -- audit: throws; crashes: cellOfEndless 0
filteredEndless n = head (filter even (endless n)) -- audit: safe
whileEndless n = head (takeWhile even (endless n)) -- audit: throws; crashes: whileEndless 1
zippedEndless n = fst (zip (endless n) "ab" !! 2) -- audit: throws; crashes: zippedEndless 0
zippedLong n = fst (zip (endless n) "abc" !! 2) -- audit: safe

walked, walkedShort, unwalked :: [Int] -> Int
walked xs = if length xs == 2 then case xs of _ : _ : _ : _ -> error "reached"; _ -> 0 else 0 -- audit: safe
walkedShort xs = if length (take 2 xs) == 2 then case xs of _ : _ : _ : _ -> error "reached"; _ -> 0 else 0 -- audit: throws; crashes: walkedShort [1 ..]
unwalked xs = case (length xs == 0, xs) of (_, _ : _) -> error "reached"; _ -> 0 -- audit: throws; crashes: unwalked [1 ..]

-- A sequence shares its parts, so it can be longer than anything that could be walked.
huge, hugeGiven :: Int -> Int
huge n = if Seq.length (Seq.fromFunction maxBound id) > n then error "reached" else 0 -- audit: safe -- audit: throws; crashes: huge 0
hugeGiven n = if n >= 0 && Seq.length (Seq.replicate n ()) + 1 < 0 then error "reached" else 0 -- audit: safe -- audit: throws; crashes: hugeGiven maxBound

-- The real constructors of a container say nothing of its size.
opened :: Map.Map Int Int -> Int
opened m =
  let size = Map.size m
   in size `seq` case m of
        Tree.Bin {} -> if size > 0 then error "reached" else 0 -- audit: throws; crashes: opened (Data.Map.singleton 1 1)
        Tree.Tip -> 0
