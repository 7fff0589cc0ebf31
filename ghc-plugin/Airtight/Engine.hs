-- | Loads the Rust engine and calls it.
--
-- It is opened by path rather than linked, which keeps it and Z3 out of the user's executable.
module Airtight.Engine (fingerprint, plan, check) where

import Airtight.Abi
import Airtight.Buffer (Buffer, withBuffer)
import Airtight.Built (engineFiles, engineName, pluginDigest)
import Airtight.Fault (attempt)
import qualified Airtight.Json as Json
import Control.Concurrent
import Control.Exception
import Control.Monad (filterM, guard, unless)
import Data.Int (Int32, Int64)
import Data.List (dropWhileEnd, intercalate, nub)
import Data.Word (Word32)
import Foreign (FunPtr, Ptr, maybePeek, nullPtr)
import Foreign.C (CSize (..), CString, CStringLen, peekCAString)
import GHC.Fingerprint (Fingerprint, fingerprintFingerprints, fingerprintString)
import GHC.Utils.Panic (GhcException (CmdLineError, InstallationError))
import System.IO.Unsafe (unsafePerformIO)
import System.Posix.DynamicLinker (RTLDFlags (..), dlopen, dlsym)
import System.Posix.Files (fileExist)
import System.Posix.Internals (peekFilePath)

data Check

type Planner = CString -> CSize -> IO (Ptr Outcome)

type Start = CString -> CSize -> IO (Ptr Check)

type Resume = Ptr Check -> Int32 -> CString -> CSize -> IO (Ptr Words)

type Finish = Ptr Check -> IO (Ptr Outcome)

type Free = Ptr Outcome -> IO ()

foreign import ccall unsafe "airtight_own_library" ownLibrary :: IO CString

foreign import ccall unsafe "dynamic" callVersion :: FunPtr (IO Word32) -> IO Word32

foreign import ccall unsafe "dynamic" callBuildId :: FunPtr (IO CString) -> IO CString

foreign import ccall safe "dynamic" callPlan :: FunPtr Planner -> Planner

foreign import ccall unsafe "dynamic" callStart :: FunPtr Start -> Start

foreign import ccall safe "dynamic" callResume :: FunPtr Resume -> Resume

foreign import ccall safe "dynamic" callFinish :: FunPtr Finish -> Finish

foreign import ccall unsafe "dynamic" callFree :: FunPtr Free -> Free

-- | The functions of @airtight.h@.
data Engine = Engine
  { engineId :: IO CString,
    planFor :: Planner,
    start :: Start,
    resume :: Resume,
    finish :: Finish,
    free :: Free
  }

-- | Opened once for the process. A failure is thrown again at each use, and so would a cancellation
-- be, if it were let in.
engine :: Engine
engine = unsafePerformIO . uninterruptibleMask_ $ do
  files <- candidates
  found <- filterM fileExist files
  case found of
    [] -> unusable ("it is not at " ++ intercalate " or " files)
    file : _ -> handle (\failure -> unusable (show (failure :: IOException))) $ do
      library <- dlopen file [RTLD_NOW, RTLD_LOCAL]
      version <- callVersion =<< dlsym library "airtight_abi_version"
      unless (version == abiVersion) . unusable $
        file ++ " has interface version " ++ show version ++ ", and the plugin needs "
          ++ show abiVersion
      Engine
        <$> (callBuildId <$> dlsym library "airtight_build_id")
        <*> (callPlan <$> dlsym library "airtight_plan")
        <*> (callStart <$> dlsym library "airtight_start")
        <*> (callResume <$> dlsym library "airtight_resume")
        <*> (callFinish <$> dlsym library "airtight_finish")
        <*> (callFree <$> dlsym library "airtight_free")
  where
    unusable :: String -> IO a
    unusable cause =
      throwIO . InstallationError $
        "Airtight cannot load its engine: " ++ cause ++ ".\nRebuild and reinstall the airtight package."
{-# NOINLINE engine #-}

-- | Beside the plugin comes first, so that an installed tree can be moved or copied.
candidates :: IO [FilePath]
candidates = do
  own <- maybePeek peekFilePath =<< ownLibrary
  pure (nub ([dropWhileEnd (/= '/') library ++ engineName | Just library <- [own]] ++ engineFiles))

-- | Changes whenever the options do, or the code of the plugin or the engine.
fingerprint :: [String] -> IO Fingerprint
fingerprint options = evaluate (fingerprintFingerprints (buildId : map fingerprintString options))

buildId :: Fingerprint
buildId = unsafePerformIO (fingerprintString . (pluginDigest ++) <$> (peekCAString =<< engineId engine))
{-# NOINLINE buildId #-}

-- | Throws if an option is not valid.
plan :: [String] -> IO Plan
plan [] = pure (toPlan 0 "")
plan options = do
  outcome <- withBuffer $ \buffer -> do
    (bytes, count) <- Json.render buffer (Json.list Json.string options)
    collect (planFor engine bytes (fromIntegral count))
  mapM_ (throwIO . CmdLineError . ("Airtight: " ++)) (outcomeError outcome)
  pure (toPlan (outcomeWants outcome) (outcomeText outcome))

-- | Checks a request. An exception in an answer goes to the engine as a message.
check :: ([Int64] -> Json.Json) -> CStringLen -> IO Outcome
check answer (request, size) = onOneOsThread . withBuffer $ \buffer -> mask $ \restore -> do
  running <- start engine request (fromIntegral size)
  let converse status (bytes, count) = do
        next <- resume engine running status bytes (fromIntegral count)
        unless (next == nullPtr) $ uncurry converse =<< reply buffer answer =<< peekWords next
  restore (converse 0 (request, 0 :: Int)) `onException` collect (finish engine running)
  collect (finish engine running)

-- | The status and the text that @airtight_resume@ takes. An empty question is only a pause.
reply :: Buffer -> ([Int64] -> Json.Json) -> [Int64] -> IO (Int32, CStringLen)
reply buffer answer question = do
  result <- handleJust overflow (pure . Left) . attempt $ rendered 0 (unless (null question) (answer question))
  either (rendered 1 . Json.raw) pure result
  where
    rendered status json = (,) status <$> Json.render buffer json
    overflow failure = show failure <$ guard (failure == StackOverflow)

-- | A check stays on the operating system's thread that started it. Without @-j@, GHC does so anyway.
onOneOsThread :: IO a -> IO a
onOneOsThread action = do
  isBound <- isCurrentThreadBound
  if isBound || not rtsSupportsBoundThreads
    then action
    else mask $ \restore -> do
      done <- newEmptyMVar
      -- It waits for the thread to start. Cancelled then, it would leave the check running, and held for good.
      worker <- uninterruptibleMask_ (forkOS (putMVar done =<< try (restore action)))
      result <- restore (readMVar done) `onException` uninterruptibleMask_ (killThread worker >> readMVar done)
      either (\failure -> throwIO (failure :: SomeException)) pure result

collect :: IO (Ptr Outcome) -> IO Outcome
collect call = bracket call (free engine) peekOutcome
