-- A function that unseen code can get hold of is called with anything.
module Callers (direct, returned, inData, inClosure, inAction, stored, toImport, toArgument, toMethod, Runs (..), Shown (..), Defaulted (..), quoted, Sealed, sealed, unseal, Kept, kept, runKept) where

import Callers.Helpers
import Callers.Unseen
import Data.Functor.Compose (Compose (..))
import Data.IORef

direct :: Int
direct = onlyDirect [1]

returned :: Bool -> [Int] -> Int
returned flag = if flag then isReturned else const (isReturned [1])

inData :: [(Int, Maybe ([Int] -> Int))]
inData = [(isInData [1], Just isInData)]

inClosure :: Maybe (Int -> Int)
inClosure = Just (\n -> isInClosure (replicate n n))

inAction :: IO ([Int] -> Int)
inAction = pure isInAction

stored :: IORef ([Int] -> Int) -> IO ()
stored cell = writeIORef cell isStored

toImport :: [Maybe Int]
toImport = getCompose (fmap isImported (Compose [Just []]))

toArgument :: (([Int] -> Int) -> Int) -> Int
toArgument run = run isPassed

class Runs a where
  runs :: a -> ([Int] -> Int) -> Int

toMethod :: Runs a => a -> Int
toMethod x = runs x isForMethod

instance Runs () where
  runs _ f = f []

newtype Shown = Shown [Int]

instance Show Shown where
  show (Shown xs) = show (isInInstance xs)

class Defaulted a where
  defaulted :: a -> [Int] -> Int
  defaulted _ = isDefault

instance Defaulted ()

data Sealed = Sealed ([Int] -> Int)

sealed :: Sealed
sealed = Sealed isSealed

unseal :: Sealed -> [Int] -> Int
unseal (Sealed f) = f

data Kept = Kept ([Int] -> Int)

kept :: Kept
kept = Kept isKept

runKept :: Kept -> Int
runKept (Kept f) = f [1]
