-- | The type-checked syntax, reduced to the distinctions that lowering makes.
-- "Airtight.Compat.Syntax" gives these views of each compiler's own tree.
module Airtight.View
  ( LExpr,
    Pattern,
    Command,
    Expression (..),
    PatternView (..),
    CommandView (..),
    Binding (..),
    Statement (..),
    Group (..),
    Origin (..),
    Equation (..),
    Body (..),
    Guarded (..),
  )
where

import Airtight.Tree (MatchKind)
import GHC.Core.ConLike (ConLike)
import GHC.Hs (GhcTc, HsBind, HsCmd, HsExpr, HsLit, HsLocalBinds, HsOverLit, Pat, SyntaxExpr)
import GHC.HsToCore.Monad (DsM)
import GHC.Plugins (CoreExpr, EvVar, Id, Located, OccName, SDoc, SrcSpan, TyVar, Type)
import GHC.Tc.Types.Evidence (HsWrapper, TcEvBinds)

type LExpr = Located (HsExpr GhcTc)

type Pattern = Located (Pat GhcTc)

type Command = Located (HsCmd GhcTc)

data Expression
  = Variable Id
  | -- | A function and its next arguments.
    Application LExpr [LExpr]
  | -- | An operator and its right operand.
    RightSection LExpr LExpr
  | -- | Parentheses, a signature, a type argument or an expansion.
    Through LExpr
  | Wrapped HsWrapper (HsExpr GhcTc)
  | Abstraction MatchKind (Group LExpr)
  | Scrutiny MatchKind LExpr (Group LExpr)
  | Conditional LExpr LExpr LExpr
  | MultiWay [Guarded LExpr]
  | Local (HsLocalBinds GhcTc) LExpr
  | -- | True for a list comprehension, whose Boolean statements filter.
    Statements Bool [Statement LExpr]
  | -- | The record, the constructors that have the fields, their type arguments, and the new values.
    Update LExpr [ConLike] [Type] [LExpr]
  | Procedure Pattern Command
  | -- | Anything that only holds other expressions.
    Other [LExpr]

data PatternView
  = Wildcard
  | Bound Id (Maybe Pattern)
  | Parenthesised Pattern
  | Annotated Pattern
  | Irrefutable Pattern
  | Banged Pattern
  | -- | The element type.
    List Type [Pattern]
  | -- | The function, the source that it is made of, and the pattern for its result.
    Viewed (CoreExpr -> DsM CoreExpr) [LExpr] Pattern
  | Coerced HsWrapper Pattern
  | -- | The type arguments, what is bound, the wrapper for a synonym's matcher, and the fields in
    -- matching order.
    Constructed ConLike [Type] [TyVar] [EvVar] TcEvBinds HsWrapper [(Int, Pattern)]
  | Plain (HsLit GhcTc)
  | -- | The literal, its negation if any, and the equality.
    Overloaded (HsOverLit GhcTc) (Maybe (SyntaxExpr GhcTc)) (SyntaxExpr GhcTc)
  | -- | The variable, the literal for each of the two operations, and those: @>=@ and @-@.
    Successor Id (HsOverLit GhcTc) (HsOverLit GhcTc) (SyntaxExpr GhcTc) (SyntaxExpr GhcTc)
  | Unrecognised

data CommandView
  = -- | What is evaluated outside the arrow, what inside it, and the commands within.
    Plumbing [LExpr] [LExpr] [Command]
  | WrappedCommand HsWrapper (HsCmd GhcTc)
  | CommandMatch MatchKind (Maybe LExpr) (Group Command)
  | CommandLocal (HsLocalBinds GhcTc) Command
  | CommandStatements [Statement Command]

data Binding
  = Equations Id HsWrapper (Group LExpr)
  | -- | The pattern, its right-hand sides, and those as one expression under the @where@ bindings.
    Destructuring Pattern (Body LExpr) LExpr
  | -- | Its givens, their evidence, each exported name with the one used inside, and the bindings.
    Generalised [EvVar] [TcEvBinds] [(Id, Id)] [Located (HsBind GhcTc)]
  | Internal Id LExpr
  | NoBinding

data Statement body
  = Drawn Pattern body
  | Performed body
  | Declared (HsLocalBinds GhcTc)
  | -- | Statements whose facts do not hold for each other, or for what follows.
    Apart [[Statement LExpr]]
  | Recursive [Statement body]
  | -- | Variables that now stand for something else, as after @then group@.
    Rebound [Id]

data Group body = Group {groupOrigin :: Origin, groupTypes :: [Type], groupEquations :: [Equation body]}

data Origin
  = Written
  | -- | Made by the compiler around patterns that the user wrote.
    Expanded
  | Generated
  deriving (Eq)

data Equation body = Equation
  { equationSpan :: SrcSpan,
    -- | The function's name, if there is one.
    equationName :: Maybe OccName,
    equationPatterns :: [Pattern],
    equationBody :: Body body
  }

data Body body = Body [Guarded body] (HsLocalBinds GhcTc)

data Guarded body = Guarded
  { guardedSpan :: SrcSpan,
    guards :: [Located (SDoc, Statement LExpr)],
    guardedBody :: body
  }
