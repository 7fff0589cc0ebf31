-- | Answers the engine's questions. @rust-core/abi.rs@ lists them, and @wire.rs@ the answers.
module Airtight.Answer (answer) where

import Airtight.Abi (decodeQuestion)
import qualified Airtight.Abi as Ask
import qualified Airtight.Answer.Family as Family
import qualified Airtight.Answer.Solver as Solver
import Airtight.Compat.Ghc
import Airtight.Encode (definitionJson)
import Airtight.Encode.Core
import Airtight.Json
import Airtight.Session
import Airtight.Tree (Place (..))
import Airtight.Types
import Control.Applicative ((<|>))
import Data.Int (Int64)
import Data.List (elemIndex, stripPrefix)
import Data.Maybe (catMaybes, isJust, listToMaybe, mapMaybe)
import GHC.Core.Class (classTyCon)
import GHC.Core.ConLike (ConLike (..), conLikeResTy)
import GHC.Core.Predicate (getClassPredTys_maybe, isEvVarType)
import GHC.Tc.Utils.TcType (transSuperClasses)

answer :: Session -> [Int64] -> IO Json
answer session question = case (decodeQuestion =<< listToMaybe question, drop 1 question) of
  (Just Ask.Fragment, [handle]) -> fragmentOf session =<< thing handle
  (Just Ask.Symbol, [name]) -> symbol session =<< recallKey (variables session) (fromIntegral name)
  (Just Ask.Family, [name]) -> Family.summary session =<< family name
  (Just Ask.Signatures, [name]) -> Family.signatures session =<< family name
  (Just Ask.Consistent, types) -> Solver.consistent session types
  (Just Ask.Normalise, types) -> Solver.normalise session types
  (Just Ask.Instance, cls : types) -> flip (Solver.provenance session) types =<< family cls
  (Just Ask.Complete, [handle]) -> Family.completeSets session =<< typeOf session =<< thing handle
  (Just Ask.Describe, [handle]) -> describe session =<< thing handle
  (Just Ask.Name, [name, index]) -> do
    members <- drop (fromIntegral index) . Family.members <$> family name
    pure (string (foldMap (shown session . ppr . getName) (take 1 members)))
  _ -> fail ("the question " ++ show (take 3 question) ++ " is not understood")
  where
    thing = recall session . fromIntegral
    family = recallKey (families session) . fromIntegral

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
  _ -> described noSrcSpan . ppr . snd . tidyOpenType emptyTidyEnv <$> typeOf session thing
  where
    described source doc = array [spanJson source, string (abridge (shown session doc))]
    abridge full = case splitAt 300 full of
      (start, []) -> start
      (start, _) -> start ++ " ..."

spanJson :: SrcSpan -> Json
spanJson (RealSrcSpan real _) =
  array (string (unpackFS (srcSpanFile real)) : [int (part real) | part <- parts])
  where
    parts = [srcSpanStartLine, srcSpanStartCol, srcSpanEndLine, srcSpanEndCol]
spanJson _ = array (string "" : replicate 4 (int 0))

symbol :: Session -> Var -> IO Json
symbol session name =
  fields
    [ pure (string label),
      pure (optional string home),
      pure (string (map (maybe 't' (\it -> if isEvVarType it then 'd' else 'v')) taken)),
      each (\cls -> fields [pure (string (getOccString cls)), tyConKey session cls]) classes,
      perhaps (tyConKey session) (record <|> (tyConAppTyCon_maybe =<< firstValueParameter ty)),
      pure (optional (list (optional int . position) . tyConDataCons) record),
      -- A matcher's last two parameters are its continuations.
      pure (int (length (foldMap parameters (take 1 (drop 1 (reverse (catMaybes taken))))))),
      keep session (AType (pure ty)),
      pure (bool (isId name && isEvVarType (snd (splitPiTys ty)))),
      perhaps (definitionJson session) (lookupVarEnv (topLevel session) name)
    ]
  where
    ty = varType name
    home = standardModule (varName name)
    taken = parameters ty
    constraints = [it : transSuperClasses it | isJust home, Just it <- taken, isEvVarType it]
    classes = map (classTyCon . fst) (mapMaybe getClassPredTys_maybe (concat constraints))
    record = case if isId name then idDetails name else VanillaId of
      RecSelId {sel_tycon = RecSelData tyCon} -> Just tyCon
      _ -> Nothing
    position = elemIndex (varName name) . map flSelector . dataConFieldLabels
    -- Under DuplicateRecordFields a selector may be called $sel:field:Con.
    label = maybe (getOccString name) (takeWhile (/= ':')) (stripPrefix "$sel:" (getOccString name))
