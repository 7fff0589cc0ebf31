-- | Takes one type-checked module through the stages, and emits what comes back.
module Airtight.Check (check) where

import Airtight.Abi (Outcome (..), Plan (..), Warning (..))
import Airtight.Answer (answer)
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Configuration (configurationOf)
import qualified Airtight.Deriving as Deriving
import Airtight.Encode (Header (..), Request (..), withRequest)
import qualified Airtight.Engine as Engine
import Airtight.Lower (declarations, definedBy, moduleContext, relevantBindings)
import qualified Airtight.Offer as Offer
import Airtight.Outline (newOutline)
import Airtight.Session (newSession, spanAt)
import Airtight.Splices (splicesIn)
import Control.Monad (forM_, unless)
import Data.Maybe (listToMaybe, maybeToList)
import GHC.Tc.Types (TcGblEnv (tcg_keep), TcM)
import GHC.Tc.Utils.Monad (readTcRef, setGblEnv)
import System.IO (hPutStrLn, stderr)
import System.IO.Unsafe (unsafeInterleaveIO)

check :: [CommandLineOption] -> ModSummary -> TcGblEnv -> TcM TcGblEnv
check options summary unmarked = do
  derived <- Deriving.derivedIn unmarked
  plan <- liftIO (Engine.plan options)
  let env = Deriving.mark derived unmarked
      flags = [(name, flag) | (name, flag) <- Compat.checkerFlags, wopt flag (ms_hspp_opts summary)]
      unlessIdle work = if null flags && not (wantsOutput plan) then pure env else setGblEnv env work
  unlessIdle $ do
    let header = Header {headerOptions = options, headerSummary = summary, headerFlags = map fst flags}
        bindings = relevantBindings plan (Deriving.spansOf derived) env
    configuration <- liftIO (configurationOf summary)
    session <- newSession env (definedBy configuration env bindings)
    splices <- splicesIn env
    kept <- readTcRef (tcg_keep env)
    outline <- liftIO (unsafeInterleaveIO (newOutline session (ms_hspp_opts summary) (map getLoc splices)))
    consulted <- liftIO Offer.newConsulted
    let context = moduleContext plan (ms_hspp_opts summary) configuration env kept
        trees = declarations context env bindings splices
        consult request
          -- An option may ask for a report or for figures, even of a module with no match.
          | nothingToCheck request && null options = pure Nothing
          | otherwise = Just <$> Engine.check (answer session outline consulted) (requestBytes request)
    (failures, outcome) <- liftIO (withRequest session header trees consult)
    let ofEngine = L (moduleStart summary) <$> maybeToList (outcomeError =<< outcome)
    forM_ (failures ++ ofEngine) $ \(L place cause) ->
      Compat.warn place (snd <$> listToMaybe flags) 0 (unchecked cause)
    forM_ (foldMap outcomeWarnings outcome) $ \warning -> do
      place <- liftIO (spanAt session (warningPlace warning))
      let flag = lookup (warningFlag warning) flags
      Compat.warn place flag (warningCode warning) (warningText warning)
    let notes = foldMap outcomeText outcome
    unless (null notes) (liftIO (hPutStrLn stderr notes))
    offering <- if wantsOffer plan then Offer.make session bindings env else pure env
    liftIO (Offer.dependOn consulted offering)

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
