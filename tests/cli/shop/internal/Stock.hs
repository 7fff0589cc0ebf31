module Stock (Item (..), aisle) where

data Item = Tea | Jam | Bun deriving (Eq)

aisle :: Item -> Int
aisle Tea = 1 -- expect: incomplete
aisle Jam = 2
