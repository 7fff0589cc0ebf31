-- | A whole module as untyped Core, for the audit's prover. The engine's @summary.rs@ has the format.
module Airtight.Summary (core, part, evidenceIn, withEvidence, mentionedIn, describesType, usedUnseen) where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Compat.Module (exportedNames, usedImports)
import Airtight.Compat.Syntax (plain, ruleSides, viewBinding)
import Airtight.Json
import Airtight.Lower (silencedIn)
import Airtight.Lower.Binding (names)
import Airtight.Session (Session (..))
import Airtight.Summary.Locate (locate)
import Airtight.Summary.Tables
import Airtight.Summary.Term (newWriter, term)
import Airtight.View (Binding (Internal))
import Data.IORef (readIORef)
import Data.List (isPrefixOf)
import GHC.Core.InstEnv (instanceDFunId)
import GHC.Data.Bag (Bag, bagToList, filterBag, mapBag)
import GHC.Data.OrdList (fromOL)
import GHC.Hs (ForeignDecl (..), GhcTc, HsBind, ImportDecl (ideclName))
import GHC.HsToCore.Binds (dsTopLHsBinds)
import GHC.HsToCore.Expr (dsExpr)
import GHC.HsToCore.Monad (DsM)
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Tc.Types.Evidence (EvBind, HsWrapper (WpLet), TcEvBinds (EvBinds))

core :: Session -> Json
core session = array $ do
  bindings <- liftIO (inDs session (desugar env))
  tables <- liftIO (newTables OfGlobals)
  code tables (tcg_mod env) [] bindings
  list (name tables) (exportedNames env)
  list (name tables) =<< liftIO (inDs session (usedUnseen env))
  list (symbol tables . instanceDFunId) (tcg_insts env)
  optional (name tables) (tcg_main env)
  bool (not (null (tcg_fam_insts env)))
  list (location tables) [place | L place it <- written, silencedIn env (names it)]
  list (family tables) (filter isAlgTyCon (tcg_tcs env))
  contents tables
  list (string . moduleNameString . unLoc . ideclName . unLoc) (tcg_rn_imports env)
  list string =<< liftIO (readIORef (tcg_dependent_files env))
  where
    env = moduleEnv session
    written = map plain (bagToList (tcg_binds env))

-- | Some of a module's bindings, in the same format. It exports and declares nothing.
part :: Tables -> Module -> [(Id, CoreExpr)] -> Json
part tables home bindings = array $ do
  code tables home (filter (isExternalName . idName) (mentionedIn bindings)) bindings
  none >> none >> none >> null' >> bool False >> none >> none
  contents tables
  where
    none = array (pure ())

-- | Given the top-level variables that are used and left out.
code :: Tables -> Module -> [Id] -> [(Id, CoreExpr)] -> Json
code tables home others bindings = do
  writer <- liftIO (newWriter tables (mkVarSet (others ++ map fst bindings)))
  string (unitString (moduleUnit home))
  bodies <- array (mapM (term writer . snd) bindings)
  list (\(it, body) -> array (symbol tables it >> int body)) (zip (map fst bindings) bodies)

evidenceIn :: Bag EvBind -> DsM [(Id, CoreExpr)]
evidenceIn evidence = bound <$> Compat.wrapped (WpLet (EvBinds evidence)) unitExpr
  where
    bound (Let group rest) = flattenBinds [group] ++ bound rest
    bound _ = []

-- | The module's own top-level variables among those that the bindings use.
mentionedIn :: [(Id, CoreExpr)] -> [Id]
mentionedIn = exprsSomeFreeVarsList isLocalId . map snd

-- | The bindings, and the dictionaries that they need from the top level.
withEvidence :: VarEnv CoreExpr -> [(Id, CoreExpr)] -> [(Id, CoreExpr)]
withEvidence _ [] = []
withEvidence evidence bindings = bindings ++ withEvidence (delVarEnvList evidence (map fst needed)) needed
  where
    needed = [(it, value) | it <- mentionedIn bindings, Just value <- [lookupVarEnv evidence it]]

desugar :: TcGblEnv -> DsM [(Id, CoreExpr)]
desugar env = do
  evidence <- evidenceIn (tcg_ev_binds env)
  bindings <- dsTopLHsBinds (mapBag locate (filterBag (not . describesType . unLoc) (tcg_binds env)))
  pure (evidence ++ fromOL bindings)

-- | What GHC adds for @Typeable@, which uses nothing of the programmer's.
describesType :: HsBind GhcTc -> Bool
describesType binding = case viewBinding binding of
  Internal it _ -> any (`isPrefixOf` getOccString it) ["$tc", "$trModule", "$krep"]
  _ -> False

-- | What can be used with no call to show for it: by foreign code, a rule, a quote or a splice.
usedUnseen :: TcGblEnv -> DsM [Name]
usedUnseen env = do
  generatesCode <- liftIO (readIORef (tcg_th_used env))
  kept <- liftIO (nameSetElemsStable <$> readIORef (tcg_keep env))
  imports <- liftIO (usedImports <$> readIORef (tcg_used_gres env))
  rules <- mapM (dsExpr . unLoc) (concatMap ruleSides (tcg_rules env))
  pure (foreigns ++ kept ++ concat [imports | generatesCode] ++ map nameOf (exprsSomeFreeVarsList isId rules))
  where
    foreigns = [idName (unLoc it) | L _ ForeignExport {fd_name = it} <- tcg_fords env]
    nameOf it = maybe (idName it) getName (isDataConId_maybe it)
