-- | The questions that need GHC's own solver or its instances.
module Airtight.Answer.Solver (consistent, normalise, provenance) where

import Airtight.Abi (TypeWord (..), decodeTypeWord)
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import qualified Airtight.Deriving as Deriving
import Airtight.Encode.Core (fragment, typeNode)
import Airtight.Json
import Airtight.Session
import Airtight.Types (standardModule)
import Control.Monad (forM, (<=<))
import Data.Int (Int64)
import qualified Data.IntMap.Strict as IntMap
import Data.Maybe (isJust)
import GHC.Builtin.Names (errorMessageTypeErrorFamName)
import GHC.Core.InstEnv (ClsInst (is_dfun), lookupUniqueInstEnv)
import GHC.Core.Predicate (isEqPrimPred)
import GHC.Tc.Instance.Family (tcGetFamInstEnvs, tcLookupDataFamInst)
import GHC.Tc.Utils.Env (tcGetInstEnvs)
import GHC.Tc.Utils.Monad (TcM, newName)

consistent :: Session -> [Int64] -> Json
consistent session question = do
  (constraints, _) <- liftIO (rebuild session question)
  bool <=< liftIO . inTc session $ do
    givens <- mapM given constraints
    solvable <- Compat.consistent givens
    -- Older solvers do not count a TypeError as a contradiction.
    let classes = [it | solvable, it <- constraints, not (isEqPrimPred it)]
    normal <- forM classes (Compat.normalise (filter (isEqPrimPred . varType) givens))
    pure (solvable && not (any isTypeError normal))

isTypeError :: PredType -> Bool
isTypeError constraint = case splitTyConApp_maybe constraint of
  Just (tyCon, parts) ->
    getName tyCon == errorMessageTypeErrorFamName
      || (isCTupleTyConName (getName tyCon) && any isTypeError parts)
  Nothing -> False

-- | Reduces families, and resolves a data family at the head to its instance.
normalise :: Session -> [Int64] -> Json
normalise session question = do
  (ty : constraints, skolems) <- liftIO (rebuild session question)
  normal <- liftIO . inTc session $ do
    reduced <- (`Compat.normalise` ty) =<< mapM given constraints
    instances <- tcGetFamInstEnvs
    pure $ case splitTyConApp_maybe reduced of
      Just (tyCon, arguments)
        | isDataFamilyTyCon tyCon,
          (found, own, _) <- tcLookupDataFamInst instances tyCon arguments ->
          mkTyConApp found own
      _ -> reduced
  fragment session skolems (`typeNode` normal)

provenance :: Session -> Family -> [Int64] -> Json
provenance session family question = do
  (types, _) <- liftIO (rebuild session question)
  Just cls <- pure (case family of OfType tyCon -> tyConClass_maybe tyCon; _ -> Nothing)
  string <=< liftIO . inTc session $ do
    instances <- tcGetInstEnvs
    case idName . is_dfun . fst <$> lookupUniqueInstEnv instances cls types of
      Right name
        | isJust (standardModule name) -> pure "standard"
        | otherwise -> Deriving.strategyOf name
      Left _ -> pure "other"

given :: PredType -> TcM EvVar
given = mkSysLocalOrCoVarM (fsLit "given") manyDataConTy

-- | The types that a question spells in postfix, and the number of each variable that it makes up.
rebuild :: Session -> [Int64] -> IO ([Type], VarEnv Int)
rebuild session = go [] IntMap.empty
  where
    go stack made (word : number : count : rest) = do
      let (reversed, below) = splitAt (fromIntegral count) stack
          name = fromIntegral number
          push ty = go (ty : below) made rest
      case (decodeTypeWord word, reverse reversed) of
        (Just Variable, []) -> push . mkTyVarTy =<< recallVariable session name
        (Just Skolem, [kind]) -> do
          skolem <-
            maybe
              ((`mkTyVar` kind) <$> inTc session (newName (mkTyVarOcc "s")))
              pure
              (IntMap.lookup name made)
          go (mkTyVarTy skolem : below) (IntMap.insert name skolem made) rest
        (Just Constructor, arguments) -> do
          OfType tyCon <- recallFamily session name
          push (mkTyConApp tyCon arguments)
        (Just Apply, function : arguments) -> push (mkAppTys function arguments)
        (Just Opaque, values) -> do
          AnOpaqueType ty free <- recall session name
          push (substTyWithUnchecked free values ty)
        (Just Equality, [left, right]) -> push (mkPrimEqPred left right)
        _ -> fail "a type is malformed"
    go stack made _ =
      pure (reverse stack, mkVarEnv [(skolem, name) | (name, skolem) <- IntMap.toList made])
