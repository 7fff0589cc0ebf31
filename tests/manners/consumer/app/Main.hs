module Main (main) where

import Semantic (magnitude)

main :: IO ()
main = print (magnitude (-3))
