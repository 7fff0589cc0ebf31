-- | Adds a data file of its package to a module.
module Main (main) where

import Paths_preprocessed (getDataFileName)
import System.Environment (getArgs)

main :: IO ()
main = do
  [original, input, output] <- getArgs
  parts <- mapM readFile . (\ending -> [input, ending]) =<< getDataFileName "ending.txt"
  writeFile output (concat (("{-# LINE 1 " ++ show original ++ " #-}\n") : parts))
