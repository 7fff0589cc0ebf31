{-# LANGUAGE TupleSections #-}

-- | Writes a module's guard trees as a request: a flat table of blocks.
module Airtight.Encode (Header (..), request, definitionJson) where

import qualified Airtight.Abi as Abi
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc hiding (Case)
import Airtight.Encode.Core (literalJson, termFragment)
import Airtight.Fault (attempt)
import Airtight.Json
import Airtight.Session
import Airtight.Tree
import Airtight.Types (constraintsOf, firstValueParameter)
import Control.Exception (evaluate)
import Data.Bifunctor (first)
import Data.ByteString (ByteString)
import Data.ByteString.Builder (byteString)
import Data.Either (partitionEithers)
import Data.IORef
import Data.Maybe (fromMaybe)
import Data.Word (Word64)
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

data Encoder = Encoder
  { session :: Session,
    -- | How many there are, and the blocks from last to first.
    blocks :: IORef (Int, [ByteString]),
    prefetched :: IORef [ByteString]
  }

-- | The time since @start@ is reported as that of lowering, which happens as the trees are read.
-- A declaration that cannot be lowered is left out, and comes back with the cause.
request :: Session -> Header -> Word64 -> [Located [Step]] -> IO (ByteString, [Located String])
request current header start trees = do
  encoder <- Encoder current <$> newIORef (0, []) <*> newIORef []
  (failures, declarations) <- partitionEithers <$> mapM (declaration encoder) trees
  (_, written) <- readIORef (blocks encoder)
  fetched <- readIORef (prefetched encoder)
  builtins <- builtinKeys current
  end <- getMonotonicTimeNSec
  fmap (,failures) . evaluate . render . array $
    [ int (fromIntegral Abi.abiVersion),
      list string (headerOptions header),
      string (moduleNameString (moduleName (tcg_mod (moduleEnv current)))),
      string (fromMaybe "" (ml_hs_file (ms_location (headerSummary header)))),
      string cProjectVersion,
      list string (headerFlags header),
      int (max 0 (maxUncoveredPatterns flags)),
      bool (useUnicode flags),
      int (platformWordSizeInBits (targetPlatform flags)),
      int (fromIntegral ((end - start) `div` 1000)),
      array builtins,
      list byteString (reverse written),
      array (concat declarations),
      list byteString fetched
    ]
  where
    flags = ms_hspp_opts (headerSummary header)

builtinKeys :: Session -> IO [Json]
builtinKeys current =
  (++)
    <$> mapM (tyConKey current) [boolTyCon, listTyCon, tupleTyCon Boxed 2, charTyCon, maybeTyCon]
    <*> mapM onDemand [orderingTyConName, eqClassName, ordClassName]
  where
    -- Reading the interface of Eq and Ord is slow, and many modules never need it.
    onDemand name = do
      tyCon <- unsafeInterleaveIO (inDs current (dsLookupTyCon name))
      remember (families current) (key name) (OfType tyCon)

declaration :: Encoder -> Located [Step] -> IO (Either (Located String) [Json])
declaration encoder (L place tree) =
  first (L place) <$> attempt (mapM (block encoder) [tree | not (null tree)])

block :: Encoder -> [Step] -> IO Json
block encoder contents = do
  bytes <- evaluate . render =<< steps encoder contents
  (count, written) <- readIORef (blocks encoder)
  int count <$ (writeIORef (blocks encoder) . (,bytes : written) $! count + 1)

steps :: Encoder -> [Step] -> IO Json
steps encoder = fmap (array . concat) . mapM (step encoder)

step :: Encoder -> Step -> IO [Json]
step encoder@Encoder {session = current} it = case it of
  Force slot ty bang -> record "force" [number slot, typed (pure ty), perhaps place bang]
  Con test ->
    record
      "con"
      [ number (subjectSlot test),
        conJson current (constructor test),
        keep current (AnInstance (constructor test) (typeArguments test)),
        number (firstField test),
        each variable (existentials test),
        each variable (dictionaries test),
        perhaps term (matcher test)
      ]
  Literal slot value family test ->
    let written = pure (optional literalJson value)
     in record "literal" [number slot, written, perhaps (tyConKey current) family, perhaps term test]
  Guard condition -> variant "guard" (sureTerm encoder condition)
  Diverge -> pure [tag "diverge"]
  Unknown -> pure [tag "unknown"]
  Bind slot value -> record "bind" [number slot, perhaps term value]
  Apply slot function argument -> record "apply" [number slot, term function, number argument]
  Name name slot -> record "name" [variable name, number slot]
  Define name meaning -> record "define" [variable name, definitionJson current meaning]
  Givens givens -> mapM (fmap (tagged "given") . typed . pure) (constraintsOf (map varType givens))
  Evidence bound -> [] <$ noteEvidence current bound
  Scope source inner -> record "scope" [block encoder inner, perhaps place source]
  Detached inner -> variant "detached" (block encoder inner)
  Lazy slot inner -> record "lazy" [number slot, block encoder inner]
  Match group -> variant "match" (match encoder group)
  Site source name applied section ->
    let subject = typed (subjectType name <$> applied)
     in record "site" [place source, variable name, term applied, subject, pure (bool section)]
  Function bound open source inner ->
    record "function" [each variable bound, pure (bool open), place source, block encoder inner]
  Call name arguments -> record "call" [variable name, each term arguments]
  where
    variant name = fmap (pure . tagged name)
    record name = variant name . fields
    number = pure . int
    term = keep current . ATerm
    typed = keep current . AType
    place = keep current . APlace
    variable = variableKey current

-- | A term that the engine is sure to ask for goes with the request, which saves a callback.
-- If desugaring it fails, it fails again in that callback, and so costs only its own match.
sureTerm :: Encoder -> Term -> IO Json
sureTerm Encoder {session = current, prefetched = fetched} value = do
  handle <- keep current (ATerm value)
  outcome <- attempt (evaluate . render =<< fields [pure handle, termFragment current value])
  handle <$ mapM_ (\bytes -> modifyIORef' fetched (bytes :)) outcome

definitionJson :: Session -> Definition -> IO Json
definitionJson current (Definition meaning size) =
  fields [keep current (ATerm meaning), pure (int size)]

match :: Encoder -> Match -> IO Json
match encoder (MatchOf kind whole quiet subjects clauses) =
  fields
    [ pure (tag (kindName kind)),
      place whole,
      pure (bool quiet),
      each subject subjects,
      each clause clauses
    ]
  where
    place = keep (session encoder) . APlace
    subject (source, ty) = fields [origin source ty, keep (session encoder) (AType (pure ty))]
    origin Argument ty = pure (tag (if Compat.isUnlifted ty then "unlifted_argument" else "argument"))
    origin (Computed value) _ = tagged "term" <$> sureTerm encoder value
    origin (InSlot slot) _ = pure (tagged "slot" (int slot))
    clause (Clause patterns rhss) = fields [steps encoder patterns, each rhs rhss]
    rhs (Rhs source tests result) = fields [place source, steps encoder tests, body result]
    body result = if null result then pure null' else block encoder result

kindName :: MatchKind -> String
kindName kind = case kind of
  Equation -> "equation"
  Case -> "case"
  LambdaCase -> "lambda_case"
  LambdaCases -> "lambda_cases"
  Lambda -> "lambda"
  MultiIf -> "multi_if"
  Binding -> "binding"
  BindingGuards -> "binding_guards"
  LazyPattern -> "lazy_pattern"
  RecordUpdate -> "record_update"
  Proc -> "proc"

-- | The type of a function's first value parameter where it is applied; unit if that does not show.
subjectType :: Id -> CoreExpr -> Type
subjectType name applied = case collectArgs applied of
  (Var function, arguments)
    | function == name ->
      let instantiated = exprType (mkApps (Var name) (takeWhile isTypeArg arguments))
       in fromMaybe unitTy (firstValueParameter instantiated)
  _ -> unitTy
