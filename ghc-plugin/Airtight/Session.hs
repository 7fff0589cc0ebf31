{-# LANGUAGE RankNTypes #-}

-- | What the plugin keeps while the engine checks one module: all that it has given a number to.
module Airtight.Session
  ( Session (..),
    Thing (..),
    Family (..),
    withSession,
    key,
    keep,
    recall,
    spanAt,
    remember,
    recallKey,
    variableKey,
    tyConKey,
    conJson,
    noteEvidence,
  )
where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (bindingsOf)
import qualified Airtight.Json as Json
import Airtight.Lower.Binding (definitions)
import Airtight.Tree (Definition, Place (..), Term)
import Control.Monad (unless)
import Data.IORef
import Data.IntMap.Strict (IntMap)
import qualified Data.IntMap.Strict as IntMap
import GHC.Core.ConLike (ConLike (..))
import GHC.Core.PatSyn (PatSyn)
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
    topLevel :: VarEnv Definition,
    evidence :: IORef (VarEnv EvTerm),
    things :: IORef (Int, IntMap Thing),
    variables :: IORef (IntMap Var),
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

withSession :: TcGblEnv -> (Session -> TcM ()) -> TcM ()
withSession env work = do
  typeChecker <- getEnv
  render <- Compat.renderer
  desugarer <- Compat.desugarer
  let desugar :: DsM a -> IO a
      desugar action = maybe (fail "the desugarer did not start") (`runIOEnv` action) desugarer
      typeCheck :: TcM a -> IO a
      typeCheck action =
        maybe (fail "the type checker failed") pure . fst =<< runIOEnv typeChecker (tryTc action)
      oneLine = unwords . map (dropWhile (== ' ')) . lines . render
      defined = [(name, it) | (name, _, it) <- concatMap definitions (bindingsOf (tcg_binds env))]
  session <-
    liftIO $
      Session env desugar typeCheck oneLine (mkVarEnv defined)
        <$> newIORef emptyVarEnv
        <*> newIORef (0, IntMap.empty)
        <*> newIORef IntMap.empty
        <*> newIORef IntMap.empty
  liftIO (noteEvidence session (EvBinds (tcg_ev_binds env)))
  work session

key :: Uniquable a => a -> Int
key = fromIntegral . getKey . getUnique

-- | Gives the thing a handle.
keep :: Session -> Thing -> IO Json.Json
keep session thing = do
  (next, kept) <- readIORef (things session)
  let more = IntMap.insert next thing kept
      after = next + 1
  more `seq` after `seq` writeIORef (things session) (after, more)
  pure (Json.int next)

recall :: Session -> Int -> IO Thing
recall session handle = found "handle" handle . snd =<< readIORef (things session)

spanAt :: Session -> Int -> IO SrcSpan
spanAt session handle = place <$> recall session handle
  where
    place (APlace (Place source _)) = source
    place _ = noSrcSpan

-- | Gives something its key, under which 'recallKey' finds it.
remember :: IORef (IntMap a) -> Int -> a -> IO Json.Json
remember table name value = do
  known <- IntMap.member name <$> readIORef table
  unless known $ modifyIORef' table (IntMap.insert name value)
  pure (Json.int name)

recallKey :: IORef (IntMap a) -> Int -> IO a
recallKey table name = found "key" name =<< readIORef table

found :: String -> Int -> IntMap a -> IO a
found what number =
  maybe (fail ("there is no " ++ what ++ " " ++ show number)) pure . IntMap.lookup number

variableKey :: Session -> Var -> IO Json.Json
variableKey session name = remember (variables session) (key name) name

tyConKey :: Session -> TyCon -> IO Json.Json
tyConKey session tyCon = remember (families session) (key tyCon) (OfType tyCon)

conJson :: Session -> ConLike -> IO Json.Json
conJson session con = case con of
  RealDataCon real -> at (dataConTagZ real) <$> tyConKey session (dataConTyCon real)
  PatSynCon synonym -> at 0 <$> remember (families session) (key synonym) (OfSynonym synonym)
  where
    at index family = Json.array [family, Json.int index]

noteEvidence :: Session -> TcEvBinds -> IO ()
noteEvidence session (EvBinds bound) = modifyIORef' (evidence session) (\known -> foldl add known bound)
  where
    add known one = extendVarEnv known (eb_lhs one) (eb_rhs one)
noteEvidence _ _ = pure ()
