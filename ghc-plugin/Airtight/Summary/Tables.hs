{-# LANGUAGE MagicHash #-}

-- | The names, top-level variables, data types and files that a summary mentions, each written once.
module Airtight.Summary.Tables
  ( Tables,
    Positions (..),
    newTables,
    number,
    name,
    noteName,
    symbol,
    family,
    location,
    noteLocalUse,
    localUsesJson,
    contents,
    isBox,
    hasPlainFields,
  )
where

import Airtight.Compat.Ghc
import Airtight.Json
import Airtight.Session (key)
import Control.Monad (unless)
import Data.IORef
import Data.IntMap.Strict (IntMap)
import qualified Data.IntMap.Strict as IntMap
import Data.List (elemIndex)
import Data.Maybe (mapMaybe)
import GHC.Builtin.Names
import GHC.Core.Class (Class, classAllSelIds, className, classSCTheta, classTyCon)
import GHC.Core.Predicate (getClassPredTys_maybe, isEvVarType)
import GHC.Tc.Utils.TcType (tcSplitDFunTy, transSuperClasses, tyCoVarsOfTypeList)

data Tables = Tables
  { positions :: Positions,
    -- | The number of each unique, and the next to give.
    numbers :: IORef (IntMap Int, Int),
    names :: IORef (IntMap Name),
    symbols :: IORef (IntMap Id),
    families :: IORef (IntMap TyCon),
    files :: IORef [FastString],
    -- | With their nodes.
    localUses :: IORef [(Int, SrcSpan)]
  }

-- | Which uses are written with their positions.
data Positions = OfNone | OfGlobals | OfAllFunctions deriving (Eq)

newTables :: Positions -> IO Tables
newTables wanted = Tables wanted <$> newIORef (mempty, 0) <*> new <*> new <*> new <*> new <*> new
  where
    new :: Monoid table => IO (IORef table)
    new = newIORef mempty

-- | In order of appearance. Uniques would make the same code read differently in each build.
numberOf :: Uniquable a => Tables -> a -> IO Int
numberOf tables it = do
  (known, next) <- readIORef (numbers tables)
  case IntMap.lookup (key it) known of
    Just earlier -> pure earlier
    Nothing -> next <$ writeIORef (numbers tables) (IntMap.insert (key it) next known, next + 1)

number :: Uniquable a => Tables -> a -> Json
number tables it = int =<< liftIO (numberOf tables it)

note :: Uniquable a => (Tables -> IORef (IntMap a)) -> Tables -> a -> Write ()
note table tables it = liftIO $ do
  own <- numberOf tables it
  known <- readIORef (table tables)
  unless (IntMap.member own known) (writeIORef (table tables) $! IntMap.insert own it known)

noteName :: Tables -> Name -> Write ()
noteName = note names

noteLocalUse :: Tables -> Int -> Id -> Write ()
noteLocalUse tables node it = case getSrcSpan it of
  place@(RealSrcSpan real _)
    | positions tables == OfAllFunctions && isPiTy (idType it) ->
      fileNumber tables real >> liftIO (modifyIORef' (localUses tables) ((node, place) :))
  _ -> pure ()

localUsesJson :: Tables -> Json
localUsesJson tables =
  list (\(node, place) -> array (int node >> location tables place)) =<< liftIO (readIORef (localUses tables))

name :: Tables -> Name -> Json
name tables it = noteName tables it >> number tables it

symbol :: Tables -> Id -> Json
symbol tables it = note symbols tables it >> name tables (idName it)

family :: Tables -> TyCon -> Json
family tables it = note families tables it >> name tables (getName it)

location :: Tables -> SrcSpan -> Json
location tables (RealSrcSpan real _) | positions tables /= OfNone = array $ do
  int =<< fileNumber tables real
  mapM_ (int . ($ real)) [srcSpanStartLine, srcSpanStartCol, srcSpanEndLine, srcSpanEndCol]
location _ _ = null'

fileNumber :: Tables -> RealSrcSpan -> Write Int
fileNumber tables real = liftIO $ do
  known <- readIORef (files tables)
  let added = length known <$ writeIORef (files tables) (known ++ [srcSpanFile real])
  maybe added pure (elemIndex (srcSpanFile real) known)

-- | Each table adds only to those after it.
contents :: Tables -> Json
contents tables = do
  each symbols (symbolJson tables)
  each families (familyJson tables)
  each names (nameJson tables)
  list (string . unpackFS) =<< liftIO (readIORef (files tables))
  where
    each :: (Tables -> IORef (IntMap a)) -> (a -> Json) -> Json
    each table entry = list entry . IntMap.elems =<< liftIO (readIORef (table tables))

nameJson :: Tables -> Name -> Json
nameJson tables it = array $ do
  number tables it
  string (foldMap (unitString . moduleUnit) (nameModule_maybe it))
  string (foldMap (moduleNameString . moduleName) (nameModule_maybe it))
  string (getOccString it)
  if isDataConName it then tag "constructor"# else if isTyConName it then tag "type"# else tag "value"#

symbolJson :: Tables -> Id -> Json
symbolJson tables it = array $ do
  number tables it
  role
  if isExternalName (idName it) then typeJson tables (idType it) else null'
  where
    role
      | Just cls <- isClassOpId_maybe it,
        Just position <- elemIndex it (classAllSelIds cls) =
        record "method"# (family tables (classTyCon cls) >> int position)
      | RecSelId {sel_tycon = RecSelData tyCon} <- idDetails it,
        all hasPlainFields (tyConDataCons tyCon) =
        tagged "selector"# (family tables tyCon)
      | isDFunId it,
        (_, _, cls, heads) <- tcSplitDFunTy (idType it) =
        record "instance"# $ do
          family tables (classTyCon cls)
          list (typeJson tables) (filterOutInvisibleTypes (classTyCon cls) heads)
      | otherwise = tag "value"#

familyJson :: Tables -> TyCon -> Json
familyJson tables tyCon = array $ do
  number tables tyCon
  bool (isNewTyCon tyCon)
  list constructor (tyConDataCons tyCon)
  optional (members tables) (tyConClass_maybe tyCon)
  where
    constructor con = array $ do
      name tables (getName con)
      let stored = zip (map scaledThing (dataConRepArgTys con)) (dataConRepStrictness con)
      list bool [isMarkedStrict mark | (ty, mark) <- stored, not (isCoVarType ty)]
      list (name tables . flSelector) (dataConFieldLabels con)
      bool (hasPlainFields con)
      typeJson tables (dataConWrapperType con)

-- | For each field of a dictionary, its selector and the classes that it gives.
members :: Tables -> Class -> Json
members tables cls = list member (zip (classAllSelIds cls) (map ancestors (classSCTheta cls) ++ repeat []))
  where
    member (selector, above) = array (name tables (idName selector) >> list (name tables . className) above)
    ancestors parent = map fst (mapMaybe getClassPredTys_maybe (parent : transSuperClasses parent))

-- | A boxed number stands for what it holds.
isBox :: TyCon -> Bool
isBox tyCon =
  tyCon `elem` [intTyCon, wordTyCon, charTyCon, doubleTyCon, floatTyCon]
    || getName tyCon `elem` [int8TyConName, int16TyConName, int32TyConName, int64TyConName]
    || getName tyCon `elem` [word8TyConName, word16TyConName, word32TyConName, word64TyConName]

-- | Whether a case binds the fields that the constructor was given. It binds the parts of an unpacked one.
hasPlainFields :: DataCon -> Bool
hasPlainFields con = and (zipWith plain (dataConImplBangs con) (dataConOrigArgTys con))
  where
    plain HsUnpack {} field = any isBox (tyConAppTyCon_maybe (scaledThing field))
    plain _ _ = True

typeJson :: Tables -> Type -> Json
typeJson tables = go (16 :: Int) . dropForAlls
  where
    go depth ty
      | depth == 0 = other ty
      | Just expanded <- coreView ty = go depth expanded
      | TyVarTy it <- ty = tagged "variable"# (number tables it)
      | FunTy {} <- ty,
        (parameters, result) <- arrows ty =
        record "function"# (list (parameter (depth - 1)) parameters >> go (depth - 1) result)
      | TyConApp tyCon arguments <- ty,
        not (isTypeFamilyTyCon tyCon) =
        record "applied"# $ do
          name tables (getName tyCon)
          list (go (depth - 1)) (filterOutInvisibleTypes tyCon arguments)
      | AppTy {} <- ty,
        (TyVarTy it, arguments) <- splitAppTys ty =
        record "higher"# (number tables it >> list (go (depth - 1)) arguments)
      | otherwise = other ty
    parameter depth ty = if isEvVarType ty then tagged "constraint"# (go depth ty) else go depth ty
    other = tagged "other"# . list (number tables) . tyCoVarsOfTypeList
    arrows ty = case dropForAlls ty of
      synonym | Just expanded <- coreView synonym -> arrows expanded
      FunTy {ft_arg = argument, ft_res = rest} ->
        let (more, result) = arrows rest in ([argument | not (isCoVarType argument)] ++ more, result)
      result -> ([], result)
