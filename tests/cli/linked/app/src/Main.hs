module Main where

import Api
import Core
import System.Info (os)

main :: IO ()
main = putStrLn [helper "a", exposed "b", relay os]

exported :: String -> Char
exported name = head name
