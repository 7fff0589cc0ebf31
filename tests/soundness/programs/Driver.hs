-- Runs entry points, and prints the places that throw.
{-# LANGUAGE ExistentialQuantification, ScopedTypeVariables #-}
module Driver (at, stuck, endless, nonEmpty, sweep, example) where

import Control.Exception
import Control.Monad
import Data.IORef
import Data.List (nub)
import qualified Data.Map as Map
import Shared
import System.IO.Unsafe (unsafeDupablePerformIO)
import System.Mem

-- A place that threw, or none where the real program would not return.
newtype Stop = Stop (Maybe Int) deriving (Show)

instance Exception Stop

-- What an inner place throws already has its number, so any other exception is this place's own.
at :: Int -> a -> a
at place value = unsafeDupablePerformIO (evaluate value `catch` sign)
  where
    sign problem = case (fromException problem, fromException problem) of
      (Nothing :: Maybe Stop, Nothing :: Maybe AllocationLimitExceeded) -> throwIO (Stop (Just place))
      _ -> throwIO problem

-- Less defined than in the audited program, which therefore throws wherever this copy does.
stuck :: a
stuck = throw (Stop Nothing)

endless :: [a] -> [a]
endless = go (24 :: Int)
  where
    go 0 _ = stuck
    go _ [] = []
    go n (x : xs) = x : go (n - 1) xs

nonEmpty :: [a] -> ()
nonEmpty list = if null list then stuck else ()

-- The parts that a caller could force next.
data Part = forall a. Whole a => Part a

class Whole a where
  parts :: a -> [Part]
  parts value = value `seq` []

instance Whole Int

instance Whole Bool

instance Whole a => Whole [a] where
  parts [] = []
  parts (x : xs) = [Part x, Part xs]

instance Whole a => Whole (Maybe a) where
  parts = maybe [] (pure . Part)

instance (Whole a, Whole b) => Whole (a, b) where
  parts (a, b) = [Part a, Part b]

instance Whole v => Whole (Map.Map k v) where
  parts = map Part . Map.elems

instance Whole Tree where
  parts (Leaf n) = [Part n]
  parts (Node left right) = [Part left, Part right]
  parts (Odd inner) = [Part inner]

-- The places that throw when the parts are forced one by one; 0 for any other exception, -1 for no return.
thrown :: Whole a => Int -> a -> IO [Int]
thrown limit value = go limit [Part value]
  where
    go left (Part it : rest) | left > 0 = do
      setAllocationCounter 300000
      -- A limit that is passed while another exception is being handled arrives after the inner `try`.
      outcome <- either Left id <$> try (try ((enableAllocationLimit >> evaluate (parts it)) `finally` disableAllocationLimit))
      either (\problem -> (number problem :) <$> go (left - 1) rest) (go (left - 1) . (rest ++)) outcome
    go _ rest = pure [-1 | not (null rest)]
    number problem
      | Just (Stop place) <- fromException problem = maybe (-1) id place
      | Just AllocationLimitExceeded <- fromException problem = -1
      | otherwise = 0

-- Prints each place that throws, with the first input that makes it.
sweep :: Whole a => (Int -> [Int] -> a) -> IO ()
sweep entry = do
  seen <- newIORef [-1, 0]
  forM_ [(n, l) | l <- lists, n <- numbers] $ \((nText, n), (lText, l)) -> do
    known <- readIORef seen
    new <- filter (`notElem` known) . nub <$> thrown 16 (entry n l)
    writeIORef seen (new ++ known)
    forM_ new $ \place -> putStrLn (unwords ["threw", show place, nText, lText])
  where
    shown value = (showsPrec 11 value "", value)
    numbers = map shown [0, 1, -1, 2, 5, maxBound, minBound] ++ [("undefined", stuck)]
    lists =
      map shown [[], [0], [1], [1, 1], [2, 1, 0], [-1, 3, 1, 2], [maxBound, minBound]]
        ++ [("undefined", stuck), ("[undefined]", [stuck]), ("(1 : undefined)", 1 : stuck), ("[1 ..]", endless [1 ..])]

example :: Whole a => Int -> a -> IO ()
example place call = thrown 200 call >>= putStrLn . unwords . ("example" :) . map show . (place :)
