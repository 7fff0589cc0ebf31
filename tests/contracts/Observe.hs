-- Prints a value as a pattern, in which `planted`, `outside` and `thrown` stand for parts that throw.
{-# LANGUAGE ScopedTypeVariables #-}
module Observe (attempt, observe, undefined, diverging, endless) where

import Control.Exception
import Data.Data
import Data.IORef
import System.Exit (ExitCode)
import System.Mem
import Prelude hiding (undefined)

data Stop = Planted | Endless deriving (Show)

instance Exception Stop

undefined :: a
undefined = throw Planted

diverging :: a
diverging = throw Endless

-- Whatever can be seen of a call on part of a list can be seen of the call on the whole.
endless :: [a] -> [a]
endless list = take 12 list ++ diverging

observe :: Data a => Int -> a -> IO ()
observe number value = do
  left <- newIORef (20 :: Int)
  let shape :: Data b => Int -> b -> IO String
      shape depth part = do
        remaining <- readIORef left <* modifyIORef left (subtract 1)
        if remaining <= 0 || depth > 6 then pure "_" else either (pure . failure) (inside depth) =<< limited part
      inside :: Data b => Int -> b -> IO String
      inside depth part = case constrRep (toConstr part) of
        IntConstr whole -> pure ("(" ++ show whole ++ ")")
        CharConstr character -> pure (show character)
        FloatConstr _ -> pure "(!_)"
        AlgConstr _ -> do
          fields <- sequence (gmapQ (shape (depth + 1)) part)
          pure ("(" ++ unwords (showConstr (toConstr part) : fields) ++ ")")
  seen <- shape 0 value
  putStrLn ("\n\1" ++ show number ++ " " ++ seen)

-- A call whose type error was deferred may throw before it can be observed.
attempt :: [IO ()] -> IO ()
attempt = mapM_ (\action -> action `catch` \(TypeError _) -> pure ())

limited :: a -> IO (Either SomeException a)
limited part = do
  setAllocationCounter 1000000
  try ((enableAllocationLimit >> evaluate part) `finally` disableAllocationLimit)

failure :: SomeException -> String
failure problem
  | Just Planted <- fromException problem = "planted"
  | Just Endless <- fromException problem = "_"
  | Just AllocationLimitExceeded <- fromException problem = "_"
  | Just (_ :: IOException) <- fromException problem = "outside"
  | Just (_ :: ExitCode) <- fromException problem = "outside"
  | otherwise = "thrown"
