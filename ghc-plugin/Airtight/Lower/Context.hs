-- | What lowering needs to know of the module and of the code around it.
module Airtight.Lower.Context (Context (..), Rebinding (..), Nested, at, here, wrapperFacts, term, tested, lambda) where

import Airtight.Compat.Ghc
import Airtight.Configuration (Configuration, markUse)
import Airtight.Tree
import Airtight.View (LExpr)
import GHC.HsToCore.Expr (dsExpr)
import GHC.Tc.Types.Evidence (HsWrapper (..))

data Context = Context
  { -- | The nearest span that is in the source.
    currentSpan :: !SrcSpan,
    -- | The @Strict@ extension.
    strict :: !Bool,
    rebinding :: !Rebinding,
    configuration :: Configuration,
    -- | The patterns here were not written by the user.
    generated :: !Bool,
    -- | The nearest local binding refers to itself.
    cyclic :: !Bool,
    -- | Send functions that test nothing.
    everyFunction :: !Bool,
    auditing :: !Bool,
    -- | Send uses of partial record selectors.
    selectors :: !Bool,
    -- | Send uses of imported functions with these names.
    partial :: UniqSet FastString,
    -- | Whether a binding can be evaluated other than through a use of its name.
    isOpen :: Id -> Bool
  }

data Rebinding
  = Standard
  | -- | With the numbers that the nearest match spells in two ways.
    Rebindable [Rational]

-- | Lowers the matches inside an expression.
type Nested = Context -> LExpr -> [Step]

at :: SrcSpan -> Context -> Context
at place context = if isGoodSrcSpan place then context {currentSpan = place} else context

here :: Context -> Place
here context = Place (currentSpan context) empty

term :: LExpr -> Term
term = dsExpr . unLoc

-- | A guard, a condition or a scrutinee.
tested :: Context -> LExpr -> Term
tested context value = markUse (configuration context) (getLoc value) (term value)

lambda :: Type -> (CoreExpr -> Term) -> Term
lambda ty result = do
  variable <- mkSysLocalM (fsLit "value") manyDataConTy ty
  Lam variable <$> result (Var variable)

-- | The constraints and evidence that a wrapper brings into scope.
wrapperFacts :: HsWrapper -> [Step]
wrapperFacts wrapper = go wrapper []
  where
    go (WpCompose outer inner) rest = go outer $! go inner rest
    go (WpEvLam given) rest = givenBy [given] : rest
    go (WpLet evidence) rest = Evidence evidence : rest
    go _ rest = rest
