{-# LANGUAGE LambdaCase #-}
{-# OPTIONS_GHC -O #-}

-- | Makes the calls that @airtight audit --run@ chooses. It decides nothing.
--
-- Terms come as numbers, and stand for applications of a table of atoms, whose types only the command
-- knows. The engine's @trial/src/protocol.rs@ has both formats.
module Airtight.Run.Driver
  ( -- * For the generated program
    Any,
    atom,
    discard,
    serve,

    -- * For GHCi
    settle,
    replay,
    ready,
  )
where

import Airtight.Run.Blame
import Control.Exception
import Control.Monad (forM_, forever, unless, void, when)
import Data.ByteString.Builder (char7, hPutBuilder, intDec)
import qualified Data.ByteString.Char8 as Bytes
import Data.IORef
import Data.IntMap.Lazy (IntMap, (!))
import qualified Data.IntMap.Lazy as IntMap
import qualified Data.IntSet as IntSet
import Data.List (intercalate, intersperse, unfoldr)
import Data.Maybe (fromMaybe)
import Data.Typeable (typeOf)
import Foreign (Ptr, nullPtr, withArray)
import Foreign.C (CInt (..), CLong)
import GHC.Exts (Any)
import GHC.Float (castWord64ToDouble)
import GHC.IO.Handle (hDuplicate, hDuplicateTo)
import System.Exit (ExitCode (..), exitSuccess)
import System.IO
import System.Mem (disableAllocationLimit, enableAllocationLimit, setAllocationCounter)
import System.Posix.Directory (changeWorkingDirectory)
import System.Posix.Process (ProcessStatus (..), exitImmediately, forkProcess, getProcessStatus)
import System.Posix.Resource
import System.Posix.Signals (scheduleAlarm)
import Unsafe.Coerce (unsafeCoerce)

atom :: a -> Any
atom = unsafeCoerce

data Discard = Discard deriving (Show)

instance Exception Discard

-- | An argument that could not be built, as when a smart constructor gives 'Nothing'.
discard :: a
discard = throw Discard

-- | For each shape, the functions that list the parts of a value, and the shape of those.
type Views = IntMap [(Any, Int)]

-- | Answers each job in a process of its own, so that none sees what another has evaluated.
serve :: [(Int, Any)] -> IO ()
serve numbered = do
  requests <- hDuplicate stdin
  answers <- hDuplicate stdout
  withFile "/dev/null" ReadMode (`hDuplicateTo` stdin)
  withFile "/dev/null" WriteMode (`hDuplicateTo` stdout)
  setResourceLimit ResourceCoreFileSize (ResourceLimits (ResourceLimit 0) (ResourceLimit 0))
  let atoms = IntMap.fromList numbered
      next = hIsEOF requests >>= (`when` exitSuccess) >> Bytes.split ';' <$> Bytes.hGetLine requests
      answer lists = hPutBuilder answers (joined ';' (map (joined ' ' . map intDec) lists) <> char7 '\n') >> hFlush answers
      joined gap = mconcat . intersperse (char7 gap)
      view = \case
        shape : rest | (function, more) <- term atoms rest -> Just ((function, fromInteger shape), more)
        [] -> Nothing
      job views known = do
        calls <- next
        forM_ calls (\it -> answer =<< call atoms views known (numbers it))
        unless (null calls) (job views known)
  views <- IntMap.fromList . zip [0 ..] . map (unfoldr view . numbers) <$> next
  forever $ do
    answer []
    _ <- next
    worker <- forkProcess (answer [] >> newIORef IntSet.empty >>= job views >> exitImmediately ExitSuccess)
    status <- getProcessStatus True False worker
    hPutStr answers ("ended " ++ maybe "" ending status)
  where
    ending = \case
      Exited ExitSuccess -> "0"
      Exited (ExitFailure code) -> show code
      Terminated signal _ -> show (negate signal)
      Stopped signal -> show (negate signal)

numbers :: Bytes.ByteString -> [Integer]
numbers = unfoldr (Bytes.readInteger . Bytes.dropWhile (== ' '))

term :: IntMap Any -> [Integer] -> (Any, [Integer])
term atoms = \case
  0 : index : rest -> (atoms ! fromInteger index, rest)
  1 : count : rest -> several (foldl1 unsafeCoerce) count rest
  2 : count : rest -> several atom count rest
  3 : whole : rest -> (atom whole, rest)
  4 : bits : rest -> (atom (castWord64ToDouble (fromInteger bits)), rest)
  5 : point : rest -> (atom (toEnum (fromInteger point) :: Char), rest)
  _ -> (discard, [])
  where
    several combine = go []
      where
        go done 0 rest = (combine (reverse done), rest)
        go done count rest = case term atoms rest of (it, more) -> go (it : done) (count - 1 :: Integer) more

-- | The branches that are new to this process, then each exception with the way to it.
call :: IntMap Any -> Views -> IORef IntSet.IntSet -> [Integer] -> IO [[Int]]
call atoms views known request = do
  let (settings, rest) = splitAt 2 request
  crashes <- case map fromInteger settings of
    [megabytes, shape] -> limited megabytes (force views shape (fst (term atoms rest)))
    _ -> pure []
  taken <- IntSet.fromDistinctAscList . map rounded . IntMap.toAscList <$> takeBranches
  new <- IntSet.difference taken <$> readIORef known
  modifyIORef' known (<> new)
  pure (IntSet.toList new : crashes)
  where
    rounded (branch, count) = branch * 8 + length (takeWhile (< count) [1, 2, 3, 5, 7, 8, 16])

-- | Breadth first, so that an endless part does not hide the others.
force :: Views -> Int -> Any -> IO [[Int]]
force views rootShape root = go (3000 :: Int) (4 :: Int) [([0], rootShape, [root])] []
  where
    go fuel room pending later = case pending of
      _ | fuel == 0 || room == 0 -> pure []
      [] -> if null later then pure [] else go fuel room (reverse later) []
      (path, shape, values) : rest -> do
        let continue = go (fuel - 1) room rest
            crash after thrown = (++) <$> described (reverse path) thrown <*> go (fuel - 1) (room - 1) rest after
            parts value = [(0 : index : path, inner, unsafeCoerce it value) | (index, (it, inner)) <- zip [0 ..] (views ! shape)]
        synchronous (evaluate values) >>= \case
          Left thrown -> crash later thrown
          Right [] -> continue later
          Right (value : more) -> do
            let after = (map (+ 1) (take 1 path) ++ drop 1 path, shape, more) : later
            synchronous (evaluate value) >>= either (crash after) (const (continue (reverse (parts value) ++ after)))

synchronous :: IO a -> IO (Either SomeException a)
synchronous = tryJust (\it -> if isAsynchronous it then Nothing else Just it)

-- | Its path, its marks, the name of its type, and as much of its text as is defined.
described :: [Int] -> SomeException -> IO [[Int]]
described path thrown = case fromMarked of
  Marked trail (SomeException cause) -> do
    text <- defined (600 :: Int) (show cause)
    pure [path, trail, map fromEnum (show (typeOf cause)), text]
  where
    fromMarked = fromMaybe (Marked [] thrown) (fromException thrown)
    defined room text =
      synchronous (evaluate (case text of first : rest | room > 0 -> first `seq` Just (first, rest); _ -> Nothing)) >>= \case
        Right (Just (first, rest)) -> (fromEnum first :) <$> defined (room - 1) rest
        _ -> pure []

-- | Allocation is the same on every machine. The timers are for a loop that has none, and a wait.
limited :: Int -> IO [[Int]] -> IO [[Int]]
limited megabytes action = do
  timers 2 30
  setAllocationCounter (fromIntegral megabytes * 1024 * 1024)
  outcome <- try ((enableAllocationLimit >> action) `finally` disableAllocationLimit)
  timers 0 0
  either (described []) pure outcome
  where
    timers working waiting = do
      _ <- scheduleAlarm waiting
      void (withArray [0, 0, working, 0] (\it -> setitimer processorTime it nullPtr))
    processorTime = 2

foreign import ccall unsafe setitimer :: CInt -> Ptr CLong -> Ptr CLong -> IO CInt

-- | GHCi's own @:cd@ would unload the program.
settle :: FilePath -> IO ()
settle = changeWorkingDirectory

-- | Stands in for GHCi's @print@, and says what that would have thrown.
replay :: Show a => a -> IO ()
replay value = do
  setAllocationCounter (512 * 1024 * 1024)
  outcome <- try ((enableAllocationLimit >> evaluate (foldr seq () (take 5000 (show value)))) `finally` disableAllocationLimit)
  crash <- either (described [0]) (const (pure [])) outcome
  putStrLn ("\nairtight: answer " ++ intercalate ";" (map (unwords . map show) ([] : crash)))

-- | Tells the command that GHCi has dealt with all that came before.
ready :: IO ()
ready = putStrLn "\nairtight: ready" >> hFlush stdout
