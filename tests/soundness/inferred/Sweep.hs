-- | Runs a generated function on every input, and prints each match that fails.
module Sweep (sweep) where

import Control.Exception
import Control.Monad (replicateM)
import Data.Function (on)
import Data.List (nubBy)
import Data.Maybe (catMaybes)

sweep :: String -> ([Int] -> Int -> IO Int) -> IO ()
sweep name function = do
  failures <- sequence [attempt (unwords [name, a, b]) (function xs n) | (a, xs) <- lists, (b, n) <- numbers]
  mapM_ (\(place, call) -> putStrLn (call ++ "\t" ++ place)) (nubBy ((==) `on` fst) (catMaybes failures))
  where
    lists =
      [(show xs, xs) | xs <- [xs | size <- [0 .. 3], xs <- replicateM size [0, 1, 2]] ++ [[2, 1, 0, 1], [1, 1, 1, 1, 1]]]
        ++ [("undefined", undefined), ("(1 : undefined)", 1 : undefined), ("[undefined]", [undefined])]
    numbers = ("undefined", undefined) : [(showsPrec 11 n "", n) | n <- [-1 .. 3]]

attempt :: String -> IO Int -> IO (Maybe (String, String))
attempt call action = (Nothing <$ (evaluate =<< action)) `catch` (pure . fmap place . fromException)
  where
    place (PatternMatchFail message) = (takeWhile (/= ' ') message, call)
