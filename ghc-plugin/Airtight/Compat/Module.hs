{-# LANGUAGE CPP #-}

-- | What a whole module holds, with the same names on every compiler.
module Airtight.Compat.Module (exportedNames, usedImports, mapAlternative) where

import Airtight.Compat.Ghc
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Types.Avail

-- | Record fields too, by the names of their selectors.
exportedNames :: TcGblEnv -> [Name]
#if MIN_VERSION_ghc(9,8,0)
exportedNames = concatMap availNames . tcg_exports
#else
exportedNames = concatMap availNamesWithSelectors . tcg_exports
#endif

usedImports :: [GlobalRdrElt] -> [Name]
#if MIN_VERSION_ghc(9,6,0) && !MIN_VERSION_ghc(9,8,0)
usedImports = map greMangledName
#else
usedImports = map gre_name
#endif

mapAlternative :: (CoreExpr -> IO CoreExpr) -> CoreAlt -> IO CoreAlt
#if MIN_VERSION_ghc(9,6,0)
mapAlternative change (Alt test binders body) = Alt test binders <$> change body
#else
mapAlternative change (test, binders, body) = (,,) test binders <$> change body
#endif
