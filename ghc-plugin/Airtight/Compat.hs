{-# LANGUAGE CPP #-}
{-# LANGUAGE TypeFamilies #-}

-- | One set of names for the parts of GHC's API that differ between 9.0, 9.6 and 9.10.
-- The syntax tree has a module of its own, "Airtight.Compat.Syntax".
module Airtight.Compat
  ( -- * The driver
    takeOver,
    checkerFlags,
    warn,
    renderer,
    isSourceOf,

    -- * The desugarer
    desugarer,
    wrapped,
    completeSets,
    matcherOf,
    alternative,

    -- * Types
    consistent,
    normalise,
    isUnlifted,
  )
where

import Airtight.Compat.Ghc
import Control.Monad (join)
import Data.Word (Word32)
import GHC.Core.ConLike (ConLike)
import GHC.Core.PatSyn (PatSyn, patSynMatcher)
import GHC.Data.Bag (listToBag)
import qualified GHC.Data.EnumSet as EnumSet
import GHC.HsToCore.Binds (dsHsWrapper)
import GHC.HsToCore.Monad
import GHC.Tc.Solver
import GHC.Tc.Types.Evidence (HsWrapper)
import GHC.Tc.Utils.Monad
#if MIN_VERSION_ghc(9,6,0)
import Control.Monad (when)
import Data.Maybe (fromMaybe, isJust)
import GHC.Data.Bag (filterBag)
import GHC.Driver.Hooks (Hooks (dsForeignsHook, runMetaHook, runPhaseHook))
import GHC.Driver.Pipeline.Execute (runPhase)
import GHC.Driver.Pipeline.Phases (PhaseHook (..), TPhase (T_HscPostTc))
import GHC.Fingerprint (getFileHash)
import GHC.HsToCore.Errors.Types (DsMessage (DsMaxPmCheckModelsReached))
import GHC.HsToCore.Foreign.Decl (dsForeigns)
import GHC.HsToCore.Types (DsGblEnv (ds_mod, ds_msgs), DsLclEnv)
import GHC.Tc.Errors.Types (mkTcRnUnknownMessage)
import GHC.Tc.Gen.Splice (defaultRunMeta)
import GHC.Tc.Solver.InertSet (emptyInert)
import GHC.Types.CompleteMatch (CompleteMatch (..))
import GHC.Types.Error
import GHC.Types.Unique.DSet (uniqDSetToList)
import GHC.Unit.Home.ModInfo (HomeModInfo (hm_details), filterHpt)
import GHC.Unit.Module.ModDetails (ModDetails (md_complete_matches))
#else
import Data.List (partition)
import qualified Data.Set as Set
import GHC.Core.FamInstEnv (normaliseType)
import GHC.Core.Predicate (EqRel (NomEq), Pred (EqPred), classifyPredType)
import GHC.Tc.Instance.Family (tcGetFamInstEnvs)
#endif

-- | The warnings that GHC's own checker gives, those that this compiler has.
checkerFlags :: [(String, WarningFlag)]
checkerFlags =
  [(flagSpecName spec, flagSpecFlag spec) | spec <- wWarningFlags, flagSpecName spec `elem` names]
  where
    names =
      [ "incomplete-patterns",
        "incomplete-uni-patterns",
        "incomplete-record-updates",
        "overlapping-patterns",
        "redundant-bang-patterns",
        "incomplete-record-selectors"
      ]

withoutChecker :: DynFlags -> DynFlags
withoutChecker flags =
  flags {warningFlags = foldr (EnumSet.delete . snd) (warningFlags flags) checkerFlags}

-- | The plugin only reads, so it need not cost a module its safety. That cannot be said of others.
trusted :: DynFlags -> DynFlags
trusted flags
  | all (== airtight) (pluginModNames flags) = gopt_set flags Opt_PluginTrustworthy
  | otherwise = flags

airtight :: ModuleName
airtight = mkModuleName "Airtight"

paragraph :: String -> SDoc
paragraph = vcat . map text . lines

-- | The desugarer's environment. Nothing done in it is seen by the real desugarer, warnings included.
desugarer :: TcM (Maybe (Env DsGblEnv DsLclEnv))
desugarer = do
  costCentres <- newMutVar =<< readMutVar . tcg_cc_st =<< getGblEnv
  compiler <- getTopEnv
  -- To list the COMPLETE pragmas, GHC would sort all the modules that it has compiled so far.
  let withTop = updTopEnv . const
      enter = withTop (onlyWithCompleteSets compiler) (enterDs (withTop compiler (silently getEnv)))
  updGblEnv (\env -> env {tcg_cc_st = costCentres}) (join . fst <$> tryTc enter)

#if MIN_VERSION_ghc(9,6,0)
-- | Turns GHC's checker off for the desugarer alone. Doing so for the whole session would lose
-- the flags in modules' pragmas.
takeOver :: Plugin -> Plugin
takeOver plugin = plugin {driverPlugin = \_ env -> pure (install env)}
  where
    install env =
      hscUpdateFlags trusted $
        env {hsc_hooks = hooked (hsc_hooks env), hsc_plugins = unhashed (once (hsc_plugins env))}
    hooked hooks =
      hooks
        { runPhaseHook = Just (quiet (runPhaseHook hooks)),
          runMetaHook = Just (\request -> quietSplice . fromMaybe defaultRunMeta (runMetaHook hooks) request),
          dsForeignsHook = Just (\foreigns -> retract >> within hooks (dsForeigns foreigns))
        }
    within hooks = updTopEnv (\env -> env {hsc_hooks = hooks})
    quiet previous = case previous of
      Nothing -> PhaseHook (runPhase . silence)
      Just (PhaseHook run) -> PhaseHook (run . silence)

-- | GHC runs a plugin as often as it is named. The later copies stay, idle, or it would load them again.
once :: Plugins -> Plugins
once loaded = case break isOurs (loadedPlugins loaded) of
  (before, first : after) -> loaded {loadedPlugins = before ++ first : map idle after}
  _ -> loaded
  where
    isOurs = (== airtight) . lpModuleName
    idle it
      | isOurs it = it {lpPlugin = (lpPlugin it) {paPlugin = defaultPlugin {pluginRecompile = purePlugin}}}
      | otherwise = it

-- | For its recompilation check GHC hashes every library that a plugin links, its own among them,
-- which takes longer than compiling a small module. Our fingerprint already covers our code.
unhashed :: Plugins -> Plugins
unhashed loaded
  | all ((== airtight) . lpModuleName) (loadedPlugins loaded) = loaded {loadedPluginDeps = loadedPluginDeps emptyPlugins}
  | otherwise = loaded

silence :: TPhase result -> TPhase result
silence (T_HscPostTc env summary result messages hash)
  | airtight `elem` pluginModNames flags =
    T_HscPostTc (hscUpdateFlags withoutChecker env) quiet result messages hash
  where
    quiet = summary {ms_hspp_opts = withoutChecker flags}
    flags = ms_hspp_opts summary
silence phase = phase

-- | The type checker desugars a splice by itself.
quietSplice :: TcM a -> TcM a
quietSplice run = do
  ours <- isChecked . tcg_mod <$> getGblEnv <*> getDynFlags
  if ours then updTopFlags withoutChecker run else run

-- | The plugin sees nothing of what is typed at GHCi's prompt.
isChecked :: Module -> DynFlags -> Bool
isChecked home flags = airtight `elem` pluginModNames flags && not (isInteractiveModule home)

-- | Takes back what GHC's checker said of the module's bindings. The desugarer offers one hook, for
-- foreign declarations, and calls it after the bindings whether or not there are any.
--
-- This is for Haskell Language Server, which calls the desugarer itself, so that 'silence' never runs.
-- Nor can the flags be turned off beforehand: it would hide our warnings, which bear them too.
-- Rewrite rules are desugared after the hook, so what GHC says of those stays.
retract :: DsM ()
retract = do
  env <- getGblEnv
  flags <- getDynFlags
  when (isChecked (ds_mod env) flags) $
    updTcRef (ds_msgs env) (mkMessages . filterBag (not . isCheckers . errMsgDiagnostic) . getMessages)
  where
    isCheckers DsMaxPmCheckModelsReached {} = True
    isCheckers message = diagnosticReason message `elem` map (WarningWithFlag . snd) checkerFlags

data Message = Message (Maybe WarningFlag) Word32 String

warn :: SrcSpan -> Maybe WarningFlag -> Word32 -> String -> TcM ()
warn place flag code =
  setSrcSpan place . setErrCtxt [] . addDiagnostic . mkTcRnUnknownMessage . Message flag code

instance Diagnostic Message where
  type DiagnosticOpts Message = NoDiagnosticOpts
  diagnosticMessage _ (Message _ _ message) = mkSimpleDecorated (paragraph message)
  diagnosticReason (Message flag _ _) = maybe WarningWithoutFlag WarningWithFlag flag
  diagnosticHints _ = []
  diagnosticCode (Message _ code _) =
    if code == 0 then Nothing else Just (DiagnosticCode "GHC" (fromIntegral code))
#if !MIN_VERSION_ghc(9,8,0)
  defaultDiagnosticOpts = NoDiagnosticOpts
#endif

renderer :: TcM (SDoc -> String)
renderer = showSDocForUser <$> getDynFlags <*> (hsc_units <$> getTopEnv) <*> getNamePprCtx

-- | Whether the file holds the text that is being compiled. An editor's buffer may differ from it.
isSourceOf :: ModSummary -> FilePath -> IO Bool
isSourceOf summary file = (== ms_hs_hash summary) <$> getFileHash file

onlyWithCompleteSets :: HscEnv -> HscEnv
onlyWithCompleteSets = hscUpdateHPT_lazy (filterHpt (not . null . md_complete_matches . hm_details))

silently :: DsM a -> DsM a
silently = updTopFlags (\flags -> flags {warningFlags = EnumSet.empty})

enterDs :: DsM a -> TcM (Maybe a)
enterDs = fmap snd . initDsTc

-- | The @COMPLETE@ sets that a pragma does not restrict to some other type constructor.
completeSets :: [TyCon] -> DsM [[ConLike]]
completeSets tyCons =
  map (uniqDSetToList . cmConLikes) . filter (all (`elem` tyCons) . cmResultTyCon)
    <$> dsGetCompleteMatches

matcherOf :: PatSyn -> Id
matcherOf synonym = let (name, ty, _) = patSynMatcher synonym in mkVanillaGlobal name ty

alternative :: CoreAlt -> (AltCon, [Var], CoreExpr)
alternative (Alt test binders body) = (test, binders, body)

consistent :: [EvVar] -> TcM Bool
consistent = fmap isJust . tcCheckGivens emptyInert . listToBag

normalise :: [EvVar] -> Type -> TcM Type
normalise givens ty = maybe (pure ty) (`tcNormalise` ty) =<< tcCheckGivens emptyInert (listToBag givens)

-- | Only if that is certain.
isUnlifted :: Type -> Bool
isUnlifted = not . mightBeLiftedType
#else
-- | This runs for each module, whose own flags survive in its summary. GHCi also runs it once for
-- the session, where no flag may be lost: there the plugin steps aside, to be loaded again later.
takeOver :: Plugin -> Plugin
takeOver plugin = plugin {dynflagsPlugin = \_ flags -> pure (adjust flags)}
  where
    adjust flags = if isForModule flags then install flags else unload flags
    -- The driver adds the module's own folder to the include path.
    isForModule = not . null . driversIncludes . includePaths
    install = asStatic . trusted . withoutChecker
    unload flags = flags {cachedPlugins = filter ((/= airtight) . lpModuleName) (cachedPlugins flags)}

-- | This compiler hashes a loaded plugin's libraries again for every module, which costs more than
-- all the checking. A static plugin is not hashed, and its own fingerprint covers its code.
asStatic :: DynFlags -> DynFlags
asStatic flags =
  flags
    { cachedPlugins = others,
      pluginModNames = filter (/= airtight) (pluginModNames flags),
      staticPlugins = map static (take 1 own) ++ staticPlugins flags
    }
  where
    (own, others) = partition ((== airtight) . lpModuleName) (cachedPlugins flags)
    static (LoadedPlugin (PluginWithArgs loaded options) home) =
      let action arguments summary =
            fmap (dependOn home) . typeCheckResultAction loaded arguments summary
       in StaticPlugin (PluginWithArgs loaded {typeCheckResultAction = action} options)
    -- Without this the recompilation check takes the plugin's package for a new import, every time.
    dependOn home env =
      let unit = Set.singleton (toUnitId (moduleUnit (mi_module home)))
       in env {tcg_imports = tcg_imports env `plusImportAvails` emptyImportAvails {imp_dep_pkgs = unit}}

warn :: SrcSpan -> Maybe WarningFlag -> Word32 -> String -> TcM ()
warn place flag _ = addWarnAt (maybe NoReason Reason flag) place . paragraph

renderer :: TcM (SDoc -> String)
renderer = getDynFlags >>= \flags -> showSDocForUser flags <$> getPrintUnqualified flags

-- | The plugin does not run in an editor on this compiler.
isSourceOf :: ModSummary -> FilePath -> IO Bool
isSourceOf _ _ = pure True

onlyWithCompleteSets :: HscEnv -> HscEnv
onlyWithCompleteSets env = env {hsc_HPT = filterHpt (not . null . md_complete_sigs . hm_details) (hsc_HPT env)}

silently :: DsM a -> DsM a
silently = updTopEnv (\env -> env {hsc_dflags = (hsc_dflags env) {warningFlags = EnumSet.empty}})

enterDs :: DsM a -> TcM (Maybe a)
enterDs = fmap Just . initDsTc

-- | The @COMPLETE@ sets for any of these type constructors.
completeSets :: [TyCon] -> DsM [[ConLike]]
completeSets tyCons =
  mapM (mapM dsLookupConLike . completeMatchConLikes) . concat =<< mapM dsGetCompleteMatches tyCons

matcherOf :: PatSyn -> Id
matcherOf = fst . patSynMatcher

alternative :: CoreAlt -> (AltCon, [Var], CoreExpr)
alternative = id

consistent :: [EvVar] -> TcM Bool
consistent = tcCheckSatisfiability . listToBag

-- | This solver only substitutes variables. Families are reduced apart, and so are givens such as
-- @F a ~ Int@.
normalise :: [EvVar] -> Type -> TcM Type
normalise givens ty = do
  instances <- tcGetFamInstEnvs
  let reduce = fmap (snd . normaliseType instances Nominal) . tcNormalise (listToBag givens)
      stated = [(left, right) | EqPred NomEq left right <- map (classifyPredType . varType) givens]
      sides = stated ++ [(right, left) | (left, right) <- stated]
  rules <- sequence [(,) <$> reduce from <*> reduce to | (from, to) <- sides, isFamily from]
  let rewrite it =
        case [to | (from, to) <- rules, isFamily from, not (isFamily to), from `eqType` it] of
          to : _ -> to
          [] | TyConApp tyCon arguments <- it -> mkTyConApp tyCon (map rewrite arguments)
          [] -> it
      settle :: Int -> Type -> TcM Type
      settle rounds it = do
        next <- reduce (rewrite it)
        if rounds == 0 || null givens || next `eqType` it then pure next else settle (rounds - 1) next
  settle 8 ty
  where
    isFamily = any isTypeFamilyTyCon . tyConAppTyCon_maybe

-- | Only if that is certain.
isUnlifted :: Type -> Bool
isUnlifted ty = isLiftedType_maybe ty == Just False
#endif

#if !MIN_VERSION_ghc(9,6,0)
driversIncludes :: IncludeSpecs -> [FilePath]
#if MIN_VERSION_ghc(9,0,2)
driversIncludes = includePathsQuoteImplicit
#else
driversIncludes = includePathsQuote
#endif
#endif

wrapped :: HsWrapper -> CoreExpr -> DsM CoreExpr
#if MIN_VERSION_ghc(9,10,0)
wrapped wrapper inner = dsHsWrapper wrapper (pure . ($ inner))
#else
wrapped wrapper inner = ($ inner) <$> dsHsWrapper wrapper
#endif
