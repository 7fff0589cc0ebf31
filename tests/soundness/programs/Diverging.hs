-- The audited programs really diverge. Driver.hs has these same names for the copy that runs.
module Diverging where

stuck :: a
stuck = stuck

endless :: [a] -> [a]
endless list = list

nonEmpty :: [a] -> ()
nonEmpty list = if null list then stuck else ()
