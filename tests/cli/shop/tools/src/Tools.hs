module Tools (first) where

first :: [a] -> a
first (x : _) = x -- expect: incomplete
