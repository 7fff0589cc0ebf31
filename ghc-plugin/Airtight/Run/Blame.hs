{-# LANGUAGE MagicHash #-}
{-# OPTIONS_GHC -O #-}

-- | What the code that "Airtight.Run.Mark" adds to a program calls while it runs.
module Airtight.Run.Blame (Marked (..), marked, elsewhere, probe, takeBranches, isAsynchronous) where

import Control.Concurrent (myThreadId)
import Control.Exception
import Data.IORef
import Data.IntMap.Strict (IntMap)
import qualified Data.IntMap.Strict as IntMap
import Data.Maybe (isJust)
import GHC.Exts (raiseIO#)
import GHC.Exts.Heap
import GHC.IO (IO (IO), unsafeDupablePerformIO, unsafePerformIO)
import System.Mem.StableName (eqStableName, makeStableName)

-- | An exception, with the marks that it came through, innermost first.
data Marked = Marked [Int] SomeException

instance Show Marked where
  show (Marked _ cause) = show cause

instance Exception Marked

-- | The mark of an exception that no place threw.
elsewhere :: Int
elsewhere = -1

-- | The call of a function at a place, given its arguments. Many functions, such as @head@, do not
-- say who called them.
marked :: Int -> arguments -> a -> a
marked place arguments call = unsafeDupablePerformIO attempt
  where
    attempt = evaluate call `catch` blame
    blame thrown
      -- Thrown the same way again, it suspends the thunks above and does not become their value.
      | isAsynchronous thrown = myThreadId >>= (`throwTo` thrown) >> attempt
      | Just (Marked trail cause) <- fromException thrown = raise (take 8 (trail ++ [place])) cause
      | otherwise = do
        inherited <- thrown `cameFrom` asBox arguments
        raise [if inherited then elsewhere else place] thrown
    raise trail cause = IO (raiseIO# (toException (Marked trail cause)))
{-# NOINLINE marked #-}

isAsynchronous :: SomeException -> Bool
isAsynchronous thrown = isJust (fromException thrown :: Maybe SomeAsyncException)

-- | In @div (f x) 2@, was it @f@ that threw? The runtime overwrites a thunk that threw with one that
-- holds just the exception, so this can be seen without evaluating anything.
cameFrom :: SomeException -> Box -> IO Bool
cameFrom thrown root = search (2000 :: Int) [root]
  where
    search fuel (box : rest) | fuel > 0 = do
      closure <- getBoxedClosureData box
      let continue inner = search (fuel - 1) (inner ++ rest)
      case closure of
        ThunkClosure {ptrArgs = [Box held]} -> do
          same <- eqStableName <$> makeStableName held <*> makeStableName thrown
          if same then pure True else continue []
        ConstrClosure {ptrArgs = fields} -> continue fields
        MutArrClosure {mccPayload = elements} -> continue elements
        IndClosure {indirectee = target} -> continue [target]
        BlackholeClosure {indirectee = target} -> continue [target]
        _ -> continue []
    search _ _ = pure False

branches :: IORef (IntMap Int)
branches = unsafePerformIO (newIORef IntMap.empty)
{-# NOINLINE branches #-}

-- | Counts a branch. That allocates, so a limit on allocation also ends the tightest loop.
probe :: Int -> ()
probe branch = unsafeDupablePerformIO (modifyIORef' branches (IntMap.insertWith (+) branch 1))
{-# NOINLINE probe #-}

-- | How often each branch was taken since this was last asked.
takeBranches :: IO (IntMap Int)
takeBranches = readIORef branches <* writeIORef branches IntMap.empty
