-- | A whole module as untyped Core, for the audit's prover. The engine's @summary.rs@ has the format.
module Airtight.Summary (core) where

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
import GHC.Data.Bag (bagToList, filterBag, mapBag)
import GHC.Data.OrdList (fromOL)
import GHC.Hs (ForeignDecl (..), ImportDecl (ideclName))
import GHC.HsToCore.Binds (dsTopLHsBinds)
import GHC.HsToCore.Expr (dsExpr)
import GHC.HsToCore.Monad (DsM)
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Tc.Types.Evidence (HsWrapper (WpLet), TcEvBinds (EvBinds))

core :: Session -> Json
core session = array $ do
  bindings <- liftIO (inDs session (desugar env))
  tables <- liftIO newTables
  writer <- liftIO (newWriter tables (mkVarSet (map fst bindings)))
  string (unitString (moduleUnit (tcg_mod env)))
  bodies <- array (mapM (term writer . snd) bindings)
  list (\(it, body) -> array (symbol tables it >> int body)) (zip (map fst bindings) bodies)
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

desugar :: TcGblEnv -> DsM [(Id, CoreExpr)]
desugar env = do
  evidence <- Compat.wrapped (WpLet (EvBinds (tcg_ev_binds env))) unitExpr
  bindings <- dsTopLHsBinds (mapBag locate (filterBag (not . describesType . unLoc) (tcg_binds env)))
  pure (bound evidence ++ fromOL bindings)
  where
    bound (Let group rest) = flattenBinds [group] ++ bound rest
    bound _ = []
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
