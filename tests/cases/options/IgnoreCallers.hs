{-# OPTIONS_GHC -fplugin-opt=Airtight:ignore-callers #-}
-- Each function must be total by itself. What it calls, and what it has tested, still count.
module IgnoreCallers (local, inferred, top, lambda, result, exits) where

import Control.Monad (when)
import Data.List (group)
import System.Exit (exitFailure)

local, inferred, top :: Int -> Int
local n = first [n]
  where
    first :: [Int] -> Int
    first xs = case xs of x : _ -> x -- expect: incomplete
inferred n = first [n]
  where
    first xs = let x : _ = xs in x -- expect: incomplete
top n = helper [n]

helper :: [Int] -> Int
helper (x : _) = x -- expect: incomplete

lambda :: [Int] -> [Int]
lambda = map (\(x : _) -> x) . group -- expect: incomplete

result :: [Int] -> Int
result = first
  where
    first xs = case ending xs of x : _ -> x
    ending [] = [0]
    ending (x : xs) = x : ending xs

exits :: [String] -> IO String
exits arguments = do
  when (null arguments) exitFailure
  suffix <- getLine
  let verb : _ = arguments
  pure (verb ++ suffix)
