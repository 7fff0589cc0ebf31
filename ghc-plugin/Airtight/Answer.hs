-- | Answers the engine's questions. @rust-core/abi.rs@ lists them, and @wire.rs@ the answers.
module Airtight.Answer (answer) where

import Airtight.Abi (decodeQuestion)
import qualified Airtight.Abi as Ask
import qualified Airtight.Answer.Solver as Solver
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Encode (definitionJson)
import Airtight.Encode.Core
import Airtight.Json
import Airtight.Session
import Airtight.Tree (Place (..))
import Control.Applicative ((<|>))
import Control.Monad (forM)
import Data.Int (Int64)
import Data.List (elemIndex, find)
import Data.Maybe (catMaybes, listToMaybe, mapMaybe, maybeToList)
import GHC.Core.Class (classTyCon)
import GHC.Core.ConLike
import GHC.Core.PatSyn (patSynSig)
import GHC.Core.Predicate (getClassPredTys_maybe, isEvVarType)
import GHC.Core.Unify (tcMatchTy)
import GHC.Tc.Utils.TcType (transSuperClasses)

answer :: Session -> [Int64] -> IO Json
answer session question = case (decodeQuestion =<< listToMaybe question, drop 1 question) of
  (Just Ask.Fragment, [handle]) -> fragmentOf session =<< thing handle
  (Just Ask.Symbol, [name]) -> symbol session =<< recallKey (variables session) (fromIntegral name)
  (Just Ask.Family, [name]) -> family session =<< familyAt name
  (Just Ask.Signatures, [name]) -> signatures session =<< familyAt name
  (Just Ask.Consistent, types) -> Solver.consistent session types
  (Just Ask.Normalise, types) -> Solver.normalise session types
  (Just Ask.Instance, cls : types) -> flip (Solver.provenance session) types =<< familyAt cls
  (Just Ask.Complete, [handle]) -> completeSets session =<< thing handle
  (Just Ask.Describe, [handle]) -> describe session =<< thing handle
  (Just Ask.Name, [name, index]) -> do
    members <- drop (fromIntegral index) . conLikes <$> familyAt name
    pure (string (foldMap (shown session . ppr . getName) (take 1 members)))
  _ -> fail ("the question " ++ show (take 3 question) ++ " is not understood")
  where
    thing = recall session . fromIntegral
    familyAt = recallKey (families session) . fromIntegral

fragmentOf :: Session -> Thing -> IO Json
fragmentOf session (ATerm value) = termFragment session value
fragmentOf session thing = fragment session emptyVarEnv $ \writer -> case thing of
  AnInstance con types -> instanceNode writer con types
  _ -> typeNode writer =<< typeOf session thing

-- | For a constructor, the type of what it matches, as the source would write it.
typeOf :: Session -> Thing -> IO Type
typeOf session thing = case thing of
  AType ty -> inDs session ty
  AnOpaqueType ty _ -> pure ty
  AnInstance (RealDataCon con) types -> pure (mkFamilyTyConApp (dataConTyCon con) types)
  AnInstance con types -> pure (conLikeResTy con types)
  _ -> fail "the handle is not that of a type"

describe :: Session -> Thing -> IO Json
describe session thing = case thing of
  APlace (Place source doc) -> pure (described source doc)
  _ -> described noSrcSpan . ppr . tidyOpen <$> typeOf session thing
  where
    tidyOpen = snd . tidyOpenType emptyTidyEnv
    described source doc = array [spanJson source, string (abridge (shown session doc))]
    abridge full = case splitAt 300 full of
      (start, []) -> start
      (start, _) -> start ++ " ..."
    spanJson (RealSrcSpan real _) =
      array (string (unpackFS (srcSpanFile real)) : map (int . ($ real)) [srcSpanStartLine, srcSpanStartCol, srcSpanEndLine, srcSpanEndCol])
    spanJson _ = array (string "" : replicate 4 (int 0))

symbol :: Session -> Var -> IO Json
symbol session name =
  array
    <$> sequence
      [ pure (string (if isId name && isRecordSelector name then label else getOccString name)),
        pure (optional string home),
        pure (string (map (maybe 't' (\argument -> if isEvVarType argument then 'd' else 'v')) taken)),
        array <$> forM classes (\cls -> (\it -> array [string (getOccString cls), it]) <$> tyConKey session (classTyCon cls)),
        maybe (pure null') (tyConKey session) subject,
        pure (optional (list (optional int . position) . tyConDataCons) record),
        pure (int (length (foldMap parameters (listToMaybe (drop 1 (reverse (catMaybes taken))))))),
        keep session (AType (pure (varType name))),
        pure (bool (isId name && isEvVarType (snd (splitPiTys (varType name))))),
        maybe (pure null') (definitionJson session) (lookupVarEnv (topLevel session) name)
      ]
  where
    home = standardModule (varName name)
    taken = parameters (varType name)
    classes = [cls | _ <- maybeToList home, given <- catMaybes taken, isEvVarType given, (cls, _) <- mapMaybe getClassPredTys_maybe (given : transSuperClasses given)]
    record = case if isId name then idDetails name else VanillaId of
      RecSelId {sel_tycon = RecSelData tyCon} -> Just tyCon
      _ -> Nothing
    subject = record <|> (tyConAppTyCon_maybe =<< find (not . isEvVarType) (catMaybes taken))
    position = elemIndex (varName name) . map flSelector . dataConFieldLabels
    -- Under DuplicateRecordFields a selector may be called $sel:field:Con.
    label = case getOccString name of
      '$' : 's' : 'e' : 'l' : ':' : mangled -> takeWhile (/= ':') mangled
      plain -> plain

conLikes :: Family -> [ConLike]
conLikes (OfType tyCon) = [RealDataCon con | not (isClassTyCon tyCon), con <- tyConDataCons tyCon]
conLikes (OfSynonym synonym) = [PatSynCon synonym]

-- | A constructor's universals, existentials, constraints and field types.
signature :: ConLike -> ([TyVar], [TyVar], [PredType], [Type])
signature con = (universals, existentials, constraintsOf (map equality equalities ++ provided), map scaledThing fields)
  where
    (universals, existentials, equalities, provided, _, fields, _) = conLikeFullSig con
    equality spec = let (variable, ty) = eqSpecPair spec in mkPrimEqPred (mkTyVarTy variable) ty

family :: Session -> Family -> IO Json
family session it = do
  members <- case it of
    OfType tyCon -> concat <$> inDs session (Compat.completeSets (tyCon : map fst (maybeToList (tyConFamInst_maybe tyCon))))
    OfSynonym synonym -> pure [PatSynCon synonym]
  let constructor con =
        let (_, _, constraints, fields) = signature con
            strictness = zipWith (||) (map isBanged (conLikeImplBangs con)) (map Compat.isUnlifted fields)
         in array [list bool strictness, bool (not (null constraints)), bool (con `elem` members)]
      unmatched = [array [array [], bool False, bool False] | OfSynonym _ <- [it]]
  pure (array [string (getOccString name), optional string (standardModule name), tag shape, array (map constructor (conLikes it) ++ unmatched)])
  where
    (name, shape) = case it of
      OfSynonym synonym -> (getName synonym, "synonym")
      OfType tyCon -> (getName (maybe tyCon fst (tyConFamInst_maybe tyCon)), shapeOf tyCon)
    shapeOf tyCon
      | Just tyCon == tyConAppTyCon_maybe (mkVisFunTyMany unitTy unitTy) = "function"
      -- A kind has no values.
      | Just tyCon == tyConAppTyCon_maybe liftedTypeKind = "data"
      | isDataFamilyTyCon tyCon = "data_family"
      | isClassTyCon tyCon || isAbstractTyCon tyCon || not (isAlgTyCon tyCon) = "abstract"
      | isNewTyCon tyCon = "newtype"
      | otherwise = "data"

signatures :: Session -> Family -> IO Json
signatures session it = do
  (nodes, constructors) <- table session emptyVarEnv $ \writer ->
    forM (map withOrder (conLikes it) ++ [([], ([], [], [], [])) | OfSynonym _ <- [it]]) $ \(order, (universals, existentials, constraints, fields)) -> do
      let variable name = remember (variables session) (key name) name
          kinded name = array <$> sequence [variable name, typeNode writer (varType name), pure (optional int (elemIndex name order))]
      array . map array <$> sequence [mapM variable universals, mapM kinded existentials, mapM (typeNode writer) constraints, mapM (typeNode writer) fields]
  pure (array [nodes, array constructors])
  where
    withOrder con = ([variable | RealDataCon real <- [con], variable <- dataConUserTyVars real], signature con)

-- | The sets whose members can all match a value of the type.
completeSets :: Session -> Thing -> IO Json
completeSets session thing = do
  ty <- typeOf session thing
  let instances = [tyCon | AnInstance (RealDataCon con) _ <- [thing], let tyCon = dataConTyCon con, isFamInstTyCon tyCon]
  sets <- inDs session (Compat.completeSets (maybeToList (tyConAppTyCon_maybe ty) ++ instances))
  array <$> mapM (fmap array . mapM member) (mapMaybe (mapM (instantiate ty)) sets)
  where
    member (con, types, requires) = array <$> sequence [conJson session con, keep session (AnInstance con types), pure (bool requires)]
    instantiate ty con = do
      let (universals, _, _, _) = signature con
      (result, requires) <- case con of
        RealDataCon real | isNewTyCon (dataConTyCon real) -> Nothing
        RealDataCon real -> Just (mkFamilyTyConApp (dataConTyCon real) (mkTyVarTys universals), False)
        PatSynCon synonym -> let (_, required, _, _, _, matched) = patSynSig synonym in Just (matched, not (null required))
      substitution <- tcMatchTy result ty
      pure (con, substTyVars substitution universals, requires)
