{-# LANGUAGE BangPatterns #-}

-- | Finds the matches in expressions and bindings, and lowers each under the facts around it.
--
-- Lowering an expression gives only steps that ask for verdicts; facts stay inside a 'Scope'.
module Airtight.Lower.Expression (expression, definition) where

import Airtight.Compat.Ghc hiding (Case)
import Airtight.Compat.Syntax
import Airtight.Configuration (markDefinition)
import Airtight.Lower.Application
import Airtight.Lower.Binding
import Airtight.Lower.Context
import Airtight.Lower.Literal (withLiteralsOf)
import Airtight.Lower.Pattern
import Airtight.Names (isMatcher)
import Airtight.Tree
import qualified Airtight.Tree as Tree
import Airtight.View hiding (Binding, Equation)
import qualified Airtight.View as View
import Data.Maybe (isJust, listToMaybe, maybeToList)
import GHC.Core.ConLike (conLikeResTy)
import GHC.Hs (GhcTc, HsBind, HsLocalBinds, HsLocalBindsLR (EmptyLocalBinds))

-- | Lowers an expression, or a command of arrow notation.
type Lowering body = Context -> body -> [Step]

expression :: Lowering LExpr
expression = application compound

compound :: Lowering Expression
compound context view = case view of
  Abstraction kind alternatives -> match expression context kind Nothing alternatives
  Scrutiny kind subject alternatives ->
    inner subject ++ match expression context kind (Just subject) alternatives
  Conditional condition yes no ->
    inner condition
      ++ given context True condition (inner yes)
      ++ given context False condition (inner no)
  MultiWay rhss -> guardsAlone context MultiIf rhss
  Local locals result -> within expression context locals result
  Statements filters steps ->
    scope Nothing (statements monadic {factsOf = \it -> [Guard (tested context it) | filters]} context steps)
  Update record cons@(first : _) types values ->
    let test con = Con (Destructure 0 con types 1 [] [] (unappliedMatcher con))
        clauses = [Clause [test con] [Rhs (here context) [] []] | con <- cons]
        subject = (Computed (term record), conLikeResTy first types)
     in concatMap inner (record : values) ++ written RecordUpdate (here context) [subject] clauses
  Procedure binder body -> arrowInput Proc context binder (command context body)
  _ -> []
  where
    inner = expression context

written :: MatchKind -> Place -> [(Source, Type)] -> [Clause] -> [Step]
written kind place subjects clauses = [Match (MatchOf kind place False subjects clauses)]

-- | A pattern that an arrow's input must match, and the code under it.
arrowInput :: MatchKind -> Context -> Pattern -> [Step] -> [Step]
arrowInput kind context binder body = written kind (here context) [(Argument, patternType binder)] [clause]
  where
    clause = Clause (topPattern expression context 0 1 binder []) [Rhs (Place (currentSpan context) (ppr binder)) [] body]

-- | For the audit a binding is a unit, whose parameters a counterexample gives values to.
definition :: Lowering (Located (HsBind GhcTc))
definition outer binding = case viewBinding (unLoc binding) of
  _ | not (auditing context) -> bindingWork context binding
  -- Functions that are inferred together share a binding, but each is called on its own.
  Generalised givens evidence exports members@(_ : _ : _) ->
    let aliases member = concat [[poly, mono] | (poly, mono) <- exports, mono `elem` names member]
        units = concat [unit (aliases (unLoc member)) member | member <- members]
     in scope Nothing (givenBy givens : map Evidence evidence ++ units)
  _ -> unit (names (unLoc binding)) binding
  where
    context = at (getLoc binding) outer
    unit bound member@(L place contents) =
      let open = any (isOpen context) bound || mayDiverge (strict context) contents
          named = Place (currentSpan (at place context)) (maybe empty ppr (writtenName contents))
       in [Function bound open named work | let work = bindingWork context member, not (null work)]

bindingWork :: Lowering (Located (HsBind GhcTc))
bindingWork outer (L place binding) = case viewBinding binding of
  Equations name wrapper equations
    | groupOrigin equations == Generated && not (isMatcher name) -> under wrapper equations quiet
    | otherwise -> under wrapper equations context
  Generalised givens evidence _ members ->
    scope Nothing (givenBy givens : map Evidence evidence ++ concatMap (bindingWork context) members)
  Internal _ value -> expression context value
  Destructuring binder (Body rhss locals) whole -> within (destructuring binder whole) context locals rhss
  NoBinding -> []
  where
    context = at place outer
    -- Derived code calls @error@ and selectors where the user cannot see.
    quiet = context {partial = emptyUniqSet, selectors = False}
    under wrapper equations own = scope Nothing (wrapperFacts wrapper ++ function own equations)

destructuring :: Pattern -> LExpr -> Lowering [Guarded LExpr]
destructuring binder whole context rhss
  -- There is nothing to check, and the variables have definitions, unless those are a cycle.
  | onlyUnpacks binder && not (cyclic context) = work
  | otherwise = work ++ written Binding place [(subject, patternType binder)] [Clause steps [Rhs place [] []]]
  where
    place = Place (currentSpan context) (ppr binder)
    steps = lowerPattern expression context 0 1 binder []
    (subject, work) = case rhss of
      [Guarded _ [] value] -> (Computed (tested context value), expression context value)
      _ -> (Computed (tested context whole), guardsAlone context BindingGuards rhss)

-- | A lambda that is the whole of a definition stands for it, and takes its name.
function :: Lowering (Group LExpr)
function context equations = case groupEquations equations of
  [View.Equation _ name [] (Body [Guarded _ [] result] locals)]
    | Abstraction kind alternatives <- viewExpression (unLoc result),
      first : others <- groupEquations alternatives ->
      let named = alternatives {groupEquations = first {equationName = name} : others}
          lower inside = match expression (at (getLoc result) inside) kind Nothing
       in within lower context locals named
  _ -> match expression context Tree.Equation Nothing equations

within :: Lowering body -> Context -> HsLocalBinds GhcTc -> body -> [Step]
within lowerBody context EmptyLocalBinds {} body = lowerBody context body
within lowerBody context locals body = scope Nothing (underLocals context locals (lowerBody context body))

-- | Local bindings, and then the code in their scope. If neither holds any work, nothing.
underLocals :: Context -> HsLocalBinds GhcTc -> [Step] -> [Step]
underLocals context locals inScope = case work ++ inScope of
  [] -> []
  steps -> defined ++ diverges ++ steps
  where
    Locals defined diverges work = local context locals

-- | The definitions, which matter only to terms that follow; what they force; and their own work.
data Locals = Locals [Step] [Step] [Step]

local :: Context -> HsLocalBinds GhcTc -> Locals
local _ EmptyLocalBinds {} = Locals [] [] []
local context locals = Locals (map Evidence evidence ++ defines ++ map implicit parameters) [Diverge | forces] work
  where
    (members, evidence, parameters) = localBindings locals
    bindings = map snd members
    defines =
      [ Define name (if isValue then meaning {definitionLines = 0} else meaning)
        | (isCyclic, member) <- members,
          (name, isValue, meaning) <- definitions (configuration context) (const isCyclic) member
      ]
    implicit (name, value) = Define name (Definition (markDefinition (configuration context) (getLoc value) (term value)) 0 False)
    forces = any (mayDiverge (strict context) . unLoc) bindings
    work = concat [definition context {cyclic = isCyclic} member | (isCyclic, member) <- members] ++ concatMap (expression context . snd) parameters

match :: Lowering body -> Context -> MatchKind -> Maybe LExpr -> Group body -> [Step]
match lowerBody outer kind scrutinee (Group origin types equations) = case equations of
  [View.Equation _ _ patterns (Body [Guarded _ [] result] locals)]
    | all (isVariable outer) patterns && null scrutinee && not wanted ->
      within lowerBody context locals result
  _ -> [Match whole | origin == Written || any isWork (stepsUnder (Match whole))]
  where
    context = withLiteralsOf equations outer {generated = origin == Generated}
    name = equationName =<< listToMaybe equations
    wanted = isJust name && everyFunction outer && origin == Written
    whole = MatchOf kind place (origin /= Written) (zip sources types) (map clause equations)
    place = Place (currentSpan outer) (maybe empty ppr name)
    sources = map (Computed . tested outer) (maybeToList scrutinee) ++ repeat Argument
    clause (View.Equation source _ patterns (Body rhss locals)) =
      let !free = length patterns
          !inside = at source context
          !(Locals defined diverges work) = local inside locals
          results = map (rhs lowerBody inside free (hsep (prefix ++ map ppr patterns))) rhss
          isUsed = not (null work && and [null tests && null body | Rhs _ tests body <- results])
          bound = (if isUsed then defined else []) ++ diverges ++ work
          argument (slot, pat) = topPattern expression context slot free pat
          prefix = [pprPrefixOcc it | kind == Tree.Equation, it <- maybeToList name]
       in Clause (foldr argument bound (zip [0 ..] patterns)) results

rhs :: Lowering body -> Context -> Slot -> SDoc -> Guarded body -> Rhs
rhs lowerBody context _ heading (Guarded _ [] result) =
  Rhs (Place (currentSpan context) heading) [] (lowerBody context result)
rhs lowerBody context free heading (Guarded _ tests result) =
  Rhs place (concatMap guard views) (lowerBody context result)
  where
    (shown, views) = unzip (map unLoc tests)
    place =
      Place
        (currentSpan (at (foldr1 combineSrcSpans (map getLoc tests)) context))
        (heading <+> vbar <+> hsep (punctuate comma shown))
    guard view = case view of
      Performed condition -> expression context condition ++ [Guard (tested context condition)]
      Drawn binder value ->
        let matched = topPattern expression context free (free + 1) binder []
            bound = Bind free (Just (tested context value)) : strictResult free binder matched
         in expression context value ++ bound
      Declared locals ->
        let Locals defined diverges work = local context locals
         in defined ++ diverges ++ work
      _ -> [Unknown]

guardsAlone :: Context -> MatchKind -> [Guarded LExpr] -> [Step]
guardsAlone outer kind rhss =
  written kind (here context) [] [Clause [] (map (rhs expression context 0 empty) rhss)]
  where
    context = at (foldr (combineSrcSpans . guardedSpan) noSrcSpan rhss) outer

-- | What the statements of one kind of block mean.
data Notation body = Notation
  { lowerAction :: Lowering body,
    -- | What holds after an action.
    factsOf :: body -> [Step],
    -- | A pattern that does not match calls @fail@, or skips the element. Otherwise it throws.
    mayFail :: Bool
  }

monadic :: Notation LExpr
monadic = Notation expression (const []) True

-- | Each statement under the facts of those before it.
statements :: Notation body -> Lowering [Statement body]
statements _ _ [] = []
statements notation context (first : rest) = case first of
  Performed action -> lowerAction notation context action ++ concat [factsOf notation action | not (null rest)] ++ next
  Drawn binder action
    | isVariable context binder -> lowerAction notation context action ++ next
    | mayFail notation || onlyUnpacks binder ->
      lowerAction notation context action ++ Bind 0 Nothing : topPattern expression context 0 1 binder next
    | otherwise -> lowerAction notation context action ++ arrowInput ArrowBinding (at (getLoc binder) context) binder next
  Declared locals -> underLocals context locals next
  Apart branches -> concatMap (scope Nothing . statements monadic opened) branches ++ next
  Recursive inner -> concatMap (scope Nothing . statements notation opened . pure) inner ++ next
  Rebound variables -> concat [[Bind 0 Nothing, Name variable 0] | variable <- variables] ++ next
  where
    next = statements notation context rest
    -- Their bindings are also used outside the statement that makes them.
    opened = context {isOpen = const True}

command :: Lowering Command
command outer (L place whole) = case viewCommand whole of
  Plumbing outside inside commands ->
    [Detached work | let work = concatMap (expression context) outside, not (null work)]
      ++ concatMap (expression context) inside
      ++ concatMap (command context) commands
  WrappedCommand wrapper inner ->
    scope Nothing (wrapperFacts wrapper ++ command context (L place inner))
  CommandMatch kind subject alternatives ->
    foldMap (expression context) subject ++ match command context kind subject alternatives
  CommandLocal locals inner -> within command context locals inner
  CommandStatements inner -> scope Nothing (statements (Notation command (const []) False) context inner)
  where
    context = at place outer
