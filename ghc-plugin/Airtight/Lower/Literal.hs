-- | Overloaded literals in patterns, which under @RebindableSyntax@ call whatever is in scope.
module Airtight.Lower.Literal (overloadedLiteral, withLiteralsOf) where

import Airtight.Compat.Ghc hiding (Literal)
import Airtight.Compat.Syntax
import Airtight.Configuration (markAlways)
import Airtight.Lower.Context
import Airtight.Tree
import Airtight.Types (literalFamily)
import Airtight.View
import Data.Maybe (isJust)
import GHC.Builtin.Names (eqName, negateName)
import GHC.Hs (GhcTc, HsOverLit (ol_val), OverLitVal (HsIntegral), Pat (NPat), SyntaxExpr, SyntaxExprTc (..))
import GHC.HsToCore.Expr (dsSyntaxExpr)
import GHC.HsToCore.Match.Literal (dsOverLit, tidyNPat)

-- | The test of a slot, given the pattern's type, its literal, its negation if any, and its equality.
overloadedLiteral :: Context -> Slot -> Type -> HsOverLit GhcTc -> Maybe (SyntaxExpr GhcTc) -> SyntaxExpr GhcTc -> Step
overloadedLiteral context slot ty literal negation equality = case rebinding context of
  Rebindable twins
    | or [number `elem` twins | Just (Number number) <- [value]] -> Unknown
    | hasReboundConversion literal -> meaning Nothing (lambda ty test)
    -- Whether GHC calls these two is its own choice, so no clause is called dead for their sake.
    | callsRebound -> meaning Nothing (markAlways (lambda ty test))
  _ -> meaning value (lambda ty test)
  where
    value = overloadedValue (isJust negation) literal
    meaning standard = Literal slot standard (literalFamily ty) . Just
    test subject = do
      number <- dsOverLit literal
      signed <- maybe (pure number) (`dsSyntaxExpr` [number]) negation
      dsSyntaxExpr equality [subject, signed]
    callsRebound = case tidyNPat literal negation equality ty of
      NPat {} -> not (equality `calls` eqName && all (`calls` negateName) negation)
      -- At Int, Word and String, GHC ignores a rebound equality or negation.
      _ -> False

calls :: SyntaxExpr GhcTc -> Name -> Bool
calls NoSyntaxExprTc _ = False
calls SyntaxExprTc {syn_expr = function} wanted = go function
  where
    go expression = case viewExpression expression of
      Variable name -> idName name == wanted
      Wrapped _ inner -> go inner
      _ -> False

-- | The context for the patterns of one match. Where neighbouring clauses spell one number in two
-- ways, as @1@ and @1.0@ or @0@ and @-0@, GHC may run the test of the first for both.
withLiteralsOf :: [Equation body] -> Context -> Context
withLiteralsOf equations context = case rebinding context of
  Standard -> context
  Rebindable _ -> context {rebinding = Rebindable twins}
  where
    found = concatMap (concatMap spellings . equationPatterns) equations
    twins = [number | (number, one) <- found, or [one /= other | (same, other) <- found, same == number]]

-- | Each number, with whether it is negated and whether it is written as an integer.
spellings :: Pattern -> [(Rational, (Bool, Bool))]
spellings pat = case viewPattern (unLoc pat) of
  Overloaded literal negation _ ->
    [ (number, (isJust negation, or [True | HsIntegral _ <- [ol_val literal]]))
      | Just (Number number) <- [overloadedValue (isJust negation) literal]
    ]
  Bound _ inner -> foldMap spellings inner
  Parenthesised inner -> spellings inner
  Annotated inner -> spellings inner
  Banged inner -> spellings inner
  List _ elements -> concatMap spellings elements
  Viewed _ _ inner -> spellings inner
  Coerced _ inner -> spellings inner
  Constructed _ _ _ _ _ _ fields -> concatMap (spellings . snd) fields
  _ -> []
