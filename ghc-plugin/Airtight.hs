-- | Pattern-match warnings that understand guards, GADTs and laziness. Use @-fplugin=Airtight@.
--
-- This side decides nothing. For each type-checked module:
--
-- 1. "Airtight.Lower" reduces its matches to guard trees ("Airtight.Tree").
-- 2. "Airtight.Encode" writes them as JSON, and keeps their terms and types in a session.
-- 3. "Airtight.Engine" runs the Rust engine, whose questions "Airtight.Answer" answers.
-- 4. The warnings that come back are emitted as GHC's own.
module Airtight (plugin) where

import Airtight.Abi (Outcome (..), Plan (..), Warning (..))
import Airtight.Answer (answer)
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import qualified Airtight.Deriving as Deriving
import Airtight.Encode (Header (..), withRequest)
import qualified Airtight.Engine as Engine
import Airtight.Lower (declarations, definedBy, relevantBindings)
import Airtight.Session (newSession, spanAt)
import Control.Monad (forM_, unless)
import Data.Maybe (listToMaybe, maybeToList)
import GHC.Fingerprint (fingerprintString)
import GHC.Tc.Types (TcGblEnv (tcg_keep), TcM)
import GHC.Tc.Utils.Monad (readTcRef, setGblEnv)
import System.IO (hPutStrLn, stderr)

-- | Options go after @-fplugin-opt=Airtight:@, and are described in @docs/options.md@:
-- @oracle=smt@, @oracle=structural@, @assume=lawful@, @keep-catch-alls@, @audit@, @inspect@,
-- @report=DIR@, @report-only@, @dump=DIR@, @stats@ and @fault=KIND@.
--
-- A module is recompiled when the options or the engine change, and not otherwise.
plugin :: Plugin
plugin =
  Compat.takeOver
    defaultPlugin
      { renamedResultAction = \_ env group -> (env, group) <$ Deriving.note env group,
        typeCheckResultAction = check,
        pluginRecompile =
          \options -> MaybeRecompile . fingerprintString . show . (: options) <$> Engine.buildId
      }

check :: [CommandLineOption] -> ModSummary -> TcGblEnv -> TcM TcGblEnv
check options summary unmarked = do
  derived <- Deriving.derivedIn unmarked
  env <- Deriving.mark derived unmarked
  plan <- liftIO (Engine.plan options)
  let flags = [(name, flag) | (name, flag) <- Compat.checkerFlags, wopt flag (ms_hspp_opts summary)]
  unless (null flags && not (wantsOutput plan)) . setGblEnv env $ do
    let header = Header {headerOptions = options, headerSummary = summary, headerFlags = map fst flags}
    let bindings = relevantBindings plan (Deriving.spansOf derived) env
    session <- newSession env (definedBy bindings)
    kept <- readTcRef (tcg_keep env)
    let trees = declarations plan (ms_hspp_opts summary) env kept bindings
    (failures, outcome) <- liftIO (withRequest session header trees (Engine.check (answer session)))
    let ofEngine = L (moduleStart summary) <$> maybeToList (outcomeError outcome)
    forM_ (failures ++ ofEngine) $ \(L place cause) ->
      Compat.warn place (snd <$> listToMaybe flags) 0 (unchecked cause)
    forM_ (outcomeWarnings outcome) $ \warning -> do
      place <- liftIO (spanAt session (warningPlace warning))
      let flag = lookup (warningFlag warning) flags
      Compat.warn place flag (warningCode warning) (warningText warning)
    unless (null (outcomeText outcome)) . liftIO $ hPutStrLn stderr (outcomeText outcome)
  pure env

-- | The one warning that the engine cannot word, since it never saw the code.
unchecked :: String -> String
unchecked cause =
  unlines
    [ "Pattern match was not checked, and may be non-exhaustive",
      "This goes for every match here. Cause: " ++ cause,
      "To report this, attach the module's source to an Airtight bug report."
    ]

moduleStart :: ModSummary -> SrcSpan
moduleStart summary = maybe noSrcSpan start (ml_hs_file (ms_location summary))
  where
    start file = srcLocSpan (mkSrcLoc (mkFastString file) 1 1)
