{-# LANGUAGE MagicHash #-}

-- | Writes a module's guard trees as a request: a flat table of blocks.
module Airtight.Encode (Header (..), Request (..), withRequest, definitionJson) where

import qualified Airtight.Abi as Abi
import Airtight.Buffer (Buffer, withBuffer)
import Airtight.Compat.Ghc hiding (Case)
import Airtight.Encode.Core (literalJson, termFragment)
import Airtight.Fault (attempt)
import Airtight.Json
import Airtight.Session
import Airtight.Tree
import Airtight.Types (firstValueParameter, isUnlifted)
import Control.Monad (unless)
import Data.IORef
import Data.Maybe (fromMaybe)
import Foreign.C (CStringLen)
import GHC.Builtin.Names (eqClassName, ordClassName, orderingTyConName)
import GHC.Clock (getMonotonicTimeNSec)
import GHC.HsToCore.Monad (dsLookupTyCon)
import GHC.Platform (platformWordSizeInBits)
import GHC.Settings.Config (cProjectVersion)
import GHC.Tc.Types (TcGblEnv (tcg_mod))
import System.IO.Unsafe (unsafeInterleaveIO)

data Header = Header
  { headerOptions :: [String],
    headerSummary :: ModSummary,
    headerFlags :: [String]
  }

data Request = Request
  { requestBytes :: CStringLen,
    nothingToCheck :: Bool
  }

data Encoder = Encoder
  { session :: Session,
    blocks :: Buffer,
    blockCount :: IORef Int,
    prefetched :: Buffer,
    -- | The declarations that could not be lowered, last first, each with the cause.
    failures :: IORef [Located String]
  }

-- | Lowering happens as the trees are read, and is timed here. A declaration that cannot be
-- lowered is left out, and comes back with the cause.
withRequest :: Session -> Header -> [Located [Step]] -> (Request -> IO a) -> IO ([Located String], a)
withRequest current header trees use =
  withBuffer $ \whole -> withBuffer $ \roots -> withBuffer $ \inner -> withBuffer $ \fragments -> do
    start <- getMonotonicTimeNSec
    encoder <- Encoder current inner <$> newIORef 0 <*> pure fragments <*> newIORef []
    write roots (mapM_ (declaration encoder) trees)
    end <- getMonotonicTimeNSec
    count <- readIORef (blockCount encoder)
    let request = array $ do
          headerJson current header
          int (fromIntegral ((end - start) `div` 1000))
          builtins current
          mapM_ (array . contentsOf) [inner, roots, fragments]
    bytes <- render whole request
    result <- use (Request bytes (count == 0))
    lost <- readIORef (failures encoder)
    pure (reverse lost, result)

headerJson :: Session -> Header -> Json
headerJson current header = do
  int (fromIntegral Abi.abiVersion)
  list string (headerOptions header)
  string (moduleNameString (moduleName (tcg_mod (moduleEnv current))))
  string (fromMaybe "" (ml_hs_file (ms_location (headerSummary header))))
  string cProjectVersion
  list string (headerFlags header)
  int (max 0 (maxUncoveredPatterns flags))
  bool (useUnicode flags)
  int (platformWordSizeInBits (targetPlatform flags))
  where
    flags = ms_hspp_opts (headerSummary header)

builtins :: Session -> Json
builtins current = array $ do
  mapM_ (tyConKey current) [boolTyCon, listTyCon, tupleTyCon Boxed 2, charTyCon, maybeTyCon]
  mapM_ onDemand [orderingTyConName, eqClassName, ordClassName]
  where
    -- Reading the interface of Eq and Ord is slow, and many modules never need it.
    onDemand name = do
      tyCon <- liftIO (unsafeInterleaveIO (inDs current (dsLookupTyCon name)))
      familyKey current (key name) (OfType tyCon)

declaration :: Encoder -> Located [Step] -> Json
declaration encoder (L place tree) =
  orElse attempt (unless (null tree) (block encoder tree)) $ \cause ->
    liftIO (modifyIORef (failures encoder) (L place cause :))

-- | Adds a block to the table, after those inside it, and writes its number.
block :: Encoder -> [Step] -> Json
block encoder contents = do
  moveTo (blocks encoder) (steps encoder contents)
  number <- liftIO (readIORef (blockCount encoder))
  liftIO (writeIORef (blockCount encoder) $! number + 1)
  int number

steps :: Encoder -> [Step] -> Json
steps encoder = list (step encoder)

step :: Encoder -> Step -> Json
step encoder@Encoder {session = current} it = case it of
  Force slot ty bang -> record "force"# (int slot >> typed ty >> optional place bang)
  Con test -> record "con"# $ do
    int (subjectSlot test)
    conJson current (constructor test)
    keep current (AnInstance (constructor test) (typeArguments test))
    int (firstField test)
    list variable (existentials test)
    list variable (dictionaries test)
    optional term (matcher test)
  Literal slot value family test -> record "literal"# $ do
    int slot
    optional literalJson value
    optional (tyConKey current) family
    optional term test
  Guard condition -> tagged "guard"# (sureTerm encoder condition)
  Diverge -> tag "diverge"#
  Unknown -> tag "unknown"#
  Bind slot value -> record "bind"# (int slot >> optional (sureTerm encoder) value)
  Apply slot function argument -> record "apply"# (int slot >> term function >> int argument)
  Name name slot -> record "name"# (variable name >> int slot)
  Define name meaning -> record "define"# (variable name >> definitionJson current meaning)
  Givens constraints -> mapM_ (tagged "given"# . typed) constraints
  Evidence bound -> liftIO (noteEvidence current bound)
  Scope source inner -> record "scope"# (block encoder inner >> optional place source)
  Detached inner -> tagged "detached"# (block encoder inner)
  CompileTime inner -> tagged "compile_time"# (block encoder inner)
  Lazy slot inner -> record "lazy"# (int slot >> block encoder inner)
  Match group -> tagged "match"# (match encoder group)
  Site source name applied section -> record "site"# $ do
    place source
    variable name
    term applied
    keep current (AType (subjectType name <$> applied))
    bool section
  Function bound open source inner ->
    record "function"# (list variable bound >> bool open >> place source >> block encoder inner)
  where
    term = keep current . ATerm
    typed = keep current . AType . pure
    place = keep current . APlace
    variable = variableKey current

-- | A term that the engine is sure to ask for goes with the request, which saves a question.
-- If desugaring it fails, it fails again when it is asked for, and so costs only its own match.
sureTerm :: Encoder -> Term -> Json
sureTerm Encoder {session = current, prefetched = fragments} value = do
  handle <- liftIO (newHandle current (ATerm value))
  liftIO . write fragments $
    orElse attempt (array (int handle >> termFragment current value)) (const (pure ()))
  int handle

definitionJson :: Session -> Definition -> Json
definitionJson current (Definition meaning size recursive) =
  array (keep current (ATerm meaning) >> int size >> bool recursive)

match :: Encoder -> Match -> Json
match encoder@Encoder {session = current} (MatchOf kind whole quiet subjects clauses) = array $ do
  kindJson kind
  keep current (APlace whole)
  bool quiet
  list subject subjects
  list clause clauses
  where
    subject (source, ty) = array (origin source ty >> keep current (AType (pure ty)))
    origin Argument ty = if isUnlifted ty then tag "unlifted_argument"# else tag "argument"#
    origin (Computed value) _
      -- The engine seldom needs to know which record is updated.
      | kind == RecordUpdate = tagged "term"# (keep current (ATerm value))
      | otherwise = tagged "term"# (sureTerm encoder value)
    origin (InSlot slot) _ = tagged "slot"# (int slot)
    clause (Clause patterns rhss) = array (steps encoder patterns >> list rhs rhss)
    rhs (Rhs source tests result) = array $ do
      keep current (APlace source)
      steps encoder tests
      if null result then null' else block encoder result

kindJson :: MatchKind -> Json
kindJson kind = case kind of
  Equation -> tag "equation"#
  Case -> tag "case"#
  LambdaCase -> tag "lambda_case"#
  LambdaCases -> tag "lambda_cases"#
  Lambda -> tag "lambda"#
  MultiIf -> tag "multi_if"#
  Binding -> tag "binding"#
  BindingGuards -> tag "binding_guards"#
  LazyPattern -> tag "lazy_pattern"#
  RecordUpdate -> tag "record_update"#
  Proc -> tag "proc"#
  ArrowBinding -> tag "arrow_binding"#

-- | The type of a function's first value parameter where it is applied; unit if that does not show.
subjectType :: Id -> CoreExpr -> Type
subjectType name applied = case collectArgs applied of
  (Var function, arguments)
    | function == name ->
      let instantiated = exprType (mkApps (Var name) (takeWhile isTypeArg arguments))
       in fromMaybe unitTy (firstValueParameter instantiated)
  _ -> unitTy
