-- | Prepares a module for @airtight audit --run@, in the command's own build: each place is marked,
-- so that an exception tells where it began, and each branch is counted.
--
-- Under @mark=DIR@ the plugin does this and nothing else. @DIR/MODULE.plan@ says what to number.
module Airtight.Run.Mark (requested, markPlaces, countBranches) where

import Airtight.Compat.Ghc
import Airtight.Compat.Module (mapAlternative)
import Airtight.Run.Blame (Marked, elsewhere)
import Airtight.Summary.Locate (locate)
import Control.Monad (forM, (<=<))
import Data.Data (Data, Proxy (Proxy), Typeable, cast, gmapM, tyConPackage, typeRep, typeRepTyCon)
import Data.IORef
import Data.List (stripPrefix)
import qualified Data.Map as Map
import Data.Maybe (fromMaybe, listToMaybe, mapMaybe)
import GHC.Builtin.Types.Prim (alphaTy, alphaTyVar, betaTy, betaTyVar)
import GHC.Core.InstEnv (instanceDFunId)
import GHC.Core.Predicate (isEvVarType)
import GHC.Data.Bag (listToBag, mapBagM, unionBags)
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Tc.Types.Evidence (EvTerm (EvExpr), HsWrapper, mkGivenEvBind)

-- | The number of the place at each file, line and column, and that of each declaration's first branch.
type Plan = ([((String, Int, Int), Int)], [(String, Int)])

requested :: [CommandLineOption] -> Maybe FilePath
requested = listToMaybe . mapMaybe (stripPrefix "mark=")

fileOf :: FilePath -> Module -> String -> FilePath
fileOf folder home extension = folder ++ "/" ++ moduleNameString (moduleName home) ++ extension

readPlan :: FilePath -> Module -> IO Plan
readPlan folder home = readIO =<< readFile (fileOf folder home ".plan")

-- | Each use at a place becomes a new variable, whose Core goes among the module's evidence.
markPlaces :: FilePath -> TcGblEnv -> IO TcGblEnv
markPlaces folder env = do
  places <- Map.fromList . fst <$> readPlan folder (tcg_mod env)
  writeFile (fileOf folder (tcg_mod env) ".spans") (unlines (definitions env))
  added <- newIORef []
  let replace used
        | isId used && isExternalName (idName used) && not (isDataOcc (getOccName used)),
          RealSrcSpan at _ <- getSrcSpan used,
          Just place <- Map.lookup (unpackFS (srcSpanFile at), srcSpanStartLine at, srcSpanStartCol at) places = do
          supply <- mkSplitUniqSupply 'k'
          let (own, value) = initUs_ supply ((,) <$> local (idType used) <*> through place (Var used))
          own <$ modifyIORef added (mkGivenEvBind own (EvExpr value) :)
        | otherwise = pure used
  bindings <- if null places then pure (tcg_binds env) else mapBagM (variables replace . locate) (tcg_binds env)
  evidence <- listToBag <$> readIORef added
  pure env {tcg_binds = bindings, tcg_ev_binds = tcg_ev_binds env `unionBags` evidence}

-- | The position of each top-level name, then the code points of that name and of its file.
definitions :: TcGblEnv -> [String]
definitions env =
  [ show (map ($ at) corners : map (map fromEnum) [getOccString it, unpackFS (srcSpanFile at)])
    | it <- map getName (nonDetEltsUFM (tcg_type_env env)) ++ map (getName . instanceDFunId) (tcg_insts env),
      RealSrcSpan at _ <- [getSrcSpan it]
  ]
  where
    corners = [srcSpanStartLine, srcSpanStartCol, srcSpanEndLine, srcSpanEndCol]

variables :: Data node => (Var -> IO Var) -> node -> IO node
variables visit node
  | Just it <- cast node = fromMaybe node . cast <$> visit it
  | is (Proxy :: Proxy Type) || is (Proxy :: Proxy HsWrapper) || is (Proxy :: Proxy SrcSpan) = pure node
  | is (Proxy :: Proxy String) = pure node
  | otherwise = gmapM (variables visit) node
  where
    is :: Typeable other => Proxy other -> Bool
    is = (== typeRep [node]) . typeRep

local :: MonadUnique m => Type -> m Id
local = mkSysLocalM (fsLit "marked") manyDataConTy

-- | A function that is marked once it has all the arguments that its type shows.
through :: Int -> CoreExpr -> UniqSM CoreExpr
through place function = go [] function (exprType function)
  where
    go arguments call ty = case ty of
      _ | Just expanded <- coreView ty -> go arguments call expanded
      ForAllTy binder rest ->
        let it = binderVar binder in Lam it <$> go arguments (App call (Type (lifted it))) rest
      FunTy {ft_arg = wanted, ft_res = rest} | isLifted wanted -> do
        it <- local wanted
        -- What a function argument throws is not the fault of the function that calls it.
        given <- if isFunTy wanted && place /= elsewhere then through elsewhere (Var it) else pure (Var it)
        Lam it <$> go ([Var it | not (isEvVarType wanted)] ++ arguments) (App call given) rest
      _
        | isLifted ty -> mark arguments call
        | isTyVarTy ty -> (\it -> mkWildCase it (unrestricted unitTy) ty []) <$> mark arguments call
        | otherwise -> pure call
    isLifted = isLiftedTypeKind . typeKind
    -- A function that gives a result of any representation, as @error@ does, never returns.
    lifted it
      | isRuntimeRepVar it = liftedRepTy
      | anyVarSet isRuntimeRepVar (tyCoVarsOfType (tyVarKind it)) = unitTy
      | otherwise = mkTyVarTy it
    mark arguments call = do
      let given = mkCoreTup arguments
      marked <- runtime "marked" (mkSpecForAllTys [alphaTyVar, betaTyVar] (mkVisFunTysMany [intTy, alphaTy, betaTy] betaTy))
      pure (mkApps marked [Type (exprType given), Type (exprType call), number place, given, call])

number :: Int -> CoreExpr
number it = mkConApp intDataCon [Lit (mkLitIntUnchecked (toInteger it))]

-- | A function of "Airtight.Run.Blame". Only its symbol is needed, so its interface is never read.
runtime :: MonadUnique m => String -> Type -> m CoreExpr
runtime name ty = named <$> getUniqueM
  where
    named unique = Var (mkVanillaGlobal (mkExternalName unique home (mkVarOcc name) noSrcSpan) ty)
    home = mkModule (stringToUnit package) (mkModuleName "Airtight.Run.Blame")
    package = tyConPackage (typeRepTyCon (typeRep (Proxy :: Proxy Marked)))

countBranches :: FilePath -> CoreToDo
countBranches folder = CoreDoPluginPass "Airtight: count branches" $ \guts -> do
  declarations <- Map.fromList . snd <$> liftIO (readPlan folder (mg_module guts))
  counters <- liftIO (traverse newIORef declarations)
  probe <- runtime "probe" (mkVisFunTyMany intTy unitTy)
  -- Not GHC's wildcard, which a branch may be using.
  unused <- local unitTy
  let counted next body = do
        branch <- atomicModifyIORef' next (\it -> (it + 1, it))
        pure (mkDefaultCase (App probe (number branch)) unused body)
      declaration it = maybe pure (branches . counted) (Map.lookup (getOccString it) counters)
  bindings <- liftIO (mapM (values declaration) (mg_binds guts))
  pure guts {mg_binds = bindings}

values :: (Id -> CoreExpr -> IO CoreExpr) -> CoreBind -> IO CoreBind
values change (NonRec it value) = NonRec it <$> change it value
values change (Rec group) = Rec <$> forM group (\(it, value) -> (,) it <$> change it value)

-- | Changes each branch of each case that has several.
branches :: (CoreExpr -> IO CoreExpr) -> CoreExpr -> IO CoreExpr
branches change = go
  where
    go expression = case expression of
      App function argument -> App <$> go function <*> go argument
      Lam it body -> Lam it <$> go body
      Let group body -> Let <$> values (const go) group <*> go body
      Case subject it ty alternatives -> do
        let each = if length alternatives > 1 then change <=< go else go
        (\inner -> Case inner it ty) <$> go subject <*> mapM (mapAlternative each) alternatives
      Cast inner coercion -> (`Cast` coercion) <$> go inner
      Tick note inner -> Tick note <$> go inner
      _ -> pure expression
