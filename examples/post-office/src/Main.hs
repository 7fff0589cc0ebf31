module Main (main) where

import Postage (change, discount, price, size)
import System.Environment (getArgs)
import System.Exit (die)
import Text.Read (readMaybe)

main :: IO ()
main = do
  arguments <- getArgs
  case traverse readMaybe arguments of
    Just [items, grams, paid] -> do
      let due = items * price (size grams) grams * (100 - discount items) `div` 100
      putStrLn (show (size grams) ++ ": " ++ show due ++ " cents, " ++ change paid due)
    _ -> die "usage: post-office ITEMS GRAMS CENTS"
