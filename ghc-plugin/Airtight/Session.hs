{-# LANGUAGE RankNTypes #-}

-- | What the plugin keeps while the engine checks one module: all that it has given a number to.
module Airtight.Session
  ( Session (moduleEnv, inDs, inTc, shown, topLevel),
    newSession,

    -- * Handles
    Thing (..),
    newHandle,
    keep,
    recall,
    spanAt,
    spanJson,

    -- * Keys
    Family (..),
    key,
    variableKey,
    familyKey,
    tyConKey,
    conJson,
    recallVariable,
    recallFamily,

    -- * Evidence
    noteEvidence,
    evidenceFor,
  )
where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Json (Json, array, int, string)
import Airtight.Table
import Airtight.Tree (Definition, Place (..), Term)
import Control.Monad (replicateM_, unless)
import Data.Bits (rotateL)
import Data.IORef
import Data.IntMap.Lazy (IntMap)
import qualified Data.IntMap.Lazy as IntMap
import GHC.Core.ConLike (ConLike (..))
import GHC.Core.PatSyn (PatSyn)
import GHC.Core.Predicate (isEvVar)
import GHC.Data.Bag (isEmptyBag)
import GHC.HsToCore.Monad (DsM)
import GHC.Tc.Types.Evidence (EvBind (..), EvTerm, TcEvBinds (EvBinds))
import GHC.Tc.Utils.Monad (TcGblEnv (..), TcM, getEnv, runIOEnv, tryTc)
import GHC.Types.Unique (getKey)

data Session = Session
  { moduleEnv :: TcGblEnv,
    inDs :: forall a. DsM a -> IO a,
    inTc :: forall a. TcM a -> IO a,
    -- | On one line, with names as the module would write them.
    shown :: SDoc -> String,
    topLevel :: Id -> Maybe Definition,
    evidence :: IORef (VarEnv EvTerm),
    things :: Table Thing,
    variables :: IORef (IntMap Var),
    -- | Local values. Only a warning asks for one, so they join the others only then.
    unindexed :: IORef [Var],
    families :: IORef (IntMap Family)
  }

data Thing
  = ATerm Term
  | AType (DsM Type)
  | -- | A constructor or synonym at its type arguments.
    AnInstance ConLike [Type]
  | -- | A type that does not cross, and its free variables.
    AnOpaqueType Type [TyVar]
  | APlace Place

data Family = OfType TyCon | OfSynonym PatSyn

newSession :: TcGblEnv -> (Id -> Maybe Definition) -> TcM Session
newSession env defined = do
  typeChecker <- getEnv
  render <- Compat.renderer
  desugarer <- Compat.desugarer
  let desugar :: DsM a -> IO a
      desugar action = maybe (fail "the desugarer did not start") (`runIOEnv` action) desugarer
      typeCheck :: TcM a -> IO a
      typeCheck action =
        maybe (fail "the type checker failed") pure . fst =<< runIOEnv typeChecker (tryTc action)
      oneLine = unwords . map (dropWhile (== ' ')) . lines . render
  liftIO $ do
    session <-
      Session env desugar typeCheck oneLine defined
        <$> newIORef emptyVarEnv
        <*> newTable
        <*> newIORef IntMap.empty
        <*> newIORef []
        <*> newIORef IntMap.empty
    session <$ noteEvidence session (EvBinds (tcg_ev_binds env))

newHandle :: Session -> Thing -> IO Int
newHandle session = add (things session)

-- | Writes a new handle for the thing.
keep :: Session -> Thing -> Json
keep session thing = int =<< liftIO (newHandle session $! thing)

recall :: Session -> Int -> IO Thing
recall session handle = found "handle" handle =<< things session !? handle

spanAt :: Session -> Int -> IO SrcSpan
spanAt session handle = place <$> recall session handle
  where
    place (APlace (Place source _)) = source
    place _ = noSrcSpan

spanJson :: SrcSpan -> Json
spanJson (RealSrcSpan real _) =
  array (string (unpackFS (srcSpanFile real)) >> mapM_ (int . ($ real)) parts)
  where
    parts = [srcSpanStartLine, srcSpanStartCol, srcSpanEndLine, srcSpanEndCol]
spanJson _ = array (string "" >> replicateM_ 4 (int 0))

-- | A unique has a letter in its top byte. At the bottom it makes the number half as long.
key :: Uniquable a => a -> Int
key it = fromIntegral (getKey (getUnique it) `rotateL` 8)
{-# INLINE key #-}

remember :: IORef (IntMap a) -> Int -> a -> Json
remember table name value = do
  known <- liftIO (readIORef table)
  unless (IntMap.member name known) . liftIO $ writeIORef table $! IntMap.insert name value known
  int name
{-# INLINE remember #-}

variableKey :: Session -> Var -> Json
variableKey session name
  | isId name && not (isExternalName (idName name)) =
    liftIO (modifyIORef' (unindexed session) (name :)) >> int (key name)
  | otherwise = remember (variables session) (key name) name

familyKey :: Session -> Int -> Family -> Json
familyKey = remember . families
{-# INLINE familyKey #-}

tyConKey :: Session -> TyCon -> Json
tyConKey session tyCon = familyKey session (key tyCon) (OfType tyCon)

conJson :: Session -> ConLike -> Json
conJson session con = array $ case con of
  RealDataCon real -> tyConKey session (dataConTyCon real) >> int (dataConTagZ real)
  PatSynCon synonym -> familyKey session (key synonym) (OfSynonym synonym) >> int 0

recallVariable :: Session -> Int -> IO Var
recallVariable session name = do
  known <- readIORef (variables session)
  unless (IntMap.member name known) $ do
    locals <- readIORef (unindexed session) <* writeIORef (unindexed session) []
    writeIORef (variables session) $! known <> IntMap.fromList [(key it, it) | it <- locals]
  found "key" name . IntMap.lookup name =<< readIORef (variables session)

recallFamily :: Session -> Int -> IO Family
recallFamily session name = found "key" name . IntMap.lookup name =<< readIORef (families session)

found :: String -> Int -> Maybe a -> IO a
found what number = maybe (fail ("there is no " ++ what ++ " " ++ show number)) pure

-- | Lazily, since many modules have no dictionary in any guard or scrutinee.
noteEvidence :: Session -> TcEvBinds -> IO ()
noteEvidence session (EvBinds bound)
  | not (isEmptyBag bound) = modifyIORef (evidence session) (\known -> foldr extend known bound)
  where
    extend one known = extendVarEnv known (eb_lhs one) (eb_rhs one)
noteEvidence _ _ = pure ()

evidenceFor :: Session -> Var -> IO (Maybe EvTerm)
evidenceFor session name
  | isEvVar name = (`lookupVarEnv` name) <$> readIORef (evidence session)
  | otherwise = pure Nothing
