{-# LANGUAGE MagicHash #-}

-- | Writes Core as a flat table of nodes, without its types, casts and boxes.
module Airtight.Summary.Term (Writer, newWriter, term) where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Json
import Airtight.Summary.Tables
import Airtight.Types (isUnlifted, standardModule)
import Control.Monad (unless)
import qualified Data.ByteString as Bytes
import Data.Char (ord)
import Data.IORef
import Data.Maybe (isJust)
import GHC.Core.Predicate (isEvVarType)
import GHC.Types.RepType (unwrapType)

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
        term (under values writer) body >>= \result -> node writer (record "lambda"# (keys writer values >> int result))
      | otherwise -> same body
  Let (NonRec it value) body
    | not (isValue it) -> same body
    | isUnlifted (idType it) -> scrutiny writer value it [(DEFAULT, [], body)]
  Let group body -> do
    let (binders, values) = unzip (flattenBinds [group])
        inside = term (under binders writer)
        recursive = case group of Rec _ -> True; _ -> False
    written <- mapM (if recursive then inside else same) values
    result <- inside body
    let binding (it, value) = array (key writer it >> int value)
    node writer (record "let"# (bool recursive >> list binding (zip binders written) >> int result))
  Case subject it _ [only]
    | isFunTy (unwrapType (idType it)),
      (_, _, body) <- Compat.alternative only ->
      forcedFunction writer subject it body
  Case subject it _ alternatives -> scrutiny writer subject it (map Compat.alternative alternatives)
  Cast inner _ -> same inner
  Tick _ inner -> same inner
  _ -> node writer (tag "unknown"#)
  where
    same = term writer

-- | The desugarer takes a top-level pattern apart with the very variables that it defines.
under :: [Var] -> Writer -> Writer
under binders writer = writer {topLevel = delVarSetList (topLevel writer) binders}

isValue :: Var -> Bool
isValue it = isId it && not (isCoVar it)

key :: Writer -> Var -> Json
key = number . tables

keys :: Writer -> [Var] -> Json
keys = list . key

application :: Writer -> CoreExpr -> [CoreArg] -> Write NodeId
application writer (Var it) [Lit value]
  | Just con <- isDataConId_maybe it,
    dataConTyCon con `elem` [integerTyCon, naturalTyCon] =
    literal writer (if con == integerINDataCon then negate else id) value
application writer function arguments = do
  callee <- maybe (term writer function) (node writer) primitive
  operands <- mapM operand (filter isOperand arguments)
  if null operands then pure callee else node writer (record "apply"# (int callee >> list id operands))
  where
    primitive = onTags writer function arguments
    -- From GHC 9.10 on, a tag is read by a method.
    isOperand value = not (isTyCoArg value || isJust primitive && isEvVarType (exprType value))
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
  node writer (record "case"# (int value >> key writer binder >> list id written))
  where
    alternative (test, fields, body) = do
      tested <- case test of
        DEFAULT -> pure Nothing
        LitAlt value -> Just <$> literal writer id value
        DataAlt con -> Just <$> constructor writer con
      result <- term (under (binder : fields) writer) body
      pure (array (optional int tested >> keys writer (filter isValue fields) >> int result))

-- | GHC may move a lambda out over what throws, so forcing a function proves nothing. It is written
-- as given to an unknown function, which may or may not force it.
forcedFunction :: Writer -> CoreExpr -> Var -> CoreExpr -> Write NodeId
forcedFunction writer subject binder body = do
  value <- term writer subject
  unknown <- node writer (tag "unknown"#)
  use <- node writer (tagged "local"# (key writer binder))
  forced <- node writer (record "apply"# (int unknown >> array (array (int use >> bool False))))
  result <- term (under [binder] writer) body
  after <- node writer (record "case"# (int forced >> int unused >> array (array (null' >> keys writer [] >> int result))))
  node writer (record "let"# (bool False >> array (array (key writer binder >> int value)) >> int after))
  where
    unused = -1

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
    use <- node writer (tagged "local"# (key writer it))
    unless (isSystemName (idName it)) $
      noteName (tables writer) (idName it) >> noteLocalUse (tables writer) use it
    pure use
