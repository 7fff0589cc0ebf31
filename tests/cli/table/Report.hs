module Report (header, footer, body) where

import System.Info (os)
import Table

-- No prover can know that this name is <b>never</b> empty.
header :: Char
header = first os

footer :: [Int] -> Int
footer rows = final rows

body :: String -> String
body rows = rest ('-' : rows)
