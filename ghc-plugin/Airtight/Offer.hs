-- | The synonyms and small functions that a module offers to the prover, for the other modules of its
-- package.
--
-- Note [Where an offer is kept]
-- An offer is text in the module's interface, on the fixity of @$trModule@, a variable that every module
-- has and no program can name. A module that reads an offer counts that variable among those it uses. So
-- GHC checks it again when the offer changes, and leaves all other importers alone.
--
-- An interface that is thrown away with the process holds only a token, new at each check. The offer
-- waits here under that token, as bytes, which the collector does not copy. It is made only if some module
-- of the process imports this one.
module Airtight.Offer (make, Consulted, newConsulted, consult, dependOn) where

import Airtight.Buffer (withBuffer)
import Airtight.Compat.Ghc
import Airtight.Compat.Interface (carried, carrying, isThrownAway)
import Airtight.Compat.Module (exportedNames)
import Airtight.Compat.Syntax (desugarBinding, viewBinding)
import Airtight.Fault (attempt)
import Airtight.Json
import Airtight.Lower.Binding (exported)
import Airtight.Session (Session (..))
import Airtight.Summary (evidenceIn, mentionedIn, part, withEvidence)
import Airtight.Summary.Tables (Positions (OfNone), isBox, newTables)
import Airtight.View (Binding (Internal))
import Data.ByteString (ByteString, packCStringLen)
import Data.Foldable (toList)
import Data.IORef
import Data.List (isPrefixOf)
import qualified Data.Map.Strict as Map
import qualified Data.Unique as Token
import GHC.Builtin.Names (ioTyConKey)
import GHC.Core.Predicate (isEvVarType)
import GHC.Core.Stats (CoreStats (cs_tm), exprStats)
import qualified GHC.Foreign
import GHC.Hs (GhcTc, HsBind)
import GHC.Iface.Env (lookupOrig)
import GHC.Rename.Fixity (lookupFixityRn)
import GHC.Tc.Types (TcGblEnv (..), TcM)
import GHC.Tc.Utils.Monad (getTopEnv)
import System.IO (utf8)
import System.IO.Unsafe (unsafePerformIO)

-- | Each with its token.
waiting :: IORef (Map.Map Module (String, ByteString))
waiting = unsafePerformIO (newIORef Map.empty)
{-# NOINLINE waiting #-}

-- | Adds the module's offer to what its interface will hold. A fault costs only the offer.
make :: Session -> [Located (HsBind GhcTc)] -> TcGblEnv -> TcM TcGblEnv
make session written env = do
  isTransient <- isThrownAway <$> getDynFlags
  modules <- mgModSummaries . hsc_mod_graph <$> getTopEnv
  case tcg_tr_module env of
    Just carrier
      | not isTransient || any isImporter modules,
        not (null public) -> do
        let keep = if isTransient then putAside else GHC.Foreign.peekCStringLen utf8
            marked contents = extendNameEnv (tcg_fix_env env) (idName carrier) (FixItem (getOccName carrier) (carrying contents))
        outcome <- liftIO (attempt (withBuffer (\buffer -> keep =<< render buffer (code session (mkOccEnv small) public))))
        pure (either (const env) (\contents -> env {tcg_fix_env = marked contents}) outcome)
    _ -> pure env
  where
    isImporter = any ((== moduleName (tcg_mod env)) . unLoc . snd) . ms_textual_imps
    small = [(getOccName it, (it, binding)) | L place binding <- written, [it] <- [variables binding], isSmall place it]
    variables binding = case viewBinding binding of Internal {} -> []; _ -> exported binding
    putAside rendered = do
      token <- show . Token.hashUnique <$> Token.newUnique
      offer <- packCStringLen rendered
      token <$ atomicModifyIORef' waiting (\known -> (Map.insert (tcg_mod env) (token, offer) known, ()))
    public = [name | (name, (it, _)) <- small, isSynonym it || idName it `elemNameSet` exports]
    exports = mkNameSet (exportedNames env)

-- | In lines of source.
linesAllowed :: Id -> Int
linesAllowed it
  | isSynonym it = 30
  -- Its author wants callers to see it, and what it passes to its arguments shows in no type.
  | isInlinePragma (idInlinePragma it) && takesFunction (idType it) = 60
  | otherwise = 8
  where
    takesFunction ty = case dropForAlls ty of
      FunTy {ft_arg = argument, ft_res = rest} -> (isFunTy argument && not (isEvVarType argument)) || takesFunction rest
      _ -> False

isSmall :: SrcSpan -> Id -> Bool
isSmall place it
  | isDerivedOccName (getOccName it) = isSynonym it && fits
  | otherwise = fits && not (isRecordSelector it) && isTelling (nameModule_maybe (idName it)) (idType it)
  where
    fits = and [srcSpanEndLine real - srcSpanStartLine real < linesAllowed it | RealSrcSpan real _ <- [place]]

-- | A matcher or a builder.
isSynonym :: Id -> Bool
isSynonym it = isDerivedOccName (getOccName it) && any (`isPrefixOf` getOccString it) ["$m", "$b"]

-- | Whether a match could depend on what a function of this type returns, or on its not returning.
isTelling :: Maybe Module -> Type -> Bool
isTelling owner ty = case splitTyConApp_maybe (snd (splitPiTys ty)) of
  Just (tyCon, [result]) | getUnique tyCon == ioTyConKey -> isTyVarTy result || tyConAppTyCon_maybe result == Just unitTyCon
  Just (tyCon, _) ->
    isDataTyCon tyCon
      && (length (take 2 (tyConDataCons tyCon)) == 2 || isTupleTyCon tyCon || isBox tyCon || isOwn tyCon)
  Nothing -> True
  where
    isOwn tyCon = fmap moduleUnit (nameModule_maybe (getName tyCon)) == fmap moduleUnit owner

-- | The bindings of these names, and those that they mention.
code :: Session -> OccEnv (Id, HsBind GhcTc) -> [OccName] -> Json
code session bindings names = do
  tables <- liftIO (newTables OfNone)
  part tables (tcg_mod env) =<< liftIO (inDs session desugared)
  where
    env = moduleEnv session
    desugared = withEvidence . mkVarEnv <$> evidenceIn (tcg_ev_binds env) <*> reach bindings names
    reach _ [] = pure []
    reach left (name : rest) = case lookupOccEnv left name of
      Nothing -> reach left rest
      Just (it, binding) -> do
        pairs <- desugarBinding binding
        -- One line of a splice can hold any amount of code.
        let kept = [pair | sum (map (cs_tm . exprStats . snd) pairs) <= 50 * linesAllowed it, pair <- pairs]
            more = [getOccName used | used <- mentionedIn kept, isExternalName (idName used)]
        (kept ++) <$> reach (delFromOccEnv left name) (more ++ rest)

-- | The variables that carry the offers which a module has read.
newtype Consulted = Consulted (IORef NameSet)

newConsulted :: IO Consulted
newConsulted = Consulted <$> newIORef emptyNameSet

-- | Only a module of the same package can be named, so no new version of a library changes the answer.
consult :: Session -> Consulted -> String -> Json
consult session (Consulted consulted) name = do
  carrier <- liftIO (inTc session (lookupOrig other (mkVarOcc "$trModule")))
  contents <- liftIO (carried <$> inTc session (lookupFixityRn carrier))
  aside <- liftIO (Map.lookup other <$> readIORef waiting)
  liftIO (modifyIORef' consulted (`extendNameSetList` (carrier <$ toList contents)))
  case (contents, aside) of
    (Just written@('[' : _), _) -> raw written
    (Just token, Just (latest, offer)) | token == latest -> rawBytes offer
    _ -> null'
  where
    other = mkModule (moduleUnit (tcg_mod (moduleEnv session))) (mkModuleName name)

-- | See Note [Where an offer is kept].
dependOn :: Consulted -> TcGblEnv -> IO TcGblEnv
dependOn (Consulted consulted) env = do
  carriers <- readIORef consulted
  pure $! if isEmptyNameSet carriers then env else env {tcg_dus = tcg_dus env `plusDU` usesOnly carriers}
