{-# LANGUAGE MagicHash #-}

-- | Writes Core as a flat table of nodes, without its types, casts and boxes.
module Airtight.Summary.Term (Writer, newWriter, term) where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Json
import Airtight.Session (key)
import Airtight.Summary.Tables
import Airtight.Types (isUnlifted, standardModule)
import Control.Monad (unless)
import qualified Data.ByteString as Bytes
import Data.Char (ord)
import Data.IORef
import Data.Maybe (isJust)

data Writer = Writer {tables :: Tables, topLevel :: VarSet, nodeCount :: IORef Int}

type NodeId = Int

newWriter :: Tables -> VarSet -> IO Writer
newWriter known defined = Writer known defined <$> newIORef 0

node :: Writer -> Json -> Write NodeId
node writer written = written >> liftIO (atomicModifyIORef' (nodeCount writer) (\next -> (next + 1, next)))

term :: Writer -> CoreExpr -> Write NodeId
term writer expression = case expression of
  Var it -> variable writer it
  Lit value -> literal writer id value
  App {} -> uncurry (application writer) (collectArgs expression)
  Lam {} -> case collectBinders expression of
    (binders, body)
      | values@(_ : _) <- filter isValue binders ->
        same body >>= \result -> node writer (record "lambda"# (keys values >> int result))
      | otherwise -> same body
  Let (NonRec it value) body
    | not (isValue it) -> same body
    | isUnlifted (idType it) -> scrutiny writer value it [(DEFAULT, [], body)]
  Let group body -> do
    let (binders, values) = unzip (flattenBinds [group])
    written <- mapM same values
    result <- same body
    let binding (it, value) = array (int (key it) >> int value)
        recursive = case group of Rec _ -> True; _ -> False
    node writer (record "let"# (bool recursive >> list binding (zip binders written) >> int result))
  Case subject it _ alternatives -> scrutiny writer subject it (map Compat.alternative alternatives)
  Cast inner _ -> same inner
  Tick _ inner -> same inner
  _ -> node writer (tag "unknown"#)
  where
    same = term writer

isValue :: Var -> Bool
isValue it = isId it && not (isCoVar it)

keys :: [Var] -> Json
keys = list (int . key)

application :: Writer -> CoreExpr -> [CoreArg] -> Write NodeId
application writer (Var it) [Lit value]
  | Just con <- isDataConId_maybe it,
    dataConTyCon con `elem` [integerTyCon, naturalTyCon] =
    literal writer (if con == integerINDataCon then negate else id) value
application writer function arguments = do
  callee <- maybe (term writer function) (node writer) (onTags writer function arguments)
  operands <- mapM operand (filter (not . isTyCoArg) arguments)
  if null operands then pure callee else node writer (record "apply"# (int callee >> list id operands))
  where
    operand value = (\it -> array (int it >> bool (isComputedFirst value))) <$> term writer value
    isComputedFirst value = case value of
      Var _ -> False
      Lit _ -> False
      Lam {} -> False
      _ -> isUnlifted (exprType value)

-- | The primitives between constructors and their numbers, which mean nothing without their type.
onTags :: Writer -> CoreExpr -> [CoreArg] -> Maybe Json
onTags writer (Var it) arguments
  | isJust (standardModule (idName it)),
    Just kind <- lookup (getOccString it) kinds,
    Type ty : _ <- reverse (filter isTypeArg arguments),
    Just tyCon <- tyConAppTyCon_maybe ty,
    isDataTyCon tyCon && not (isBox tyCon) =
    Just (kind (family (tables writer) tyCon))
  where
    kinds =
      ("tagToEnum#", tagged "from_tag"#) :
        [(reader, tagged "to_tag"#) | reader <- ["getTag", "dataToTag#", "dataToTagSmall#", "dataToTagLarge#"]]
onTags _ _ _ = Nothing

scrutiny :: Writer -> CoreExpr -> Var -> [(AltCon, [Var], CoreExpr)] -> Write NodeId
scrutiny writer subject binder alternatives = do
  value <- term writer subject
  written <- mapM alternative alternatives
  node writer (record "case"# (int value >> int (key binder) >> list id written))
  where
    alternative (test, fields, body) = do
      tested <- case test of
        DEFAULT -> pure Nothing
        LitAlt value -> Just <$> literal writer id value
        DataAlt con -> Just <$> constructor writer con
      result <- term writer body
      pure (array (optional int tested >> keys (filter isValue fields) >> int result))

constructor :: Writer -> DataCon -> Write NodeId
constructor writer con
  | isNewTyCon tyCon || isBox tyCon = node writer (tag "identity"#)
  | otherwise = node writer (record "constructor"# (family (tables writer) tyCon >> int (dataConTagZ con)))
  where
    tyCon = dataConTyCon con

literal :: Writer -> (Integer -> Integer) -> Literal -> Write NodeId
literal writer sign value = node writer $ case value of
  LitNumber _ whole -> tagged "number"# (string (show (sign whole)))
  LitChar character -> tagged "number"# (string (show (ord character)))
  LitString bytes -> tagged "bytes"# (list (int . fromIntegral) (Bytes.unpack bytes))
  _ -> tag "unknown"#

variable :: Writer -> Id -> Write NodeId
variable writer it
  | Just con <- isDataConId_maybe it, hasPlainFields con || it == dataConWorkId con = constructor writer con
  | isGlobalId it || it `elemVarSet` topLevel writer =
    node writer (record "global"# (symbol (tables writer) it >> location (tables writer) (getSrcSpan it)))
  | otherwise = do
    unless (isSystemName (idName it)) (noteName (tables writer) (idName it))
    node writer (tagged "local"# (int (key it)))
