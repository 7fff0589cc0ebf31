{-# LANGUAGE BangPatterns #-}

-- | Applications: the facts that standard functions give their arguments, and the uses of variables.
module Airtight.Lower.Application (application, given) where

import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (viewExpression)
import Airtight.Lower.Context
import Airtight.Tree
import Airtight.Types (standardModule)
import Airtight.View (Expression (..), LExpr)
import Data.Foldable (foldr')
import Data.Maybe (isJust)
import GHC.Core.ConLike (ConLike (RealDataCon))

-- | Descends to the head of an expression, gathering its arguments. A head that is not a variable
-- goes to the second function.
application :: Nested -> (Context -> Expression -> [Step]) -> Context -> LExpr -> [Step]
application nested compound outer whole = descend (currentSpan outer) False whole []
  where
    -- Most of a module passes through here, so it builds nothing for code that holds no match.
    descend !around section applied !arguments = case viewExpression (unLoc applied) of
      Application inner more -> onwards inner (foldr' (:) arguments more)
      Through inner -> onwards inner arguments
      Wrapped wrapper inner -> case wrapperFacts wrapper of
        [] -> onwards (inner <$ applied) arguments
        -- The arguments lie outside a wrapper that binds something.
        facts -> scope Nothing (facts ++ nested (at place outer) (inner <$ applied)) `before` arguments
      RightSection operator operand
        | null arguments -> descend place True operator [] ++ nested (at place outer) operand
        | otherwise -> nested (at place outer) applied `before` arguments
      Variable name -> case (arguments, controlName name) of
        (first : rest@(_ : _), Just "$") -> onwards first rest
        (_ : _, Just control)
          | Just steps <- conditionally nested (at place outer) control arguments -> steps
        _
          | auditing outer || selectors outer -> use (at place outer) name (term whole) section arguments (operands arguments)
          | otherwise -> operands arguments
      Other [] -> operands arguments
      view -> compound (at place outer) view `before` arguments
      where
        !place = if isGoodSrcSpan (getLoc applied) then getLoc applied else around
        onwards = descend place section
        before steps rest = steps +++ operands rest
        operands = inEach (nested (at around outer))
{-# INLINE application #-}

controlName :: Id -> Maybe String
controlName name
  | isStandardAmong controls name = Just (getOccString name)
  | otherwise = Nothing

controls :: UniqSet FastString
controls = mkUniqSet (map fsLit ["$", "&&", "||", "when", "unless", "fromMaybe", "maybe"])

isStandardAmong :: UniqSet FastString -> Id -> Bool
isStandardAmong known name =
  getOccFS name `elementOfUniqSet` known && isJust (standardModule (idName name))

-- | A call that evaluates one argument only if another has a certain constructor.
conditionally :: Nested -> Context -> String -> [LExpr] -> Maybe [Step]
conditionally nested context name arguments = case (name, arguments) of
  ("&&", [left, right]) -> after trueDataCon left right
  ("||", [left, right]) -> after falseDataCon left right
  ("when", [condition, action]) -> after trueDataCon condition action
  ("unless", [condition, action]) -> after falseDataCon condition action
  ("fromMaybe", [fallback, value]) -> after nothingDataCon value fallback
  ("maybe", [fallback, other, value]) ->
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
whenBuilt context con value inner =
  scope (Just (here (at (getLoc value) context))) (Bind 0 (Just (term value)) : test : inner)
  where
    test = Con (Destructure 0 (RealDataCon con) (unitTy <$ dataConUnivTyVars con) 1 [] [] Nothing)

-- | What the audit, or the check of record selectors, wants to know of a variable's use.
use :: Context -> Id -> Term -> Bool -> [LExpr] -> [Step] -> [Step]
use context name applied section arguments operands
  | selectors context && isRecordSelector name = site
  | not (auditing context) = operands
  | name `elemVarSet` callable context = Call name (map term arguments) : operands
  | isStandardAmong (partial context) name = site
  | otherwise = operands
  where
    -- The engine may know that the operands are never evaluated, and that must end with them.
    site = [Scope Nothing (Site place name applied section : operands)]
    place = Place (currentSpan context) (ppr (getOccName name))
