-- | The synonyms and small functions that a module offers to the prover, for the other modules of its
-- package.
--
-- Note [Where an offer is kept]
-- An offer is text in the module's interface, on the fixity of @$trModule@, a variable that every module
-- has and no program can name. A module that reads an offer counts that variable among those it uses. So
-- GHC checks it again when the offer changes, and leaves all other importers alone.
--
-- An interface that is thrown away with the process holds only a token, new at each check. The bindings
-- wait here under that token, and few are ever desugared.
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
import Control.Exception (evaluate)
import Data.Foldable (toList)
import Data.IORef
import Data.List (isPrefixOf)
import qualified Data.Map.Strict as Map
import qualified Data.Unique as Token
import GHC.Builtin.Names (ioTyConKey)
import GHC.Core.Predicate (isEvVarType)
import GHC.Core.Stats (CoreStats (cs_tm), exprStats)
import GHC.Data.Bag (Bag)
import GHC.Data.EnumSet (EnumSet)
import qualified GHC.Foreign
import GHC.Hs (GhcTc, HsBind)
import GHC.HsToCore.Monad (DsM)
import GHC.Iface.Env (lookupOrig)
import GHC.LanguageExtensions (Extension)
import GHC.Rename.Fixity (lookupFixityRn)
import GHC.Tc.Types (TcGblEnv (..), TcM)
import GHC.Tc.Types.Evidence (EvBind)
import GHC.Tc.Utils.Monad (updTopEnv)
import System.IO (utf8)
import System.IO.Unsafe (unsafePerformIO)

-- | It must not keep the rest of its module alive.
data Offer = Offer
  { home :: !Module,
    extensions' :: !(EnumSet Extension),
    evidence :: !(Bag EvBind),
    bindings :: !(OccEnv (Id, HsBind GhcTc))
  }

-- | Each with its token.
waiting :: IORef (Map.Map Module (String, Offer))
waiting = unsafePerformIO (newIORef Map.empty)
{-# NOINLINE waiting #-}

-- | Adds the module's offer to what its interface will hold. A fault costs only the offer.
make :: Session -> [Located (HsBind GhcTc)] -> TcGblEnv -> TcM TcGblEnv
make session written env = case tcg_tr_module env of
  Just carrier | not (null small) -> do
    flags <- getDynFlags
    let offer = Offer (tcg_mod env) (extensionFlags flags) (tcg_ev_binds env) (mkOccEnv small)
        marked contents = extendNameEnv (tcg_fix_env env) (idName carrier) (FixItem (getOccName carrier) (carrying contents))
    outcome <- liftIO (attempt (if isThrownAway flags then putAside offer else whole offer))
    pure (either (const env) (\contents -> env {tcg_fix_env = marked contents}) outcome)
  _ -> pure env
  where
    small = [(getOccName it, (it, binding)) | L place binding <- written, [it] <- [variables binding], isSmall place it]
    variables binding = case viewBinding binding of Internal {} -> []; _ -> exported binding
    putAside offer = do
      token <- show . Token.hashUnique <$> Token.newUnique
      kept <- evaluate offer
      token <$ atomicModifyIORef' waiting (\known -> (Map.insert (home kept) (token, kept) known, ()))
    whole offer = withBuffer $ \buffer ->
      GHC.Foreign.peekCStringLen utf8 =<< render buffer (code session offer public)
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
code :: Session -> Offer -> [OccName] -> Json
code session offer names = do
  tables <- liftIO (newTables OfNone)
  part tables (home offer) =<< liftIO (inDs session (asWritten desugared))
  where
    -- An extension such as Strict changes what code means.
    asWritten :: DsM a -> DsM a
    asWritten = updTopEnv (\top -> top {hsc_dflags = (hsc_dflags top) {extensionFlags = extensions' offer}})
    desugared = withEvidence . mkVarEnv <$> evidenceIn (evidence offer) <*> reach (bindings offer) names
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
consult :: Session -> Consulted -> String -> [String] -> Json
consult session (Consulted consulted) name wanted = do
  carrier <- liftIO (inTc session (lookupOrig other (mkVarOcc "$trModule")))
  contents <- liftIO (carried <$> inTc session (lookupFixityRn carrier))
  aside <- liftIO (Map.lookup other <$> readIORef waiting)
  liftIO (modifyIORef' consulted (`extendNameSetList` (carrier <$ toList contents)))
  case (contents, aside) of
    (Just written@('[' : _), _) -> raw written
    (Just token, Just (latest, offer)) | token == latest -> code session offer (map mkVarOcc wanted)
    _ -> null'
  where
    other = mkModule (moduleUnit (tcg_mod (moduleEnv session))) (mkModuleName name)

-- | See Note [Where an offer is kept].
dependOn :: Consulted -> TcGblEnv -> IO TcGblEnv
dependOn (Consulted consulted) env = do
  carriers <- readIORef consulted
  pure $! if isEmptyNameSet carriers then env else env {tcg_dus = tcg_dus env `plusDU` usesOnly carriers}
