-- | Writes Core and types as flat tables of nodes. Casts and ticks are dropped.
module Airtight.Encode.Core
  ( Writer,
    fragment,
    table,
    termFragment,
    typeNode,
    instanceNode,
    constraintsOf,
    literalJson,
    tyConKey,
    parameters,
  )
where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc hiding (Literal)
import Airtight.Json
import Airtight.Session
import Airtight.Tree (Literal (..), Term)
import Control.Exception (Exception, handle, throwIO)
import Control.Monad (when, (<=<))
import qualified Data.ByteString as Bytes
import Data.Char (ord)
import Data.IORef
import Data.Maybe (isJust)
import Data.Ratio (denominator, numerator)
import GHC.Builtin.Types.Prim (eqPrimTyCon)
import GHC.Core.ConLike (ConLike (..))
import GHC.Core.Opt.OccurAnal (occurAnalyseExpr)
import GHC.Core.Predicate
import GHC.Tc.Types.Evidence (EvTerm (..))
import GHC.Tc.Utils.TcType (transSuperClasses)
import qualified GHC.Types.Literal as Core

-- | A chain of 10,000 comparisons takes about 150,000.
maxNodes :: Int
maxNodes = 400000

data TooLarge = TooLarge deriving (Show)

instance Exception TooLarge

data Writer = Writer
  { session :: Session,
    -- | The variables that the question made up.
    skolems :: VarEnv Int,
    -- | How many there are, and the nodes from last to first.
    nodes :: IORef (Int, [Json]),
    sharedEvidence :: IORef (VarEnv Json)
  }

-- | The nodes that some work writes, with its result.
table :: Session -> VarEnv Int -> (Writer -> IO a) -> IO (Json, a)
table current made work = do
  writer <- Writer current made <$> newIORef (0, []) <*> newIORef emptyVarEnv
  result <- work writer
  (_, written) <- readIORef (nodes writer)
  pure (array (reverse written), result)

-- | One term or type, which is the last node written.
fragment :: Session -> VarEnv Int -> (Writer -> IO Json) -> IO Json
fragment current made work = array . pure <$> handle (\TooLarge -> pure (array [tag "too_large"])) (fst <$> table current made work)

add :: Writer -> Json -> IO Json
add writer node = do
  (count, written) <- readIORef (nodes writer)
  when (count > maxNodes) (throwIO TooLarge)
  let next = count + 1
  next `seq` writeIORef (nodes writer) (next, node : written)
  pure (int count)

record :: Writer -> String -> [IO Json] -> IO Json
record writer name = add writer . tagged name . array <=< sequence

applied :: Writer -> IO Json -> [IO Json] -> IO Json
applied _ function [] = function
applied writer function arguments = record writer "app" [function, array <$> sequence arguments]

variableKey :: Writer -> Var -> IO Json
variableKey writer name = remember (variables (session writer)) (key name) name

tyConKey :: Session -> TyCon -> IO Json
tyConKey current tyCon = remember (families current) (key tyCon) (OfType tyCon)

termFragment :: Session -> Term -> IO Json
termFragment current value = fragment current emptyVarEnv (\writer -> term writer emptyVarSet =<< inDs current value)

-- | The set holds the variables that the term itself binds.
term :: Writer -> VarSet -> CoreExpr -> IO Json
term writer bound expression = case expression of
  Var name -> variable writer bound name
  Lit value -> literal writer (literalType value) id value
  App (Var name) (Lit value) | Just con <- isDataConId_maybe name, Just sign <- bignum con -> literal writer (dataConOrigResTy con) sign value
  App {} -> let (function, arguments) = collectArgs expression in applied writer (same function) (map same arguments)
  -- Passing an unlifted argument evaluates it.
  Lam name body | isId name && Compat.isUnlifted (idType name) && not (isCoVar name) -> do
    forced <- record writer "case" [variable writer (extendVarSet bound name) name, binder name, array . pure <$> alternative name (DEFAULT, [], body)]
    record writer "lambda" [binder name, pure forced]
  Lam name body -> record writer "lambda" [binder name, under [name] body]
  Let (NonRec name value) body -> record writer "let" [binder name, same value, under [name] body]
  -- The desugarer leaves many groups that are not really recursive.
  Let Rec {} _ -> case occurAnalyseExpr expression of
    -- A cyclic value such as @ones = 1 : ones@ is unrolled once, which shows its constructor.
    Let group@(Rec [(name, value)]) body | not (isFunTy (idType name) || isForAllTy (idType name)) -> do
      unrolled <- record writer "let" [binder name, opaque (Let group (Var name)), under [name] value]
      record writer "let" [binder name, pure unrolled, under [name] body]
    Let Rec {} _ -> opaque expression
    simpler -> same simpler
  Case subject name _ alternatives
    | all (hasPlainFields . Compat.alternative) alternatives ->
      record writer "case" [same subject, binder name, array <$> mapM (alternative name . Compat.alternative) alternatives]
    | otherwise -> opaque expression
  Cast inner _ -> same inner
  Tick _ inner -> same inner
  Type ty -> typeNode writer ty
  Coercion _ -> add writer (tag "erased")
  where
    same = term writer bound
    under names = term writer (extendVarSetList bound names)
    binder = pure . int . key
    free name = if isTyVar name then typeNode writer (mkTyVarTy name) else variable writer bound name
    opaque whole = record writer "opaque" [keep (session writer) (ATerm (pure whole)), array <$> mapM free (exprFreeVarsList whole)]
    alternative name (test, binders, body) = array <$> sequence [tested test, pure (list (int . key) binders), under (name : binders) body]
    tested DEFAULT = pure null'
    tested (LitAlt value) = same (Lit value)
    tested (DataAlt con) = record writer "constructor" [conJson (session writer) (RealDataCon con), pure (int 0)]

-- | Under @-O@ a case binds the parts of an unpacked field. Only a number's one part is the same thing.
hasPlainFields :: (AltCon, [Var], CoreExpr) -> Bool
hasPlainFields (DataAlt con, _, _) = and (zipWith plain (dataConImplBangs con) (map scaledThing (dataConOrigArgTys con)))
  where
    plain HsUnpack {} ty = any (`elem` [intTyCon, wordTyCon, charTyCon, doubleTyCon, floatTyCon]) (tyConAppTyCon_maybe ty)
    plain _ _ = True
hasPlainFields _ = True

-- | For a constructor of @Integer@ or @Natural@, the sign that it gives to its literal.
bignum :: DataCon -> Maybe (Rational -> Rational)
bignum con
  | dataConTyCon con `elem` [integerTyCon, naturalTyCon] = Just (if con == integerINDataCon then negate else id)
  | otherwise = Nothing

literal :: Writer -> Type -> (Rational -> Rational) -> Core.Literal -> IO Json
literal writer ty sign value = case (contents, tyConAppTyCon_maybe ty) of
  (Just known, Just tyCon) -> record writer "literal" [pure (literalJson known), tyConKey (session writer) tyCon]
  _ -> record writer "opaque" [keep (session writer) (ATerm (pure (Lit value))), pure (array [])]
  where
    contents = case value of
      LitNumber _ whole -> Just (Number (sign (fromInteger whole)))
      LitChar character -> Just (Number (fromIntegral (ord character)))
      LitFloat fraction -> Just (Number fraction)
      LitDouble fraction -> Just (Number fraction)
      LitString bytes -> Just (Text (map (toEnum . fromIntegral) (Bytes.unpack bytes)))
      _ -> Nothing

literalJson :: Literal -> Json
literalJson (Number value) = tagged "number" (list (tag . show) [numerator value, denominator value])
literalJson (Text characters) = tagged "text" (list (int . ord) characters)

variable :: Writer -> VarSet -> Id -> IO Json
variable writer bound name
  | Just con <- isDataConId_maybe name,
    name == dataConWrapId con || (isVanillaDataCon con && hasPlainFields (DataAlt con, [], Var name)) =
    let count = int (length (parameters (idType name)))
     in if isNewTyCon (dataConTyCon con)
          then add writer (tagged "newtype" count)
          else record writer "constructor" [conJson (session writer) (RealDataCon con), pure count]
  | otherwise = do
    known <- readIORef (evidence (session writer))
    case lookupVarEnv known name of
      Just meaning | not (name `elemVarSet` bound) -> resolved meaning
      _ -> itself
  where
    itself = add writer . tagged kind =<< variableKey writer name
    kind
      | isUnliftedValue (idType name) = "unlifted"
      | isExternalName (idName name) = "global"
      | otherwise = "local"
    isUnliftedValue FunTy {} = False
    isUnliftedValue ForAllTy {} = False
    isUnliftedValue ty = Compat.isUnlifted ty
    -- Dictionaries are resolved to their instances, so that equal calls look equal.
    resolved meaning = do
      earlier <- (`lookupVarEnv` name) <$> readIORef (sharedEvidence writer)
      node <- maybe (first meaning) pure earlier
      add writer (tagged "shared" node)
    first meaning = do
      let note node = node <$ modifyIORef' (sharedEvidence writer) (\nodesOf -> extendVarEnv nodesOf name node)
      -- A dictionary can be built from itself.
      _ <- note =<< itself
      note =<< case meaning of
        EvExpr value -> term writer emptyVarSet value
        EvTypeable ty _ -> applied writer (add writer (tag "erased")) [typeNode writer ty]
        _ -> itself

-- | The parameters of a function type: Nothing for a type, and otherwise the argument's type.
parameters :: Type -> [Maybe Type]
parameters ty = case ty of
  _ | Just expanded <- coreView ty -> parameters expanded
  ForAllTy _ body -> Nothing : parameters body
  FunTy {ft_arg = argument, ft_res = result} -> Just argument : parameters result
  _ -> []

typeNode :: Writer -> Type -> IO Json
typeNode writer ty = case ty of
  _ | Just expanded <- coreView ty -> same expanded
  TyVarTy name -> add writer =<< maybe (tagged "type_variable" <$> variableKey writer name) (pure . tagged "skolem" . int) (lookupVarEnv (skolems writer) name)
  AppTy function argument -> applied writer (same function) [same argument]
  CastTy inner _ -> same inner
  LitTy value -> record writer "type_literal" [pure (string (shown current (ppr value))), keep current (AnOpaqueType ty [])]
  _ | Just (tyCon, arguments) <- splitTyConApp_maybe ty -> constructed tyCon arguments
  _ ->
    let free = filter isTyVar (tyCoVarsOfTypeWellScoped ty)
     in record writer "opaque_type" [keep current (AnOpaqueType ty free), array <$> mapM (same . mkTyVarTy) free]
  where
    same = typeNode writer
    current = session writer
    constructed tyCon arguments
      | isTypeFamilyTyCon tyCon =
        let (own, extra) = splitAt (tyConArity tyCon) arguments
         in applied writer (record writer "family" [tyConKey current tyCon, array <$> mapM same own]) (map same extra)
      | tyCon == eqPrimTyCon && length arguments == 4 = record writer "equality" (map same arguments)
      | otherwise = applied writer (add writer . tagged "type_constructor" =<< tyConKey current tyCon) (map same arguments)

-- | The family of a constructor or synonym, applied to its type arguments.
instanceNode :: Writer -> ConLike -> [Type] -> IO Json
instanceNode writer (RealDataCon con) types = typeNode writer (mkTyConApp (dataConTyCon con) types)
instanceNode writer (PatSynCon synonym) types =
  applied writer (add writer (tagged "type_constructor" (int (key synonym)))) (map (typeNode writer) types)

-- | The constraints among these and their superclasses that could contradict others. A class alone cannot.
constraintsOf :: [PredType] -> [PredType]
constraintsOf = filter matters . concatMap (\given -> given : transSuperClasses given)
  where
    matters given = case classifyPredType given of
      ClassPred cls _ -> getOccString cls == "Unsatisfiable" && isJust (standardModule (getName cls))
      ForAllPred {} -> False
      _ -> True
