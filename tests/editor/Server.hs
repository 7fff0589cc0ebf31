-- | A stand-in for Haskell Language Server: one process that checks many versions of some files.
--
-- The arguments are GHC's library folder and a project's flags. Each line of the input is a request,
-- and each answer, on standard error, ends with a line that starts with @==@.
--
-- > check FILE BUFFER          the warnings; later checks can import the module
-- > draft FILE BUFFER          the warnings of an edit that is then thrown away
-- > cancel FILE BUFFER DELAY   a check, cancelled so many microseconds after a plugin is handed it
-- > measure                    what the process holds
module Main (main) where

import Control.Concurrent
import Control.Exception
import Control.Monad (foldM_, void, (<$!>))
import Control.Monad.IO.Class (liftIO)
import Data.IORef
import Data.Map.Strict (Map)
import qualified Data.Map.Strict as Map
import Foreign.C (CSize (..))
import GHC
import GHC.Clock (getMonotonicTimeNSec)
import GHC.Driver.Config.Diagnostic (initDiagOpts, initPrintConfig)
import GHC.Driver.Env (HscEnv (..))
import GHC.Driver.Errors (printMessages)
import GHC.Driver.Plugins
import GHC.Stats
import GHC.Tc.Utils.Monad (TcM, getEnv, runIOEnv)
import Steps
import System.Directory (listDirectory)
import System.Environment (getArgs)
import System.IO (hPutStrLn, stderr)
import System.Mem (performMajorGC)

foreign import ccall unsafe "allocated" allocated :: IO CSize

data Cancelled = Cancelled deriving (Show)

instance Exception Cancelled where
  toException = asyncExceptionToException
  fromException = asyncExceptionFromException

main :: IO ()
main = do
  libraries : arguments <- getArgs
  runGhc (Just libraries) $ do
    logger <- getLogger
    initial <- getSessionDynFlags
    (flags, _, _) <- parseDynamicFlags logger initial (map noLoc arguments)
    setSessionDynFlags (asServer flags)
    session <- getSession
    liftIO (foldM_ (serve session) Map.empty . map words . lines =<< getContents)

serve :: HscEnv -> Map FilePath Checked -> [String] -> IO (Map FilePath Checked)
serve session known request = case request of
  ["check", file, buffer] -> (\it -> Map.insert file it known) <$!> shownFor file buffer
  ["draft", file, buffer] -> known <$ shownFor file buffer
  ["cancel", file, buffer, delay] -> known <$ (answer =<< cancel (read delay) (checkWith file buffer))
  ["measure"] -> known <$ (answer . unwords . map show =<< holdings)
  _ -> fail ("no such request: " ++ unwords request)
  where
    answer = hPutStrLn stderr . ("== " ++)
    checkWith :: FilePath -> FilePath -> Around -> IO Checked
    checkWith file buffer around = do
      (env, own) <- summarise session file buffer
      check (wrapping around (importing (Map.elems (Map.delete file known)) own env)) own
    shownFor file buffer = do
      spent <- newIORef 0
      result <- either throwIO pure =<< takeMVar . snd =<< spawn (checkWith file buffer (timing spent))
      let flags = ms_hspp_opts (summary result)
      printMessages (hsc_logger session) (initPrintConfig flags) (initDiagOpts flags) (shown result)
      result <$ (answer . show =<< readIORef spent)
    timing spent action = do
      start <- getMonotonicTimeNSec
      action <* (writeIORef spent . (`div` 1000) . subtract start =<< getMonotonicTimeNSec)

-- | Each check has a thread of its own, which is not bound to one of the system's.
spawn :: IO a -> IO (ThreadId, MVar (Either SomeException a))
spawn action = do
  result <- newEmptyMVar
  worker <- forkFinally action (putMVar result)
  pure (worker, result)

-- | Runs something around the plugins' look at the type-checked module.
type Around = forall a. IO a -> IO a

wrapping :: Around -> HscEnv -> HscEnv
wrapping around env = env {hsc_plugins = plugins {loadedPlugins = map wrap (loadedPlugins plugins)}}
  where
    plugins = hsc_plugins env
    wrap (LoadedPlugin (PluginWithArgs plugin options) home) =
      let action given own = inside . typeCheckResultAction plugin given own
       in LoadedPlugin (PluginWithArgs plugin {typeCheckResultAction = action} options) home
    inside :: TcM a -> TcM a
    inside action = liftIO . around . (`runIOEnv` action) =<< getEnv

-- | Says whether the check was stopped "inside" the plugin, or "later" if at all.
cancel :: Int -> (Around -> IO Checked) -> IO String
cancel delay action = do
  entered <- newEmptyMVar
  place <- newIORef "later"
  let enter = void (tryPutMVar entered ())
  (worker, result) <-
    spawn (action (\work -> (enter >> work) `onException` writeIORef place "inside") `finally` enter)
  takeMVar entered >> threadDelay delay >> throwTo worker Cancelled
  outcome <- takeMVar result
  case outcome of
    Left failure | Nothing <- fromException @Cancelled failure -> throwIO failure
    _ -> readIORef place

-- | Live bytes of Haskell's heap and of C's, memory mappings, threads and open files.
holdings :: IO [Int]
holdings = do
  performMajorGC
  sequence
    [ fromIntegral . gcdetails_live_bytes . gc <$> getRTSStats,
      fromIntegral <$> allocated,
      evaluate . length . lines =<< readFile "/proc/self/maps",
      length <$> listDirectory "/proc/self/task",
      length <$> listDirectory "/proc/self/fd"
    ]
