-- One warning for each of GHC's flags, beside a match that only GHC's checker would warn of.
module Flags (whole, holed, dead, unwrap, rename, Shape (..)) where

data Shape = Named {name :: String} | Plain

whole :: Int -> Int
whole n | n < 0 = 0 | n >= 0 = 1

holed :: Int -> Int
holed n | n < 0 = 0 | n > 0 = 1 -- flag: incomplete-patterns

dead :: Bool -> Int
dead True = 0
dead False = 1
dead _ = 2 -- flag: overlapping-patterns

unwrap :: Maybe Int -> Int
unwrap = \(Just n) -> n -- flag: incomplete-uni-patterns

rename :: Shape -> Shape
rename shape = shape {name = "x"} -- flag: incomplete-record-updates
