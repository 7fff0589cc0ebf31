module Main where

import Varied

main :: IO ()
main = case maximum [Red ..] of
  colour | colour == Blue, eval (Equal (Number 1) (Number 1)) -> putStrLn (nested (Just 0) [])
