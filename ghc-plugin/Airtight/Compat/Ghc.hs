{-# LANGUAGE CPP #-}

-- | "GHC.Plugins" with the same names on every compiler, less those that the plugin uses for its own.
module Airtight.Compat.Ghc (module Ghc) where

import GHC.Core.Multiplicity as Ghc (scaledThing)
import GHC.Core.TyCo.Rep as Ghc (Type (..))
#if MIN_VERSION_ghc(9,6,0)
import GHC.Types.Fixity as Ghc (Fixity (..), FixityDirection (InfixN))
import GHC.Types.Fixity.Env as Ghc (FixItem (..))
import GHC.Types.SourceText as Ghc (SourceText (NoSourceText))
import GHC.Unit.Module.Graph as Ghc (mgModSummaries)
import GHC.Plugins as Ghc hiding (Exception,
  Opaque, Origin (..), RecFlag (..), arrow, count, getNamePprCtx, int, lambda, only, try, word, (<>))
#else
import GHC.Plugins as Ghc hiding (Origin (..),
  RecFlag (..), arrow, count, getPrintUnqualified, int, only, word, (<>))
#endif
