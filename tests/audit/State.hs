-- Two reads of a reference, or two runs of an action, need not agree.
{-# LANGUAGE MagicHash, UnboxedTuples #-}
module State (module State) where

import Control.Concurrent.MVar
import Control.Monad
import Control.Monad.ST (runST)
import Control.Monad.Trans.State
import Data.IORef
import Data.STRef
import GHC.Exts
import GHC.IO (IO (..))

readOnce, readTwice :: IORef [Int] -> IO Int
readOnce cell = do
  xs <- readIORef cell
  writeIORef cell []
  pure (if null xs then 0 else head xs) -- audit: safe
readTwice cell = do
  xs <- readIORef cell
  writeIORef cell []
  ys <- readIORef cell
  pure (if null xs then 0 else head ys) -- audit: throws; crashes: Data.IORef.newIORef [1] >>= readTwice

runOnce, runTwice, runShared, runWrapped :: IO [Int] -> IO Int
runOnce action = do xs <- action; pure (if null xs then 0 else head xs) -- audit: safe
runTwice action = do xs <- action; ys <- action; pure (if null xs then 0 else head ys) -- audit: throws; crashes: draining >>= runTwice
runShared action = do
  [xs, ys] <- replicateM 2 action -- audit: safe
  pure (if null xs then 0 else head ys) -- audit: throws; crashes: draining >>= runShared
runWrapped action = do
  -- The import's result is one value, and so is the action that it makes.
  lock <- newMVar ()
  let guarded = withMVar lock (const action)
  xs <- guarded
  ys <- guarded
  pure (if null xs then 0 else head ys) -- audit: throws; crashes: draining >>= runWrapped

draining :: IO (IO [Int])
draining = (\cell -> atomicModifyIORef cell (\xs -> (drop 1 xs, xs))) <$> newIORef [1]

inST, inState, inStateKept :: [Int] -> Int
inST given = runST $ do
  cell <- newSTRef given
  xs <- readSTRef cell
  modifySTRef cell (drop 1)
  ys <- readSTRef cell
  pure (if null xs then 0 else head ys) -- audit: throws; crashes: inST [1]
inState = evalState $ do xs <- get; modify (drop 1); ys <- get; pure (if null xs then 0 else head ys) -- audit: throws; crashes: inState [1]
inStateKept = evalState $ do xs <- get; modify (1 :); ys <- get; pure (if null xs then 0 else head ys) -- audit: safe

primitive :: [Int] -> IO Int
primitive given = IO $ \s0 -> case newMutVar# given s0 of
  (# s1, cell #) -> case readMutVar# cell s1 of
    (# s2, xs #) -> case readMutVar# cell (writeMutVar# cell [] s2) of
      (# s3, ys #) -> (# s3, if null xs then 0 else head ys #) -- audit: throws; crashes: primitive [1]
