{-# LANGUAGE BangPatterns #-}

-- | Applications: the facts that standard functions give their arguments, and the uses of variables.
module Airtight.Lower.Application (application, given) where

import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (viewExpression)
import Airtight.Lower.Context
import Airtight.Tree
import Airtight.Types (standardModule)
import Airtight.View (Expression (..), LExpr)
import qualified Data.Bifunctor as Bifunctor
import Data.Maybe (isJust)
import GHC.Core.ConLike (ConLike (RealDataCon))
import GHC.Hs (GhcTc, HsExpr (HsVar))

-- | Descends to the head of an expression, gathering its arguments. A head that is not a variable
-- goes to the second function.
--
-- Most of a module passes through here and holds no match. So the loop is strict, takes all that it
-- needs as arguments, and makes a new 'Context' only to hand it on.
application :: (Context -> Expression -> [Step]) -> Nested
application compound = nested
  where
    nested context whole = descend context whole False (currentSpan context) whole []
    operands _ !_ [] = []
    operands outer around (first : rest) =
      descend outer first False around first [] +++ operands outer around rest
    descend outer whole section !around applied !arguments = case viewExpression (unLoc applied) of
      Application inner more -> onwards inner (more +++ arguments)
      Through inner -> onwards inner arguments
      Wrapped wrapper inner
        -- The arguments lie outside a wrapper that binds something.
        | watchesUses outer || not (isName inner),
          facts@(_ : _) <- wrapperFacts wrapper ->
          scope Nothing (facts ++ nested (at place outer) (inner <$ applied)) +++ rest arguments
        | otherwise -> onwards (inner <$ applied) arguments
      RightSection operator operand
        | null arguments -> descend outer whole True place operator [] +++ operands outer place [operand]
        | otherwise -> operands outer place [applied] +++ rest arguments
      Variable name -> case (arguments, controlOf name) of
        (first : others@(_ : _), Just Dollar) -> onwards first others
        (_ : _, Just control)
          | Just steps <- conditionally nested (at place outer) control arguments -> steps
        _
          | watchesUses outer ->
            use (at place outer) name (term whole) section (rest arguments)
          | otherwise -> rest arguments
      Other parts -> operands outer place parts +++ rest arguments
      view -> compound (at place outer) view +++ rest arguments
      where
        !place = if isGoodSrcSpan (getLoc applied) then getLoc applied else around
        onwards = descend outer whole section place
        rest = operands outer around
{-# INLINE application #-}

watchesUses :: Context -> Bool
watchesUses context = auditing context || selectors context

isName :: HsExpr GhcTc -> Bool
isName HsVar {} = True
isName _ = False

-- | The standard functions that decide whether, or with what, an argument is evaluated.
data Control = Dollar | And | Or | When | Unless | FromMaybe | Maybe

controlOf :: Id -> Maybe Control
controlOf name = case lookupUFM controls (getOccFS name) of
  found@Just {} | isStandard name -> found
  _ -> Nothing

controls :: UniqFM FastString Control
controls =
  listToUFM . map (Bifunctor.first fsLit) $
    [ ("$", Dollar),
      ("&&", And),
      ("||", Or),
      ("when", When),
      ("unless", Unless),
      ("fromMaybe", FromMaybe),
      ("maybe", Maybe)
    ]

isStandard :: Id -> Bool
isStandard = isJust . standardModule . idName

-- | '++' without its thunk, which most of the time would be all that there is.
(+++) :: [a] -> [a] -> [a]
[] +++ back = back
(first : rest) +++ (!back) = (first :) $! rest +++ back

-- | A call that evaluates one argument only if another has a certain constructor.
conditionally :: Nested -> Context -> Control -> [LExpr] -> Maybe [Step]
conditionally nested context name arguments = case (name, arguments) of
  (And, [left, right]) -> after trueDataCon left right
  (Or, [left, right]) -> after falseDataCon left right
  (When, [condition, action]) -> after trueDataCon condition action
  (Unless, [condition, action]) -> after falseDataCon condition action
  (FromMaybe, [fallback, value]) -> after nothingDataCon value fallback
  (Maybe, [fallback, other, value]) ->
    (nested context other ++) <$> after nothingDataCon value fallback
  _ -> Nothing
  where
    after con value inner =
      Just (nested context value ++ whenBuilt context con value (nested context inner))

-- | Code that runs only if a condition has this value.
given :: Context -> Bool -> LExpr -> [Step] -> [Step]
given context truth = whenBuilt context (if truth then trueDataCon else falseDataCon)

-- | The constructor is one for which types do not matter.
whenBuilt :: Context -> DataCon -> LExpr -> [Step] -> [Step]
whenBuilt _ _ _ [] = []
whenBuilt context con value inner =
  scope (Just (here (at (getLoc value) context))) (Bind 0 (Just (tested context value)) : test : inner)
  where
    test = Con (Destructure 0 (RealDataCon con) (unitTy <$ dataConUnivTyVars con) 1 [] [] Nothing)

-- | What the audit, or the check of record selectors, wants to know of a variable's use.
use :: Context -> Id -> Term -> Bool -> [Step] -> [Step]
use context name applied section operands
  | selectors context && isRecordSelector name = site
  | not (auditing context) = operands
  | getOccFS name `elementOfUniqSet` partial context && isStandard name = site
  | otherwise = operands
  where
    -- The engine may know that the operands are never evaluated, and that must end with them.
    site = [Scope Nothing (Site place name applied section : operands)]
    place = Place (currentSpan context) (ppr (getOccName name))
