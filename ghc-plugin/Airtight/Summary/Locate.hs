-- | Core has no positions. So before desugaring, each use of a variable is given its own position as
-- the place of its name, which the desugarer hands on untouched.
module Airtight.Summary.Locate (locate, isDerived) where

import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (plain, viewBinding)
import Airtight.Lower.Binding (names)
import Airtight.View (Binding (..), Group (..), Origin (Generated))
import Data.Data (Data, Typeable, cast, gmapT)
import Data.Maybe (fromMaybe, isJust)
import GHC.Hs (GhcTc, HsBind, LHsBind, LHsExpr)
import GHC.Tc.Types.Evidence (HsWrapper)

-- | Code that GHC wrote gets no positions.
locate :: LHsBind GhcTc -> LHsBind GhcTc
locate binding
  | isDerived (unLoc binding) && any isInternal (names (unLoc binding)) = within const noSrcSpan binding
  | otherwise = within nearest (getLoc (plain binding)) binding
  where
    -- What a splice or a pattern synonym gives counts as generated too, but is the programmer's.
    isInternal it = case getOccString it of
      '$' : kind : _ -> kind `notElem` "mb"
      _ -> False
    nearest outer inner = if isGoodSrcSpan inner then inner else outer

isDerived :: HsBind GhcTc -> Bool
isDerived binding = case viewBinding binding of
  Equations _ _ equations -> groupOrigin equations == Generated
  Generalised _ _ _ members -> all (isDerived . unLoc) members
  _ -> False

within :: Data node => (SrcSpan -> SrcSpan -> SrcSpan) -> SrcSpan -> node -> node
within choose = go
  where
    go :: Data node => SrcSpan -> node -> node
    go place node
      | Just expression <- cast node =
        gmapT (go (choose place (getLoc (plain (expression :: LHsExpr GhcTc))))) node
      | Just it <- cast node = fromMaybe node (cast (setVarName it (setNameLoc (varName it) place)))
      | holdsNoUse node = node
      | otherwise = gmapT (go place) node

holdsNoUse :: Typeable node => node -> Bool
holdsNoUse node =
  isJust (cast node :: Maybe Type)
    || isJust (cast node :: Maybe HsWrapper)
    || isJust (cast node :: Maybe SrcSpan)
    || isJust (cast node :: Maybe String)
