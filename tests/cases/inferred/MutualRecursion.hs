-- The checker does not unfold functions that call each other. The prover follows them.
module MutualRecursion (sums, sumsBad, local) where

sums, again, sumsBad, againBad :: [Int] -> [Int]
again vs = sums vs
sums [] = [0, 1]
sums (v : vs) = v + y : later where later@(y : _) = again vs
againBad vs = sumsBad vs
sumsBad [] = [0, 1]
sumsBad (v : vs) = v + y : later where later@(y@0 : _) = againBad vs -- expect: incomplete; crashes: sumsBad [1, 1]

local :: [Int] -> [Int]
local = one
  where
    one, other :: [Int] -> [Int]
    other vs = one vs
    one [] = [0, 1]
    one (v : vs) = v + y : later where later@(y@0 : _) = other vs -- expect: incomplete; crashes: local [1, 1]
