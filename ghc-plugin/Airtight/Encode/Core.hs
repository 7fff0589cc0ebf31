{-# LANGUAGE MagicHash #-}

-- | Writes Core and types as flat tables of nodes. Casts and ticks are dropped.
module Airtight.Encode.Core
  ( Writer,
    NodeId,
    table,
    fragment,
    termFragment,
    typeNode,
    instanceNode,
    literalJson,
  )
where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc hiding (Literal)
import Airtight.Configuration (marked)
import Airtight.Json
import Airtight.Session
import Airtight.Tree (Literal (..), Term)
import Airtight.Types (isUnlifted, parameters)
import Control.Exception (Exception, throwIO, try)
import Control.Monad (void, when)
import qualified Data.ByteString as Bytes
import Data.Char (ord)
import Data.IORef
import Data.Ratio (denominator, numerator)
import GHC.Builtin.Types.Prim (eqPrimTyCon)
import GHC.Core.ConLike (ConLike (..))
import GHC.Core.Opt.OccurAnal (occurAnalyseExpr)
import GHC.Tc.Types.Evidence (EvTerm (..))
import qualified GHC.Types.Literal as Core

-- | A chain of 10,000 comparisons takes about 150,000.
maxNodes :: Int
maxNodes = 400000

data TooLarge = TooLarge deriving (Show)

instance Exception TooLarge

-- | A node's position in its table. It is written after those that it refers to.
type NodeId = Int

data Writer = Writer
  { session :: Session,
    -- | The variables that the question made up.
    skolems :: VarEnv Int,
    nodeCount :: IORef Int,
    sharedEvidence :: IORef (VarEnv NodeId)
  }

-- | An array of the nodes that some work writes.
table :: Session -> VarEnv Int -> (Writer -> Write a) -> Write a
table current made work =
  array . work =<< liftIO (Writer current made <$> newIORef 0 <*> newIORef emptyVarEnv)

-- | One term or type, which is the last node written.
fragment :: Session -> VarEnv Int -> (Writer -> Write NodeId) -> Json
fragment current made work =
  array (orElse try (void (table current made work)) (\TooLarge -> array (tag "too_large"#)))

termFragment :: Session -> Term -> Json
termFragment current value = fragment current emptyVarEnv $ \writer -> do
  core <- liftIO (inDs current value)
  case marked core of
    Just inner -> node writer . tagged "configured"# . int =<< term writer emptyVarSet inner
    Nothing -> term writer emptyVarSet core

node :: Writer -> Json -> Write NodeId
node writer contents = contents >> liftIO (nextId (nodeCount writer))
{-# INLINE node #-}

nextId :: IORef Int -> IO NodeId
nextId counter = do
  count <- readIORef counter
  when (count > maxNodes) (throwIO TooLarge)
  count <$ (writeIORef counter $! count + 1)

-- | A function, and its arguments as nodes.
applied :: Writer -> (a -> Write NodeId) -> [a] -> NodeId -> Write NodeId
applied _ _ [] function = pure function
applied writer argument arguments function = do
  operands <- mapM argument arguments
  node writer (record "app"# (int function >> list int operands))
{-# INLINE applied #-}

-- | The set holds the variables that the term itself binds.
term :: Writer -> VarSet -> CoreExpr -> Write NodeId
term writer bound expression = case expression of
  Var name -> variable writer bound name
  Lit value -> literal writer (literalType value) id value
  App (Var name) (Lit value)
    | Just con <- isDataConId_maybe name,
      dataConTyCon con `elem` [integerTyCon, naturalTyCon] ->
      literal writer (dataConOrigResTy con) (if con == integerINDataCon then negate else id) value
  App {} | (function, arguments) <- collectArgs expression -> applied writer same arguments =<< same function
  Lam name body -> do
    result <-
      -- Passing an unlifted argument evaluates it.
      if isId name && not (isCoVar name) && isUnlifted (idType name)
        then scrutinise writer bound name [(DEFAULT, [], body)] =<< under name (Var name)
        else under name body
    node writer (record "lambda"# (int (key name) >> int result))
  Let (NonRec name value) body -> bind writer bound name body =<< same value
  -- The desugarer leaves many groups that are not really recursive.
  Let Rec {} _ -> case occurAnalyseExpr expression of
    -- A cyclic value such as @ones = 1 : ones@ is unrolled once, which shows its constructor.
    Let group@(Rec [(name, value)]) body
      | null (parameters (idType name)) ->
        opaque writer bound (Let group (Var name))
          >>= bind writer bound name value
          >>= bind writer bound name body
    Let Rec {} _ -> opaque writer bound expression
    simpler -> same simpler
  Case subject name _ alternatives
    -- Taking a coercion out of its dictionary always succeeds.
    | isCoVar name,
      (Var selector, _) <- collectArgs subject,
      Just _ <- isClassOpId_maybe selector,
      [(DEFAULT, _, body)] <- cases ->
      bind writer bound name body =<< node writer (tag "erased"#)
    | and [isVisible con && hasPlainFields con | (DataAlt con, _, _) <- cases] ->
      scrutinise writer bound name cases =<< same subject
    | otherwise -> opaque writer bound expression
    where
      cases = map Compat.alternative alternatives
  Cast inner _ -> same inner
  Tick _ inner -> same inner
  Type ty -> typeNode writer ty
  Coercion _ -> node writer (tag "erased"#)
  where
    same = term writer bound
    under name = term writer (extendVarSet bound name)

-- | A @let@ of a value that has been written.
bind :: Writer -> VarSet -> Var -> CoreExpr -> NodeId -> Write NodeId
bind writer bound name body value = do
  result <- term writer (extendVarSet bound name) body
  node writer (record "let"# (int (key name) >> int value >> int result))

-- | A @case@ on a value that has been written.
scrutinise :: Writer -> VarSet -> Var -> [(AltCon, [Var], CoreExpr)] -> NodeId -> Write NodeId
scrutinise writer bound name cases subject = do
  alternatives <- mapM alternative cases
  node writer (record "case"# (int subject >> int (key name) >> list id alternatives))
  where
    alternative (test, binders, body) = do
      tested <- case test of
        DEFAULT -> pure Nothing
        LitAlt value -> Just <$> term writer bound (Lit value)
        DataAlt con -> Just <$> constructor writer con 0
      result <- term writer (extendVarSetList bound (name : binders)) body
      pure (array (optional int tested >> list (int . key) binders >> int result))

opaque :: Writer -> VarSet -> CoreExpr -> Write NodeId
opaque writer bound whole = do
  free <- mapM (term writer bound . varToCoreExpr) (exprFreeVarsList whole)
  node writer (record "opaque"# (keep (session writer) (ATerm (pure whole)) >> list int free))

constructor :: Writer -> DataCon -> Int -> Write NodeId
constructor writer con arguments
  | isNewTyCon (dataConTyCon con) = node writer (tagged "newtype"# (int arguments))
  | otherwise =
    node writer (record "constructor"# (conJson (session writer) (RealDataCon con) >> int arguments))

-- | The engine knows no constructor of a class, and takes a dictionary that one builds for a call.
isVisible :: DataCon -> Bool
isVisible con = isNewTyCon (dataConTyCon con) || not (isClassTyCon (dataConTyCon con))

-- | Under @-O@ a case binds the parts of an unpacked field. Only a number is the same as its part.
hasPlainFields :: DataCon -> Bool
hasPlainFields con = and (zipWith plain (dataConImplBangs con) (dataConOrigArgTys con))
  where
    plain HsUnpack {} field = any (`elem` numbers) (tyConAppTyCon_maybe (scaledThing field))
    plain _ _ = True
    numbers = [intTyCon, wordTyCon, charTyCon, doubleTyCon, floatTyCon]

literal :: Writer -> Type -> (Rational -> Rational) -> Core.Literal -> Write NodeId
literal writer ty sign value = case (contents, tyConAppTyCon_maybe ty) of
  (Just known, Just tyCon) ->
    node writer (record "literal"# (literalJson known >> tyConKey (session writer) tyCon))
  _ -> opaque writer emptyVarSet (Lit value)
  where
    contents = case value of
      LitNumber _ whole -> Just (Number (sign (fromInteger whole)))
      LitChar character -> Just (Number (fromIntegral (ord character)))
      LitFloat fraction -> Just (Number fraction)
      LitDouble fraction -> Just (Number fraction)
      LitString bytes -> Just (Text (map (toEnum . fromIntegral) (Bytes.unpack bytes)))
      _ -> Nothing

literalJson :: Literal -> Json
literalJson (Number value) = tagged "number"# (list (string . show) [numerator value, denominator value])
literalJson (Text characters) = tagged "text"# (list (int . ord) characters)

variable :: Writer -> VarSet -> Id -> Write NodeId
variable writer bound name
  | Just con <- isDataConId_maybe name,
    isVisible con,
    name == dataConWrapId con || (isVanillaDataCon con && hasPlainFields con) =
    constructor writer con (length (parameters (idType name)))
  | isGlobalId name || name `elemVarSet` bound = plainVariable writer name
  | otherwise =
    maybe (plainVariable writer name) (dictionary writer name)
      =<< liftIO (evidenceFor (session writer) name)

plainVariable :: Writer -> Id -> Write NodeId
plainVariable writer name
  | isUnliftedValue (idType name) = as "unlifted"#
  | isExternalName (idName name) = as "global"#
  | otherwise = as "local"#
  where
    as kind = node writer (tagged kind (variableKey (session writer) name))
    isUnliftedValue ForAllTy {} = False
    isUnliftedValue ty = isUnlifted ty

-- | Dictionaries are resolved to their instances, so that equal calls look equal.
dictionary :: Writer -> Id -> EvTerm -> Write NodeId
dictionary writer name meaning = do
  earlier <- liftIO (readIORef (sharedEvidence writer))
  node writer . tagged "shared"# . int =<< maybe resolve pure (lookupVarEnv earlier name)
  where
    note it = it <$ liftIO (modifyIORef' (sharedEvidence writer) (\known -> extendVarEnv known name it))
    resolve = do
      -- A dictionary can be built from itself.
      itself <- note =<< plainVariable writer name
      note =<< case meaning of
        EvExpr value -> term writer emptyVarSet value
        EvTypeable ty _ -> applied writer (typeNode writer) [ty] =<< node writer (tag "erased"#)
        _ -> pure itself

typeNode :: Writer -> Type -> Write NodeId
typeNode writer ty = case ty of
  _ | Just expanded <- coreView ty -> same expanded
  TyVarTy name -> node writer $ case lookupVarEnv (skolems writer) name of
    Just number -> tagged "skolem"# (int number)
    Nothing -> tagged "type_variable"# (variableKey current name)
  AppTy function argument -> applied writer same [argument] =<< same function
  CastTy inner _ -> same inner
  LitTy value -> node writer (record "type_literal"# (string (shown current (ppr value)) >> kept []))
  _ | Just (tyCon, arguments) <- splitTyConApp_maybe ty -> constructed writer tyCon arguments
  _ -> do
    let free = filter isTyVar (tyCoVarsOfTypeWellScoped ty)
    variables <- mapM (same . mkTyVarTy) free
    node writer (record "opaque_type"# (kept free >> list int variables))
  where
    same = typeNode writer
    current = session writer
    kept = keep current . AnOpaqueType ty

constructed :: Writer -> TyCon -> [Type] -> Write NodeId
constructed writer tyCon arguments
  | isTypeFamilyTyCon tyCon = do
    let (own, extra) = splitAt (tyConArity tyCon) arguments
    parts <- mapM same own
    applied writer same extra =<< node writer (record "family"# (name >> list int parts))
  | tyCon == eqPrimTyCon && length arguments == 4 =
    node writer . tagged "equality"# . list int =<< mapM same arguments
  | otherwise = headedBy writer name arguments
  where
    same = typeNode writer
    name = tyConKey (session writer) tyCon

headedBy :: Writer -> Json -> [Type] -> Write NodeId
headedBy writer family arguments =
  applied writer (typeNode writer) arguments =<< node writer (tagged "type_constructor"# family)

-- | The family of a constructor or synonym, applied to its type arguments.
instanceNode :: Writer -> ConLike -> [Type] -> Write NodeId
instanceNode writer (RealDataCon con) = typeNode writer . mkTyConApp (dataConTyCon con)
instanceNode writer (PatSynCon synonym) = headedBy writer (int (key synonym))
