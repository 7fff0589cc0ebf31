-- | Taking GHC's types apart.
module Airtight.Types (parameters, firstValueParameter, isUnlifted, constraintsOf, literalFamily, standardModule) where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Data.List (find)
import Data.Maybe (catMaybes, isJust)
import GHC.Core.Predicate (Pred (..), classifyPredType, isEvVarType)
import GHC.Tc.Utils.TcType (isStringTy, transSuperClasses)

-- | The parameters of a function type: Nothing for a type, and otherwise the argument's type.
parameters :: Type -> [Maybe Type]
parameters ty = case ty of
  _ | Just expanded <- coreView ty -> parameters expanded
  ForAllTy _ body -> Nothing : parameters body
  FunTy {ft_arg = argument, ft_res = result} -> Just argument : parameters result
  _ -> []

firstValueParameter :: Type -> Maybe Type
firstValueParameter = find (not . isEvVarType) . catMaybes . parameters

-- | Of the type of a value, and only if that is certain. Most need not have their kind worked out.
isUnlifted :: Type -> Bool
isUnlifted ty = case ty of
  FunTy {} -> False
  TyConApp tyCon _ | isLiftedTypeKind (tyConResKind tyCon) -> False
  _ -> Compat.isUnlifted ty

-- | Those of the constraints and their superclasses that could contradict others.
constraintsOf :: [PredType] -> [PredType]
constraintsOf = filter matters . concatMap (\given -> given : transSuperClasses given)
  where
    matters given = case classifyPredType given of
      ClassPred cls _ -> getOccFS cls == fsLit "Unsatisfiable" && isJust (standardModule (getName cls))
      ForAllPred {} -> False
      _ -> True

-- | The type of a literal, if that is a string or a type constructor alone.
literalFamily :: Type -> Maybe TyCon
literalFamily ty
  | isStringTy ty = Just listTyCon
  | Just (tyCon, []) <- splitTyConApp_maybe ty = Just tyCon
  | otherwise = Nothing

-- | The module that defines a name, if it belongs to one of GHC's standard packages.
standardModule :: Name -> Maybe String
standardModule name = case nameModule_maybe name of
  Just home | moduleUnit home `elem` standardUnits -> Just (moduleNameString (moduleName home))
  _ -> Nothing

standardUnits :: [Unit]
standardUnits = map stringToUnit ["base", "ghc-prim", "ghc-bignum", "ghc-internal"]
