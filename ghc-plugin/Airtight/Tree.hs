-- | Guard trees: the small language that every construct is lowered to.
--
-- These mirror @Step@ and its kin in @rust-core/wire@, which says what each one means. Terms
-- are actions, so that only those which the engine asks for are ever desugared.
module Airtight.Tree
  ( Step (..),
    Slot,
    Term,
    Place (..),
    Definition (..),
    Destructure (..),
    Literal (..),
    Match (..),
    MatchKind (..),
    Source (..),
    Clause (..),
    Rhs (..),
    givenBy,
    isWork,
    stepsUnder,
    scope,
  )
where

import Airtight.Types (constraintsOf)
import Data.List (dropWhileEnd)
import GHC.Core.ConLike (ConLike)
import GHC.HsToCore.Monad (DsM)
import GHC.Plugins (CoreExpr, EvVar, Id, SDoc, SrcSpan, TyCon, TyVar, Type, varType)
import GHC.Tc.Types.Evidence (TcEvBinds)

type Slot = Int

type Term = DsM CoreExpr

data Place = Place !SrcSpan SDoc

data Step
  = Force !Slot Type (Maybe Place)
  | Con Destructure
  | Literal !Slot (Maybe Literal) (Maybe TyCon) (Maybe Term)
  | Guard Term
  | Diverge
  | Unknown
  | Bind !Slot (Maybe Term)
  | Apply !Slot Term !Slot
  | Name Id !Slot
  | Define Id Definition
  | -- | Constraints that hold from here on, and could contradict something.
    Givens [Type]
  | -- | Not sent, but used to resolve the dictionaries of the terms after it.
    Evidence TcEvBinds
  | Scope (Maybe Place) [Step]
  | Detached [Step]
  | CompileTime [Step]
  | Lazy !Slot [Step]
  | Match Match
  | -- | A partial function, its application, and whether that is a section.
    Site Place Id Term Bool
  | -- | The names of a binding, and whether it is open.
    Function [Id] Bool Place [Step]

data Definition = Definition
  { definitionTerm :: Term,
    definitionLines :: Int,
    -- | It is a function that is known to call itself, perhaps through others.
    definitionRecursive :: Bool
  }

data Destructure = Destructure
  { subjectSlot :: !Slot,
    constructor :: ConLike,
    typeArguments :: [Type],
    firstField :: !Slot,
    existentials :: [TyVar],
    dictionaries :: [EvVar],
    matcher :: Maybe Term
  }

data Literal = Number Rational | Text String

data Match = MatchOf
  { matchKind :: MatchKind,
    matchPlace :: Place,
    matchGenerated :: Bool,
    matchSubjects :: [(Source, Type)],
    matchClauses :: [Clause]
  }

data MatchKind
  = Equation
  | Case
  | LambdaCase
  | LambdaCases
  | Lambda
  | MultiIf
  | Binding
  | BindingGuards
  | LazyPattern
  | RecordUpdate
  | Proc
  | ArrowBinding
  deriving (Eq)

data Source = Argument | Computed Term | InSlot Slot

data Clause = Clause [Step] [Rhs]

data Rhs = Rhs Place [Step] [Step]

-- | What these dictionaries and coercions state. It is worked out only if some match lies under them.
givenBy :: [EvVar] -> Step
givenBy = Givens . constraintsOf . map varType

-- | Whether a step asks for a verdict, rather than only giving facts.
isWork :: Step -> Bool
isWork step = case step of
  Scope {} -> True
  Detached {} -> True
  CompileTime {} -> True
  Lazy {} -> True
  Match {} -> True
  Site {} -> True
  Function {} -> True
  _ -> False

stepsUnder :: Step -> [Step]
stepsUnder step = case step of
  Scope _ inner -> inner
  Detached inner -> inner
  CompileTime inner -> inner
  Lazy _ inner -> inner
  Function _ _ _ inner -> inner
  Match group -> concatMap inClause (matchClauses group)
  _ -> []
  where
    inClause (Clause patterns rhss) = patterns ++ concat [tests ++ body | Rhs _ tests body <- rhss]

-- | Drops the facts that nothing after them would use.
trim :: [Step] -> [Step]
trim = dropWhileEnd (not . isWork)

-- | Steps whose facts end with them. Most code holds no match, and becomes nothing.
scope :: Maybe Place -> [Step] -> [Step]
scope _ [] = []
scope place steps
  | any isFact kept = [Scope place kept]
  | otherwise = kept
  where
    kept = filter (not . isEmpty) (trim steps)
    isEmpty (Givens constraints) = null constraints
    isEmpty _ = False
    isFact Evidence {} = False
    isFact step = not (isWork step)
