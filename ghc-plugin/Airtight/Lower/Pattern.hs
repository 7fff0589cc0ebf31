{-# LANGUAGE BangPatterns #-}

-- | Patterns as steps, in the order in which they are matched.
module Airtight.Lower.Pattern
  ( lowerPattern,
    topPattern,
    strictResult,
    isVariable,
    onlyUnpacks,
    unappliedMatcher,
  )
where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc hiding (Case)
import Airtight.Compat.Syntax
import Airtight.Lower.Context
import Airtight.Lower.Literal (overloadedLiteral)
import Airtight.Tree
import Airtight.Types (literalFamily)
import Airtight.View hiding (Origin (..))
import GHC.Core.ConLike (ConLike (..), conLikeArity)
import GHC.Hs (GhcTc, HsOverLit, SyntaxExpr)
import GHC.HsToCore.Expr (dsSyntaxExpr)
import GHC.HsToCore.Match.Literal (dsOverLit)
import GHC.Tc.Types.Evidence (HsWrapper (..))

-- | A whole argument or binder, which @Strict@ forces unless it is marked lazy.
topPattern :: Nested -> Context -> Slot -> Slot -> Pattern -> [Step] -> [Step]
topPattern nested context slot free pat
  | not (strict context) = lowerPattern nested context slot free pat
  | otherwise = case viewPattern (unLoc pat) of
    Parenthesised inner -> topPattern nested context slot free inner
    Irrefutable inner -> lowerPattern nested context slot free inner
    Banged _ -> lowerPattern nested context slot free pat
    _ -> (Force slot (patternType pat) Nothing :) . lowerPattern nested context slot free pat

-- | A computed value of unlifted type is evaluated even if the pattern ignores it.
strictResult :: Slot -> Pattern -> [Step] -> [Step]
strictResult slot pat = if mightBeUnliftedType ty then (Force slot ty Nothing :) else id
  where
    ty = patternType pat

-- | Whether a pattern takes any value and forces nothing.
isVariable :: Context -> Pattern -> Bool
isVariable context pat =
  not (strict context) && case viewPattern (unLoc pat) of
    Wildcard -> True
    Bound _ Nothing -> True
    _ -> False

-- | Whether a pattern only names the parts of lazy products, so that it fits every value of its type.
onlyUnpacks :: Pattern -> Bool
onlyUnpacks pat = case viewPattern (unLoc pat) of
  Wildcard -> True
  Bound name inner -> not (mightBeUnliftedType (idType name)) && all onlyUnpacks inner
  Parenthesised inner -> onlyUnpacks inner
  Constructed (RealDataCon con) _ _ _ _ _ fields ->
    isVanillaDataCon con
      && null (drop 1 (tyConDataCons (dataConTyCon con)))
      && not (any isBanged (dataConImplBangs con))
      && all (onlyUnpacks . snd) fields
  _ -> False

-- | The steps that match the value in a slot, using the slots from @free@ on, before some others.
lowerPattern :: Nested -> Context -> Slot -> Slot -> Pattern -> [Step] -> [Step]
lowerPattern nested outer !slot !free pat rest = case viewPattern (unLoc pat) of
  Wildcard -> rest
  Bound name Nothing -> Name name slot : rest
  Bound name (Just inner) -> Name name slot : same inner rest
  Parenthesised inner -> same inner rest
  Annotated inner -> same inner rest
  Banged inner ->
    Force slot (patternType inner) (Just (Place (getLoc pat) (ppr inner))) : same inner rest
  Irrefutable inner ->
    let place = Place (currentSpan context) (ppr pat)
        clause = Clause (lowerPattern nested context 0 1 inner []) [Rhs place [] []]
        -- A synonym's matcher is generated around the user's pattern. What a splice makes has one span.
        quiet = generated context && (getLoc pat == getLoc inner || not (isGoodSrcSpan (getLoc pat)))
     in Lazy slot [Match (MatchOf LazyPattern place quiet [(InSlot 0, patternType inner)] [clause])] : rest
  List element elements ->
    let cell con from = Con (Destructure from (RealDataCon con) [element] free [] [] Nothing)
        go from [] = cell nilDataCon from : rest
        go from (first : others) =
          cell consDataCon from :
          lowerPattern nested context free (free + 2) first (go (free + 1) others)
     in go slot elements
  Viewed function source inner -> concatMap (nested context) source ++ through function inner
  Coerced wrapper inner
    | isCast wrapper -> same inner rest
    | otherwise -> wrapperFacts wrapper ++ through (Compat.wrapped wrapper) inner
  -- A newtype's constructor does nothing when the program runs.
  Constructed (RealDataCon con) _ _ _ _ _ fields
    | isNewTyCon (dataConTyCon con) ->
      foldr (same . snd) rest fields
  Constructed con types variables evidence bindings wrapper fields ->
    let field (index, inner) =
          lowerPattern nested context (free + index) (free + conLikeArity con) inner
     in Con (Destructure slot con types free variables evidence (matcherTerm con wrapper)) :
        givenBy evidence :
        Evidence bindings :
        foldr field rest fields
  Plain value -> Literal slot (literalValue value) (literalFamily (patternType pat)) Nothing : rest
  Overloaded value negation equality ->
    overloadedLiteral context slot (patternType pat) value negation equality : rest
  Successor name least step atLeast minus ->
    Literal slot Nothing Nothing (Just (ofValue (operate atLeast least))) :
    Apply free (ofValue (operate minus step)) slot :
    Name name free :
    rest
  Unrecognised -> Unknown : rest
  where
    context = at (getLoc pat) outer
    same = lowerPattern nested context slot free
    through function inner =
      Apply free (ofValue function) slot :
      strictResult free inner (lowerPattern nested context free (free + 1) inner rest)
    ofValue = lambda (patternType pat)

operate :: SyntaxExpr GhcTc -> HsOverLit GhcTc -> CoreExpr -> Term
operate operator literal subject =
  dsOverLit literal >>= \number -> dsSyntaxExpr operator [subject, number]

isCast :: HsWrapper -> Bool
isCast WpHole = True
isCast WpCast {} = True
isCast WpMultCoercion {} = True
isCast (WpCompose outer inner) = isCast outer && isCast inner
isCast _ = False

-- | A matcher first takes the representation and type of its result, which do not matter here.
matcherTerm :: ConLike -> HsWrapper -> Maybe Term
matcherTerm (RealDataCon _) _ = Nothing
matcherTerm (PatSynCon synonym) wrapper =
  Just (Compat.wrapped wrapper (mkTyApps (Var (Compat.matcherOf synonym)) [liftedRepTy, unitTy]))

-- | Where the wrapper is not to be had, the matcher is an unknown function.
unappliedMatcher :: ConLike -> Maybe Term
unappliedMatcher (RealDataCon _) = Nothing
unappliedMatcher (PatSynCon _) = Just (Var <$> mkSysLocalM (fsLit "matcher") manyDataConTy unitTy)
