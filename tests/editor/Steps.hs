{-# LANGUAGE CPP #-}

-- | What Haskell Language Server asks of GHC for one version of one file, in its order and with its
-- flags. It never enters GHC's driver pipeline for a module.
module Steps (Checked (..), asServer, summarise, check, importing) where

import Control.Exception (throwIO)
import GHC
import GHC.Data.Bag (filterBag)
import GHC.Data.StringBuffer
import GHC.Driver.Config.Finder (initFinderOpts)
import GHC.Driver.Config.Parser (initParserOpts)
import GHC.Driver.Env
import GHC.Driver.Errors.Types
import GHC.Driver.Main
import GHC.Driver.Pipeline (preprocess)
import GHC.Driver.Session
import GHC.Fingerprint (getFileHash)
import GHC.Iface.Make (mkIfaceTc)
import qualified GHC.LanguageExtensions as Extension
import GHC.Parser.Header (getOptions)
import GHC.Runtime.Loader (initializePlugins)
import GHC.Types.Error
import GHC.Types.SourceError (mkSrcErr)
import GHC.Types.SourceFile (HscSource (HsSrcFile))
import GHC.Unit.Env (addHomeModInfoToHug)
import GHC.Unit.Finder (mkHomeModLocation)
import GHC.Unit.Home (mkHomeModule)
import GHC.Unit.Home.ModInfo
import GHC.Unit.Module.Graph
import System.FilePath (takeBaseName)

data Checked = Checked
  { summary :: ModSummary,
    -- | What the editor shows.
    shown :: Messages GhcMessage,
    interface :: HomeModInfo
  }

-- | What the server makes of a project's flags.
asServer :: DynFlags -> DynFlags
asServer flags =
  lenient . (`gopt_unset` Opt_WriteInterface) $
    foldl
      gopt_set
      (updOptLevel 0 flags) {ghcLink = LinkInMemory, backend = noBackend, ghcMode = CompManager}
      [Opt_Haddock, Opt_IgnoreInterfacePragmas, Opt_IgnoreOptimChanges]

lenient :: DynFlags -> DynFlags
lenient flags = foldl wopt_unset_fatal (gopt_unset flags Opt_WarnIsError) [toEnum 0 ..]

-- | Reads the pragmas and loads the plugins. The text comes from the second path, which stands for
-- the editor's buffer. The summary names the file alone, even as the preprocessor's output.
summarise :: HscEnv -> FilePath -> FilePath -> IO (HscEnv, ModSummary)
summarise session file buffer = do
  written <- hGetStringBuffer buffer
  first <- withPragmas written session
  (contents, env) <-
    if xopt Extension.Cpp (hsc_dflags first)
      then preprocessed written >>= \output -> (,) output <$> withPragmas output first
      else pure (written, first)
  hash <- getFileHash buffer
  let name = mkModuleName (takeBaseName file)
  pure . (,) env $
    ModSummary
      { ms_mod = mkHomeModule (hsc_home_unit env) name,
        ms_hsc_src = HsSrcFile,
        ms_location = mkHomeModLocation (initFinderOpts (hsc_dflags env)) name file,
        ms_hs_hash = hash,
        ms_obj_date = Nothing,
        ms_dyn_obj_date = Nothing,
        ms_iface_date = Nothing,
        ms_hie_date = Nothing,
        ms_srcimps = [],
        ms_textual_imps = [],
        ms_ghc_prim_import = False,
        ms_parsed_mod = Nothing,
        ms_hspp_file = file,
        ms_hspp_opts = hsc_dflags env,
        ms_hspp_buf = Just contents
      }
  where
    withPragmas text env = do
      let flags = hsc_dflags env
      (own, _, _) <- parseDynamicFilePragma flags (snd (getOptions (initParserOpts flags) text file))
      hscUpdateFlags lenient <$> initializePlugins (hscSetFlags own env)
    preprocessed text =
      either (throwIO . mkSrcErr . fmap GhcDriverMessage) (hGetStringBuffer . snd)
        =<< preprocess session file (Just text) Nothing

-- | Lets a module import those that have been checked.
importing :: [Checked] -> ModSummary -> HscEnv -> HscEnv
importing others own env =
  foldl (\it other -> hscUpdateHUG (addHomeModInfoToHug (interface other)) it) env {hsc_mod_graph = graph} others
  where
    graph = mkModuleGraph (ModuleNode (map (NodeKey_Module . msKey) below) own : map (ModuleNode []) below)
    below = map summary others

-- | Type-checks with errors deferred, and then desugars in the session that it was given.
check :: HscEnv -> ModSummary -> IO Checked
check session original = do
  parsed <- hscParse session original
  loaded <- initializePlugins (hscSetFlags (ms_hspp_opts original) session)
  let flags = deferring (hsc_dflags loaded)
      current = original {ms_hspp_opts = flags}
      env = hscSetFlags flags session
  (typed, ofTypes) <- runHsc' (hscSetFlags flags loaded) (tcRnModule' current True parsed)
  (_, ofCore) <-
    runHsc' (hscSetFlags (forCore flags) session) $
      hscSimplify' [] =<< hscDesugar' (ms_location current) typed
  details <- makeSimpleDetails (hsc_logger env) typed
  iface <- mkIfaceTc env Sf_None details current Nothing typed
  pure
    Checked
      { summary = original,
        shown = mkMessages (filterBag isShown (getMessages ofTypes)) <> ofCore,
        interface = HomeModInfo iface details emptyHomeModInfoLinkable
      }
  where
    -- The type checker's warning is hidden if its flag was off before the server turned any on.
    isShown message = case diagnosticReason (errMsgDiagnostic message) of
      WarningWithFlag flag -> wopt flag (ms_hspp_opts original)
      _ -> True

deferring :: DynFlags -> DynFlags
deferring flags =
  foldl
    wopt_set
    (foldl gopt_set flags [Opt_DeferTypeErrors, Opt_DeferTypedHoles, Opt_DeferOutOfScopeVariables])
    [Opt_WarnDeferredTypeErrors, Opt_WarnTypedHoles, Opt_WarnDeferredOutOfScopeVariables]

forCore :: DynFlags -> DynFlags
#if MIN_VERSION_ghc(9,8,0)
forCore flags = gopt_unset flags {backend = interpreterBackend} Opt_InsertBreakpoints
#else
forCore = id
#endif
