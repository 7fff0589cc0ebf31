module Report (runs, columns) where

import Data.List (group)

runs :: String -> [(Char, Int)]
runs text = [(head run, length run) | run <- group text]

columns :: String -> [Int]
columns table = [read cell | "row" : cells <- map words (lines table), cell <- cells]
