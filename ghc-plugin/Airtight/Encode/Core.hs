-- | Writes Core and types as flat tables of nodes. Casts and ticks are dropped.
module Airtight.Encode.Core
  ( Writer,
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
import Airtight.Json
import Airtight.Session
import Airtight.Tree (Literal (..), Term)
import Airtight.Types (parameters)
import Control.Exception (Exception, handle, throwIO)
import Control.Monad (when, (<=<))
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
fragment current made work =
  fields [handle (\TooLarge -> pure (array [tag "too_large"])) (fst <$> table current made work)]

termFragment :: Session -> Term -> IO Json
termFragment current value =
  fragment current emptyVarEnv (\writer -> term writer emptyVarSet =<< inDs current value)

add :: Writer -> Json -> IO Json
add writer node = do
  (count, written) <- readIORef (nodes writer)
  when (count > maxNodes) (throwIO TooLarge)
  let next = count + 1
  next `seq` writeIORef (nodes writer) (next, node : written)
  pure (int count)

variant :: Writer -> String -> IO Json -> IO Json
variant writer name = (add writer . tagged name =<<)

record :: Writer -> String -> [IO Json] -> IO Json
record writer name = add writer . tagged name <=< fields

applied :: Writer -> IO Json -> [IO Json] -> IO Json
applied _ function [] = function
applied writer function arguments = record writer "app" [function, fields arguments]

-- | The set holds the variables that the term itself binds.
term :: Writer -> VarSet -> CoreExpr -> IO Json
term writer bound expression = case expression of
  Var name -> variable writer bound name
  Lit value -> literal writer (literalType value) id value
  App (Var name) (Lit value)
    | Just con <- isDataConId_maybe name,
      dataConTyCon con `elem` [integerTyCon, naturalTyCon] ->
      literal writer (dataConOrigResTy con) (if con == integerINDataCon then negate else id) value
  App {} ->
    let (function, arguments) = collectArgs expression
     in applied writer (same function) (map same arguments)
  Lam name body
    -- Passing an unlifted argument evaluates it.
    | isId name && not (isCoVar name) && Compat.isUnlifted (idType name) ->
      let forced = scrutinise (under [name] (Var name)) name [(DEFAULT, [], body)]
       in record writer "lambda" [binder name, forced]
    | otherwise -> record writer "lambda" [binder name, under [name] body]
  Let (NonRec name value) body -> bind name (same value) body
  -- The desugarer leaves many groups that are not really recursive.
  Let Rec {} _ -> case occurAnalyseExpr expression of
    -- A cyclic value such as @ones = 1 : ones@ is unrolled once, which shows its constructor.
    Let group@(Rec [(name, value)]) body
      | null (parameters (idType name)) ->
        bind name (bind name (opaque (Let group (Var name))) value) body
    Let Rec {} _ -> opaque expression
    simpler -> same simpler
  Case subject name _ alternatives
    | and [hasPlainFields con | (DataAlt con, _, _) <- cases] -> scrutinise (same subject) name cases
    | otherwise -> opaque expression
    where
      cases = map Compat.alternative alternatives
  Cast inner _ -> same inner
  Tick _ inner -> same inner
  Type ty -> typeNode writer ty
  Coercion _ -> add writer (tag "erased")
  where
    same = term writer bound
    under names = term writer (extendVarSetList bound names)
    binder = pure . int . key
    bind name value body = record writer "let" [binder name, value, under [name] body]
    opaque whole = opaqueTerm writer whole (map (same . varToCoreExpr) (exprFreeVarsList whole))
    scrutinise subject name cases =
      record writer "case" [subject, binder name, each (alternative name) cases]
    alternative name (test, binders, body) =
      fields [tested test, each binder binders, under (name : binders) body]
    tested DEFAULT = pure null'
    tested (LitAlt value) = same (Lit value)
    tested (DataAlt con) = constructor writer con 0

opaqueTerm :: Writer -> CoreExpr -> [IO Json] -> IO Json
opaqueTerm writer whole free =
  record writer "opaque" [keep (session writer) (ATerm (pure whole)), fields free]

constructor :: Writer -> DataCon -> Int -> IO Json
constructor writer con arguments
  | isNewTyCon (dataConTyCon con) = variant writer "newtype" (pure (int arguments))
  | otherwise =
    record writer "constructor" [conJson (session writer) (RealDataCon con), pure (int arguments)]

-- | Under @-O@ a case binds the parts of an unpacked field. Only a number is the same as its part.
hasPlainFields :: DataCon -> Bool
hasPlainFields con = and (zipWith plain (dataConImplBangs con) (dataConOrigArgTys con))
  where
    plain HsUnpack {} field = any (`elem` numbers) (tyConAppTyCon_maybe (scaledThing field))
    plain _ _ = True
    numbers = [intTyCon, wordTyCon, charTyCon, doubleTyCon, floatTyCon]

literal :: Writer -> Type -> (Rational -> Rational) -> Core.Literal -> IO Json
literal writer ty sign value = case (contents, tyConAppTyCon_maybe ty) of
  (Just known, Just tyCon) ->
    record writer "literal" [pure (literalJson known), tyConKey (session writer) tyCon]
  _ -> opaqueTerm writer (Lit value) []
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
    name == dataConWrapId con || (isVanillaDataCon con && hasPlainFields con) =
    constructor writer con (length (parameters (idType name)))
  | otherwise = do
    known <- readIORef (evidence (session writer))
    case lookupVarEnv known name of
      Just meaning | not (name `elemVarSet` bound) -> dictionary writer name meaning
      _ -> plainVariable writer name

plainVariable :: Writer -> Id -> IO Json
plainVariable writer name = variant writer kind (variableKey (session writer) name)
  where
    kind
      | isUnliftedValue (idType name) = "unlifted"
      | isExternalName (idName name) = "global"
      | otherwise = "local"
    isUnliftedValue FunTy {} = False
    isUnliftedValue ForAllTy {} = False
    isUnliftedValue ty = Compat.isUnlifted ty

-- | Dictionaries are resolved to their instances, so that equal calls look equal.
dictionary :: Writer -> Id -> EvTerm -> IO Json
dictionary writer name meaning = do
  earlier <- (`lookupVarEnv` name) <$> readIORef (sharedEvidence writer)
  variant writer "shared" (maybe resolve pure earlier)
  where
    note node = node <$ modifyIORef' (sharedEvidence writer) (\known -> extendVarEnv known name node)
    resolve = do
      -- A dictionary can be built from itself.
      itself <- note =<< plainVariable writer name
      note =<< case meaning of
        EvExpr value -> term writer emptyVarSet value
        EvTypeable ty _ -> applied writer (add writer (tag "erased")) [typeNode writer ty]
        _ -> pure itself

typeNode :: Writer -> Type -> IO Json
typeNode writer ty = case ty of
  _ | Just expanded <- coreView ty -> same expanded
  TyVarTy name -> case lookupVarEnv (skolems writer) name of
    Just number -> variant writer "skolem" (pure (int number))
    Nothing -> variant writer "type_variable" (variableKey current name)
  AppTy function argument -> applied writer (same function) [same argument]
  CastTy inner _ -> same inner
  LitTy value -> record writer "type_literal" [pure (string (shown current (ppr value))), kept []]
  _ | Just (tyCon, arguments) <- splitTyConApp_maybe ty -> constructed tyCon arguments
  _ ->
    let free = filter isTyVar (tyCoVarsOfTypeWellScoped ty)
     in record writer "opaque_type" [kept free, each (same . mkTyVarTy) free]
  where
    same = typeNode writer
    current = session writer
    kept = keep current . AnOpaqueType ty
    constructed tyCon arguments
      | isTypeFamilyTyCon tyCon =
        let (own, extra) = splitAt (tyConArity tyCon) arguments
            family = record writer "family" [tyConKey current tyCon, each same own]
         in applied writer family (map same extra)
      | tyCon == eqPrimTyCon && length arguments == 4 = record writer "equality" (map same arguments)
      | otherwise = headedBy writer (tyConKey current tyCon) arguments

headedBy :: Writer -> IO Json -> [Type] -> IO Json
headedBy writer family =
  applied writer (variant writer "type_constructor" family) . map (typeNode writer)

-- | The family of a constructor or synonym, applied to its type arguments.
instanceNode :: Writer -> ConLike -> [Type] -> IO Json
instanceNode writer (RealDataCon con) = typeNode writer . mkTyConApp (dataConTyCon con)
instanceNode writer (PatSynCon synonym) = headedBy writer (pure (int (key synonym)))
