-- | Answers the engine's questions. @question.rs@ in @rust-core/wire@ lists them, and @answer.rs@ the answers.
module Airtight.Answer (answer) where

import Airtight.Abi (decodeQuestion)
import qualified Airtight.Abi as Ask
import qualified Airtight.Answer.Family as Family
import qualified Airtight.Answer.Scope as Scope
import qualified Airtight.Answer.Solver as Solver
import Airtight.Compat.Ghc
import Airtight.Encode (definitionJson)
import Airtight.Encode.Core
import Airtight.Json hiding (record)
import Airtight.Names (spelling)
import qualified Airtight.Offer as Offer
import Airtight.Outline (Outline)
import qualified Airtight.Outline as Outline
import Airtight.Session
import qualified Airtight.Summary as Summary
import Airtight.Tree (Place (..))
import Airtight.Types
import Control.Applicative ((<|>))
import Data.Int (Int64)
import Data.List (elemIndex)
import Data.Maybe (catMaybes, isJust, listToMaybe, mapMaybe)
import GHC.Core.Class (classTyCon)
import GHC.Core.ConLike (ConLike (..), conLikeResTy)
import GHC.Core.Predicate (getClassPredTys_maybe, isEvVarType)
import GHC.Tc.Types (TcGblEnv (tcg_mod))
import GHC.Tc.Utils.TcType (transSuperClasses)

answer :: Session -> Outline -> Offer.Consulted -> [Int64] -> Json
answer session outline consulted question = case (decodeQuestion =<< listToMaybe question, drop 1 question) of
  (Just Ask.Fragment, [handle]) -> fragmentOf session =<< thing handle
  (Just Ask.Symbol, [name]) -> symbol session =<< liftIO (recallVariable session (fromIntegral name))
  (Just Ask.Family, [name]) -> Family.summary session =<< family name
  (Just Ask.Signatures, [name]) -> Family.signatures session =<< family name
  (Just Ask.Consistent, types) -> Solver.consistent session types
  (Just Ask.Normalise, types) -> Solver.normalise session types
  (Just Ask.Instance, cls : types) -> flip (Solver.provenance session) types =<< family cls
  (Just Ask.Complete, [handle]) -> Family.completeSets session =<< typeOf session =<< thing handle
  (Just Ask.Describe, [handle]) -> describe session =<< thing handle
  (Just Ask.Name, [name, index]) -> do
    members <- drop (fromIntegral index) . Family.members <$> family name
    string (foldMap (shown session . ppr . getName) (take 1 members))
  (Just Ask.Scope, codes) -> Scope.inScope session (map (toEnum . fromIntegral) codes)
  (Just Ask.Core, []) -> Summary.core session
  (Just Ask.Place, row : column : endLine : endColumn : codes) -> do
    let at number = mkSrcLoc (mkFastString (map (toEnum . fromIntegral) codes)) (fromIntegral number) . fromIntegral
    keep session (APlace (Place (mkSrcSpan (at row column) (at endLine endColumn)) (text "")))
  (Just Ask.Holders, [handle]) -> Outline.holders outline =<< liftIO (spanAt session (fromIntegral handle))
  (Just Ask.Callers, [index]) -> Outline.callers outline (fromIntegral index)
  (Just Ask.Callees, [index]) -> Outline.callees outline (fromIntegral index)
  (Just Ask.Excerpt, indices) -> Outline.excerpt outline (map fromIntegral indices)
  (Just Ask.Offer, codes) -> Offer.consult session consulted (map (toEnum . fromIntegral) codes)
  _ -> fail ("the question " ++ show (take 3 question) ++ " is not understood")
  where
    thing = liftIO . recall session . fromIntegral
    family = liftIO . recallFamily session . fromIntegral

fragmentOf :: Session -> Thing -> Json
fragmentOf session (ATerm value) = termFragment session value
fragmentOf session thing = fragment session emptyVarEnv $ \writer -> case thing of
  AnInstance con types -> instanceNode writer con types
  _ -> typeNode writer =<< typeOf session thing

-- | For a constructor, the type of what it matches, as the source would write it.
typeOf :: Session -> Thing -> Write Type
typeOf session thing = case thing of
  AType ty -> liftIO (inDs session ty)
  AnOpaqueType ty _ -> pure ty
  AnInstance (RealDataCon con) types -> pure (mkFamilyTyConApp (dataConTyCon con) types)
  AnInstance con types -> pure (conLikeResTy con types)
  _ -> fail "the handle is not that of a type"

describe :: Session -> Thing -> Json
describe session thing = case thing of
  APlace (Place source doc) -> described source doc
  _ -> described noSrcSpan . ppr . snd . tidyOpenType emptyTidyEnv =<< typeOf session thing
  where
    described source doc = array (spanJson source >> string (abridge (shown session doc)))
    abridge full = case splitAt 300 full of
      (start, []) -> start
      (start, _) -> start ++ " ..."

symbol :: Session -> Var -> Json
symbol session name = array $ do
  string (spelling name)
  optional string home
  string (map (maybe 't' (\it -> if isEvVarType it then 'd' else 'v')) taken)
  list (\cls -> array (string (getOccString cls) >> tyConKey session cls)) classes
  optional (tyConKey session) (record <|> (tyConAppTyCon_maybe =<< firstValueParameter ty))
  optional (list (optional int . position) . tyConDataCons) record
  -- A matcher's last two parameters are its continuations.
  int (length (foldMap parameters (take 1 (drop 1 (reverse (catMaybes taken))))))
  keep session (AType (pure ty))
  bool (isId name && isEvVarType (snd (splitPiTys ty)))
  optional (definitionJson session) (if isOwn then topLevel session name else Nothing)
  Scope.origin session (varName name)
  list (tyConKey session) (if isOwn then [] else headsOf (snd (splitPiTys ty)))
  Scope.qualifier session (varName name)
  where
    ty = varType name
    isOwn = nameIsLocalOrFrom (tcg_mod (moduleEnv session)) (varName name)
    home = standardModule (varName name)
    taken = parameters ty
    constraints = [it : transSuperClasses it | isJust home, Just it <- taken, isEvVarType it]
    classes = map (classTyCon . fst) (mapMaybe getClassPredTys_maybe (concat constraints))
    record = case if isId name then idDetails name else VanillaId of
      RecSelId {sel_tycon = RecSelData tyCon} -> Just tyCon
      _ -> Nothing
    headsOf result = case splitTyConApp_maybe result of
      Just (tyCon, arguments) -> tyCon : mapMaybe tyConAppTyCon_maybe (take 1 arguments)
      Nothing -> []
    position = elemIndex (varName name) . map flSelector . dataConFieldLabels
