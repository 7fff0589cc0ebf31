-- A helper is safe if every one of its callers is. Some callers are easy to overlook.
{-# LANGUAGE PatternSynonyms, TemplateHaskellQuotes, ViewPatterns #-}
module Callers
  (safe, exported, Shown (..), Careful (..), pattern Head, ruled, quoting, table, mapped, twoUp)
where

import Data.List (group, tails)

safe :: Int -> Int
safe n = sum [it [n] | it <- [exported, inInstance, inSynonym, inRule, inQuote, inTable, inUnused]]
  + closed [n] + besideCareful [n] + inCycle [n]

closed, exported, inInstance, besideCareful, inSynonym, inRule, inQuote, inTable :: [Int] -> Int
closed (x : _) = x
exported (x : _) = x -- expect: incomplete; crashes: exported []
inInstance (x : _) = x -- expect: incomplete; crashes: show (Shown [])
besideCareful (x : _) = x
inSynonym (x : _) = x -- expect: incomplete; crashes: case [] of Head x -> x
inRule (x : _) = x -- expect: incomplete
inQuote (x : _) = x -- expect: incomplete
inTable (x : _) = x -- expect: incomplete; crashes: sum (map ($ []) table)

newtype Shown = Shown [Int]

instance Show Shown where
  show (Shown xs) = show (inInstance xs)

newtype Careful = Careful [Int]

instance Show Careful where
  show (Careful xs) = show (besideCareful (0 : xs))

pattern Head :: Int -> [Int]
pattern Head x <- (inSynonym -> x)

ruled :: [Int] -> Int
ruled = sum
{-# NOINLINE ruled #-}
{-# RULES "ruled" ruled = inRule #-}

quoting :: String
quoting = show 'inQuote

table :: [[Int] -> Int]
table = [inTable]

-- A caller that nothing calls today still counts, and so does a ring of them.
inUnused, inCycle, unused, ping, pong :: [Int] -> Int
inUnused (x : _) = x -- expect: incomplete; crashes: unused []
inCycle (x : _) = x -- expect: incomplete; crashes: ping []
unused xs = inUnused xs
ping xs = inCycle xs + pong xs
pong xs = ping xs

mapped :: [Int] -> [Int]
mapped xs = map first (group xs) ++ map firstBad (tails xs)
  where
    first (x : _) = x
    firstBad (x : _) = x -- expect: incomplete; crashes: sum (mapped [])

twoUp :: [Int] -> Int
twoUp xs = if null xs then between [0] else between xs

between, atBottom :: [Int] -> Int
between xs = atBottom (reverse xs)
atBottom xs = case xs of x : _ -> x
