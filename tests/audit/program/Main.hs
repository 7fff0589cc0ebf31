-- In an executable only `main` is an entry point, so an instance runs only where the program uses it.
{-# LANGUAGE DefaultSignatures, DeriveGeneric, GeneralizedNewtypeDeriving #-}
module Main (main, exported) where

import Control.Exception
import Control.Monad
import Control.Monad.Trans.Except (runExceptT)
import Control.Monad.Trans.Maybe (runMaybeT)
import Control.Monad.Trans.State (evalStateT)
import Data.List (sortOn)
import qualified Data.Map as Map
import Data.Semigroup (stimes)
import Main.Cycle (viaBoot)
import Main.Monads
import System.Environment (getArgs)
import Text.Printf (PrintfArg (..), printf)

exported :: [Int] -> Int
exported = head -- audit: safe

data Unused = Unused [Int]

instance Show Unused where
  show (Unused xs) = show (head xs) -- audit: safe

data Problem = Problem [Int]

instance Show Problem where
  show (Problem xs) = show (head xs) -- audit: throws; crashes: System.Environment.withArgs ["exception"] main

instance Exception Problem

data Parsed = Parsed Int deriving (Read)

data Key = Key [Int] deriving (Eq)

instance Ord Key where
  compare (Key a) (Key b) = compare (head a) (length b) -- audit: throws; crashes: System.Environment.withArgs ["key"] main

data Joined = Joined [Int]

instance Semigroup Joined where
  Joined a <> Joined _ = Joined (tail a) -- audit: throws; crashes: System.Environment.withArgs ["times"] main

data Printed = Printed [Int]

instance PrintfArg Printed where
  formatArg (Printed xs) = formatArg (head xs) -- audit: throws; crashes: System.Environment.withArgs ["printf"] main

data Listed = Listed

instance Show Listed where
  show _ = "listed"
  showList = error "reached" -- audit: throws; crashes: System.Environment.withArgs ["list"] main

data Unequal = Unequal

instance Eq Unequal where
  _ == _ = True
  _ /= _ = error "reached" -- audit: throws; crashes: System.Environment.withArgs ["unequal"] main

main :: IO ()
main = do
  arguments <- getArgs
  case arguments of
    ["exception"] -> throwIO (Problem []) `catch` \problem -> putStrLn (show (problem :: SomeException))
    ["read"] -> case reads "Parsed 0" of
      (Parsed n, _) : _ -> print (1 `div` n) -- audit: throws; crashes: System.Environment.withArgs ["read"] main
      [] -> pure ()
    ["key"] -> print (Map.size (Map.fromListWith (+) [(Key [], 1), (Key [], 2 :: Int)]))
    ["times"] -> case stimes (4 :: Int) (Joined [1]) of Joined xs -> print xs
    ["printf"] -> printf "%d" (Printed [])
    ["list"] -> print [Listed]
    ["unequal"] -> print (Unequal `notElem` [Unequal], Just Unequal /= Nothing, Unequal /= Unequal)
    ["boot"] -> putStrLn viaBoot
    ["state"] -> case evalStateT (mapM pure "a") () of UnderState it -> print it
    ["except"] -> case runExceptT (mapM pure "a") of UnderExcept it -> print (it :: Either () String)
    ["maybe"] -> case runMaybeT (pure 'a' <* pure 'b') of UnderMaybe it -> print it
    ["one", _] -> putStrLn (arguments !! 1) -- audit: safe
    _ -> do
      [first] <- getArgs -- audit: throws; crashes: System.Environment.withArgs [] main
      putStrLn first

data Opaque = Opaque

instance Num Opaque where -- audit: safe
  fromInteger _ = Opaque
  negate = id
