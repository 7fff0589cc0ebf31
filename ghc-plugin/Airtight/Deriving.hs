{-# LANGUAGE LambdaCase #-}

-- | Tells derived instances from hand-written ones, here and in modules that import this one.
--
-- The type checker's output does not say: spliced code looks just like derived code. So the renamed
-- source gives the spans of each kind, and an instance is known by where it comes from.
module Airtight.Deriving (Derived, note, derivedIn, mark, spansOf, strategyOf) where

import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (derivingClauses, plain)
import Control.Monad ((<=<))
import Data.Dynamic (fromDynamic, toDyn)
import Data.List (nub)
import qualified Data.Map.Strict as Map
import Data.Maybe (fromMaybe)
import Data.Typeable (Proxy (..), TypeRep, typeRep)
import GHC.Core.InstEnv (ClsInst (..))
import GHC.Hs
import qualified GHC.LanguageExtensions as Extension
import GHC.Rename.Fixity (lookupFixityRn)
import GHC.Tc.Utils.Monad

data Strategy = Unspecified | Stock | Newtype | Other deriving (Eq)

newtype Sources = Sources [(SrcSpan, Strategy)]

-- | Called for each group of declarations between splices.
note :: TcGblEnv -> HsGroup GhcRn -> TcM ()
note env declared = do
  Sources earlier <- sources env
  -- Forced now, so that it does not keep the renamed source alive.
  foldr (\(place, how) rest -> place `seq` how `seq` rest) (pure ()) found
  updTcRef (tcg_th_state env) (Map.insert sourcesKey (toDyn (Sources (found ++ earlier))))
  where
    groups = hs_tyclds declared
    found =
      [ (place, strategy (deriv_clause_strategy clause))
        | L _ DataDecl {tcdDataDefn = definition} <- concatMap group_tyclds groups,
          L place clause <- derivingClauses definition
      ]
        ++ [ (place, strategy (deriv_strategy standalone))
             | L place standalone <- map plain (hs_derivds declared)
           ]
        ++ [(place, Other) | L place ClsInstD {} <- map plain (concatMap group_instds groups)]
    strategy :: Maybe (LDerivStrategy GhcRn) -> Strategy
    strategy = \case
      Nothing -> Unspecified
      Just (L _ StockStrategy {}) -> Stock
      Just (L _ NewtypeStrategy {}) -> Newtype
      Just _ -> Other

sourcesKey :: TypeRep
sourcesKey = typeRep (Proxy :: Proxy Sources)

sources :: TcGblEnv -> TcM Sources
sources env =
  fromMaybe (Sources []) . (fromDynamic <=< Map.lookup sourcesKey) <$> readTcRef (tcg_th_state env)

-- | An instance's dictionary, and its strategy.
data Derived = Derived !Name !Strategy

derivedIn :: TcGblEnv -> TcM [Derived]
derivedIn env = do
  Sources places <- sources env
  flags <- getDynFlags
  pure
    [ Derived (is_dfun_name it) how
      | it <- tcg_insts env,
        let here = getSrcSpan (is_dfun it),
        [written] <- [nub [strategy | (place, strategy) <- places, here `isSubspanOf` place]],
        let how = if written == Unspecified then unspecified flags it else written,
        how /= Other
    ]

-- | The spans that GHC gives these instances and their methods. No other instance has one.
spansOf :: [Derived] -> [SrcSpan]
spansOf derived = [getSrcSpan name | Derived name _ <- derived]

-- | Records the strategies in the module's interface, as fixities of the instances' dictionaries.
--
-- No program can name a dictionary, so its fixity means nothing else. An annotation would not do:
-- GHC drops those when it writes no code, as under @-fno-code@ and in an editor.
mark :: [Derived] -> TcGblEnv -> TcGblEnv
mark derived env = env {tcg_fix_env = extendNameEnvList (tcg_fix_env env) fixities}
  where
    fixities = [(name, FixItem (getOccName name) (fixityFor how)) | Derived name how <- derived]

fixityFor :: Strategy -> Fixity
fixityFor how = Fixity NoSourceText (if how == Stock then 0 else 1) InfixN

-- | The strategy that GHC picks when none is given, where that is certain.
unspecified :: DynFlags -> ClsInst -> Strategy
unspecified flags it
  | not (any (any isNewTyCon . tyConAppTyCon_maybe) (is_tys it)) = Stock
  | getOccString (is_cls it) `elem` ["Eq", "Ord", "Bounded"]
      || not (xopt Extension.DeriveAnyClass flags) =
    Newtype
  | otherwise = Other

-- | "stock", "newtype" or "other", for the name of an instance's dictionary.
strategyOf :: Name -> TcM String
strategyOf name = fromMaybe "other" . (`lookup` marks) <$> lookupFixityRn name
  where
    marks = [(fixityFor Stock, "stock"), (fixityFor Newtype, "newtype")]
