-- | The questions about a type constructor or a pattern synonym, and its constructors.
module Airtight.Answer.Family (members, summary, signatures, completeSets) where

import Airtight.Answer.Scope (origin)
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Encode.Core (table, typeNode)
import Airtight.Json
import Airtight.Session
import Airtight.Types (constraintsOf, isUnlifted, standardModule)
import Control.Monad (forM_)
import Data.List (elemIndex)
import Data.Maybe (mapMaybe, maybeToList)
import GHC.Core.ConLike
import GHC.Core.PatSyn (patSynSig)
import GHC.Core.Unify (tcMatchTy)

data Signature = Signature
  { universals :: [TyVar],
    existentials :: [TyVar],
    -- | The order in which the constructor takes both, when it is applied.
    userOrder :: [TyVar],
    constraints :: [PredType],
    fieldTypes :: [Type]
  }

members :: Family -> [ConLike]
members (OfType tyCon) = [RealDataCon con | not (isClassTyCon tyCon), con <- tyConDataCons tyCon]
members (OfSynonym synonym) = [PatSynCon synonym]

signature :: ConLike -> Signature
signature con =
  Signature
    { universals = outer,
      existentials = inner,
      userOrder = [variable | RealDataCon real <- [con], variable <- dataConUserTyVars real],
      constraints = constraintsOf (map (equality . eqSpecPair) equalities ++ provided),
      fieldTypes = map scaledThing arguments
    }
  where
    (outer, inner, equalities, provided, _, arguments, _) = conLikeFullSig con
    equality (variable, ty) = mkPrimEqPred (mkTyVarTy variable) ty

summary :: Session -> Family -> Json
summary session family = array $ do
  completable <- case family of
    OfType tyCon -> concat <$> liftIO (inDs session (Compat.completeSets [tyCon, asWritten tyCon]))
    OfSynonym synonym -> pure [PatSynCon synonym]
  string (getOccString name)
  optional string (standardModule name)
  string shape
  array $ do
    forM_ (members family) $ \con -> array $ do
      let Signature {constraints = brought, fieldTypes = types} = signature con
      list bool (zipWith (||) (map isBanged (conLikeImplBangs con)) (map isUnlifted types))
      bool (not (null brought))
      bool (con `elem` completable)
    sequence_ [array (list bool [] >> bool False >> bool False) | OfSynonym _ <- [family]]
  origin session name
  where
    (name, shape) = case family of
      OfSynonym synonym -> (getName synonym, "synonym")
      OfType tyCon -> (getName (asWritten tyCon), shapeOf tyCon)

-- | For an instance of a data family, the family.
asWritten :: TyCon -> TyCon
asWritten tyCon = maybe tyCon fst (tyConFamInst_maybe tyCon)

shapeOf :: TyCon -> String
shapeOf tyCon
  | heads (mkVisFunTyMany unitTy unitTy) = "function"
  -- A kind has no values.
  | heads liftedTypeKind = "data"
  | isDataFamilyTyCon tyCon = "data_family"
  | isClassTyCon tyCon || isAbstractTyCon tyCon || not (isAlgTyCon tyCon) = "abstract"
  | isNewTyCon tyCon = "newtype"
  | otherwise = "data"
  where
    heads ty = tyConAppTyCon_maybe ty == Just tyCon

signatures :: Session -> Family -> Json
signatures session family = array $ do
  written <- table session emptyVarEnv $ \writer ->
    mapM (typesOf writer) (map signature (members family) ++ unmatched)
  list array written
  where
    -- Writes a signature's nodes, and gives what refers to them.
    typesOf writer it = do
      kinds <- mapM (typeNode writer . varType) (existentials it)
      brought <- mapM (typeNode writer) (constraints it)
      fields <- mapM (typeNode writer) (fieldTypes it)
      pure $ do
        list (variableKey session) (universals it)
        list (existential it) (zip (existentials it) kinds)
        list int brought
        list int fields
    existential it (variable, kind) =
      array (variableKey session variable >> int kind >> optional int (elemIndex variable (userOrder it)))
    unmatched = [Signature [] [] [] [] [] | OfSynonym _ <- [family]]

-- | The sets whose members can all match a value of the type.
completeSets :: Session -> Type -> Json
completeSets session ty = do
  sets <- liftIO (inDs session (Compat.completeSets (maybeToList (tyConAppTyCon_maybe ty))))
  list (list member) (mapMaybe (mapM instantiate) sets)
  where
    member (con, types, requires) =
      array (conJson session con >> keep session (AnInstance con types) >> bool requires)
    instantiate con = do
      let own = universals (signature con)
      (result, required) <- case con of
        RealDataCon real
          | isNewTyCon (dataConTyCon real) -> Nothing
          | otherwise -> Just (mkFamilyTyConApp (dataConTyCon real) (mkTyVarTys own), [])
        PatSynCon synonym ->
          let (_, context, _, _, _, matched) = patSynSig synonym in Just (matched, context)
      substitution <- tcMatchTy result ty
      pure (con, substTyVars substitution own, not (null required))
