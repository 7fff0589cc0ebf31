-- | The module's top-level declarations and which mention which, for the engine to pick those that bear
-- on a gap. A declaration is desugared only once it is asked about.
module Airtight.Outline (Outline, newOutline, holders, callers, callees, excerpt) where

import Airtight.Compat.Ghc
import Airtight.Compat.Module (exportedNames)
import Airtight.Compat.Syntax (bindingsOf, viewBinding)
import Airtight.Json
import Airtight.Lower.Binding (exported, writtenName)
import Airtight.Session (Session (..), spanJson)
import Airtight.Summary (describesType, evidenceIn, mentionedIn, part, usedUnseen, withEvidence)
import Airtight.Summary.Locate (isDerived, locate)
import Airtight.Summary.Tables (Positions (OfAllFunctions), localUsesJson, newTables, number)
import Airtight.View (Binding (..))
import Control.Monad (zipWithM)
import Data.Containers.ListUtils (nubIntOn)
import Data.Foldable (toList)
import Data.IORef (readIORef)
import Data.IntMap.Lazy (IntMap, (!))
import qualified Data.IntMap.Lazy as IntMap
import Data.List (isPrefixOf, sortOn)
import Data.Maybe (catMaybes, isNothing, mapMaybe)
import GHC.Data.Bag (bagToList, unitBag)
import GHC.Data.OrdList (fromOL)
import GHC.Hs (GhcTc, HsBind)
import GHC.HsToCore.Binds (dsTopLHsBinds)
import qualified GHC.LanguageExtensions as Extension
import GHC.Tc.Types (TcGblEnv (..))
import System.IO.Unsafe (unsafeInterleaveIO)

data Outline = Outline
  { environment :: TcGblEnv,
    declarations :: IntMap Declaration,
    byName :: NameEnv Declaration,
    evidence :: VarEnv CoreExpr,
    -- | Whether something other than the module's declarations can use a variable.
    isOpen :: Id -> Bool,
    -- | Nothing has added code since the renamer listed what each binding uses.
    isAsRenamed :: Bool,
    -- | Of the code that splices and annotations run.
    compileTime :: [SrcSpan]
  }

data Declaration = Declaration
  { index :: Int,
    binding :: HsBind GhcTc,
    binders :: [Id],
    extents :: [SrcSpan],
    desugared :: [(Id, CoreExpr)],
    -- | With what its dictionaries mention.
    mentioned :: [Id]
  }

newOutline :: Session -> DynFlags -> [SrcSpan] -> IO Outline
newOutline session flags splices = do
  dictionaries <- lazily (mkVarEnv <$> evidenceIn (tcg_ev_binds env))
  unseen <- lazily (usedUnseen env)
  runsSplices <- readIORef (tcg_th_splice_used env)
  let declare position whole = do
        pairs <- lazily (fromOL <$> dsTopLHsBinds (unitBag (locate whole)))
        let own = unLoc whole
            extent = concatMap members (bindingsOf (unitBag whole))
        pure (Declaration position own (exported own) extent pairs (mentionedIn (withEvidence dictionaries pairs)))
      visible = mkNameSet (exportedNames env ++ toList (tcg_main env) ++ unseen)
      -- GHC's own names are those of methods, instances and synonyms. A static pointer can be looked up.
      open it =
        isDerivedOccName (getOccName it) || idName it `elemNameSet` visible || xopt Extension.StaticPointers flags
      asRenamed = not runsSplices && all ((== "Airtight") . moduleNameString) (pluginModNames flags)
  listed <- zipWithM declare [0 ..] (filter (not . describesType . unLoc) (bagToList (tcg_binds env)))
  let named = mkNameEnv [(idName name, it) | it <- listed, name <- binders it]
  pure (Outline env (IntMap.fromDistinctAscList (zip [0 ..] listed)) named dictionaries open asRenamed splices)
  where
    env = moduleEnv session
    lazily action = unsafeInterleaveIO (inDs session action)
    members (L place it) = case viewBinding it of
      Generalised _ _ _ inner@(_ : _ : _) | all (isGoodSrcSpan . getLoc) inner -> map getLoc inner
      _ -> [place]

listing :: Outline -> [Declaration] -> Json
listing outline = list entry . sortOn index . nubIntOn index
  where
    entry it = array $ do
      int (index it)
      string (foldMap occNameString (writtenName (binding it)))
      list spanJson (extents it)
      bool (any (isOpen outline) (binders it))

holders :: Outline -> SrcSpan -> Json
holders outline place
  | liesIn (compileTime outline) = listing outline []
  | otherwise = listing outline (filter (liesIn . extents) (IntMap.elems (declarations outline)))
  where
    liesIn = any (place `isSubspanOf`)

-- | The renamer has listed the users among the named bindings. Only if something else uses the
-- declaration too are the methods and synonyms desugared, to find out which.
callers :: Outline -> Int -> Json
callers outline position = listing outline (filter ((/= position) . index) (named ++ filter mentions suspects))
  where
    wanted = binders (declarations outline ! position)
    users = [group | (group, used) <- toList (tcg_dus (environment outline)), any ((`elemNameSet` used) . idName) wanted]
    found = concatMap (maybe [Nothing] (map (lookupNameEnv (byName outline)) . nameSetElemsStable)) users
    named = catMaybes found
    suspects
      | not (isAsRenamed outline) = everything
      | any isNothing found = filter (any (isDerivedOccName . getOccName) . binders) written
      | otherwise = []
    -- A matcher is made by GHC, around the user's view patterns.
    written = filter (\it -> not (isDerived (binding it)) || hasName ["$m", "$b"] it) everything
    everything = IntMap.elems (declarations outline)
    mentions it = any (`elem` wanted) (mentioned it)

-- | Of the code that GHC derives, only equality tells a match anything.
callees :: Outline -> Int -> Json
callees outline position = listing outline (filter isTelling found)
  where
    found = mapMaybe (lookupNameEnv (byName outline) . idName) (mentioned (declarations outline ! position))
    isTelling it
      | any isRecordSelector (binders it) = False
      | hasName ["$f"] it = not (hasName ["$fShow", "$fRead", "$fData", "$fGeneric"] it)
      | otherwise = not (isDerived (binding it) && hasName ["$c"] it) || hasName ["$c==", "$c/="] it

hasName :: [String] -> Declaration -> Bool
hasName prefixes it = or [prefix `isPrefixOf` getOccString name | name <- binders it, prefix <- prefixes]

excerpt :: Outline -> [Int] -> Json
excerpt outline positions = array $ do
  tables <- liftIO (newTables OfAllFunctions)
  part tables (tcg_mod (environment outline)) (withEvidence (evidence outline) (concatMap desugared chosen))
  list (list (number tables) . binders) chosen
  localUsesJson tables
  where
    chosen = map (declarations outline !) positions
