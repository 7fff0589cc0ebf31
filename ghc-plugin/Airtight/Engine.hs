-- | Loads the Rust engine and calls it.
--
-- It is opened by path rather than linked, which keeps it and Z3 out of the user's executable.
module Airtight.Engine (fingerprint, plan, check) where

import Airtight.Abi
import Airtight.Buffer (withBuffer)
import Airtight.Built (engineFiles, pluginDigest)
import Airtight.Fault (attempt)
import qualified Airtight.Json as Json
import Control.Concurrent (forkIO, newEmptyMVar, putMVar, takeMVar)
import Control.Exception
import Control.Monad (filterM, unless)
import Data.Int (Int32, Int64)
import Data.List (intercalate)
import Data.Word (Word32)
import Foreign (FunPtr, Ptr, freeHaskellFunPtr, nullPtr, peekArray, poke, with)
import Foreign.C (CSize (..), CString, CStringLen, peekCAString)
import GHC.Fingerprint (Fingerprint, fingerprintFingerprints, fingerprintString)
import GHC.Utils.Panic (GhcException (CmdLineError, InstallationError))
import System.IO.Unsafe (unsafePerformIO)
import System.Posix.DynamicLinker (DL, RTLDFlags (..), dlopen, dlsym)
import System.Posix.Files (fileExist)

type Ask = Ptr () -> Ptr Int64 -> CSize -> Ptr Bytes -> IO Int32

type Check = CString -> CSize -> FunPtr Ask -> Ptr () -> Ptr Int32 -> IO (Ptr Outcome)

foreign import ccall "wrapper" exportAsk :: Ask -> IO (FunPtr Ask)

foreign import ccall unsafe "dynamic" callVersion :: FunPtr (IO Word32) -> IO Word32

foreign import ccall unsafe "dynamic" callBuildId :: FunPtr (IO CString) -> IO CString

foreign import ccall safe "dynamic"
  callPlan :: FunPtr (CString -> CSize -> IO (Ptr Outcome)) -> CString -> CSize -> IO (Ptr Outcome)

foreign import ccall safe "dynamic" callCheck :: FunPtr Check -> Check

foreign import ccall unsafe "dynamic" callFree :: FunPtr (Ptr Outcome -> IO ()) -> Ptr Outcome -> IO ()

-- | Opened once for the process. A failure is thrown again at each use.
library :: DL
library = unsafePerformIO $ do
  found <- filterM fileExist engineFiles
  case found of
    [] -> unusable ("it is not at " ++ intercalate " or " engineFiles)
    file : _ -> handle (\failure -> unusable (show (failure :: IOException))) $ do
      opened <- dlopen file [RTLD_NOW, RTLD_LOCAL]
      version <- callVersion =<< dlsym opened "airtight_abi_version"
      unless (version == abiVersion) . unusable $
        file ++ " has interface version " ++ show version ++ ", and the plugin needs "
          ++ show abiVersion
      pure opened
  where
    unusable :: String -> IO a
    unusable cause =
      throwIO . InstallationError $
        "Airtight cannot load its engine: " ++ cause ++ ".\nRebuild and reinstall the airtight package."
{-# NOINLINE library #-}

-- | Changes whenever the options do, or the code of the plugin or the engine.
fingerprint :: [String] -> IO Fingerprint
fingerprint options = evaluate (fingerprintFingerprints (buildId : map fingerprintString options))

buildId :: Fingerprint
buildId = unsafePerformIO $ do
  engine <- peekCAString =<< callBuildId =<< dlsym library "airtight_build_id"
  pure (fingerprintString (pluginDigest ++ engine))
{-# NOINLINE buildId #-}

-- | Throws if an option is not valid.
plan :: [String] -> IO Plan
plan [] = pure (toPlan 0 "")
plan options = do
  function <- dlsym library "airtight_plan"
  outcome <- withBuffer $ \buffer -> do
    (start, count) <- Json.render buffer (Json.list Json.string options)
    collect (callPlan function start (fromIntegral count))
  mapM_ (throwIO . CmdLineError . ("Airtight: " ++)) (outcomeError outcome)
  pure (toPlan (outcomeWants outcome) (outcomeText outcome))

-- | Checks a request. An exception in an answer goes to the engine as a message.
check :: ([Int64] -> Json.Json) -> CStringLen -> IO Outcome
check answer (start, size) = withBuffer $ \buffer -> do
  function <- dlsym library "airtight_check"
  let ask :: Ask
      ask _ question count reply = do
        result <-
          handle overflow . attempt $
            Json.render buffer . answer =<< peekArray (fromIntegral count) question
        pokeBytes reply =<< either (Json.render buffer . Json.raw) pure result
        pure (either (const 1) (const 0) result)
      -- Nothing may unwind through Rust, not even a stack overflow.
      overflow :: SomeAsyncException -> IO (Either String CStringLen)
      overflow = pure . Left . show
  bracket (exportAsk ask) freeHaskellFunPtr $ \callback ->
    cancellable (collect . callCheck function start (fromIntegral size) callback nullPtr)

-- | A thread in a foreign call cannot be interrupted, so another makes the call and this one waits.
cancellable :: (Ptr Int32 -> IO a) -> IO a
cancellable call = with 0 $ \cancel -> mask $ \restore -> do
  done <- newEmptyMVar
  _ <- forkIO (putMVar done =<< try (call cancel))
  result <-
    restore (takeMVar done) `onException` (poke cancel 1 >> uninterruptibleMask_ (takeMVar done))
  either (\failure -> throwIO (failure :: SomeException)) pure result

collect :: IO (Ptr Outcome) -> IO Outcome
collect call = do
  free <- dlsym library "airtight_free"
  bracket call (callFree free) peekOutcome
