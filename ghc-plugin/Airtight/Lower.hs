{-# LANGUAGE LambdaCase #-}

-- | Finds every match of a module, and lowers it under the facts of the code around it.
--
-- Lowering an expression gives only steps that ask for verdicts; facts stay inside a 'Scope'.
module Airtight.Lower (declarations) where

import Airtight.Abi (Plan (..))
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc hiding (Case)
import Airtight.Compat.Syntax
import Airtight.Lower.Binding
import Airtight.Lower.Context
import Airtight.Lower.Pattern
import Airtight.Session (standardModule)
import Airtight.Tree
import qualified Airtight.Tree as Tree
import Airtight.View hiding (Binding, Equation)
import qualified Airtight.View as View
import Data.List (mapAccumL)
import Data.Maybe (isJust, listToMaybe, maybeToList)
import GHC.Core.ConLike (ConLike (..), conLikeResTy)
import GHC.Hs (GhcTc, HsBind, HsLocalBinds)
import qualified GHC.LanguageExtensions as Extension
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Types.Avail (availsToNameSet)

-- | The steps for each top-level binding. The set holds names that splices may use.
declarations :: Plan -> DynFlags -> TcGblEnv -> NameSet -> [Located [Step]]
declarations plan flags env kept = [L (getLoc binding) (declaration binding) | binding <- bindings] ++ [noLoc rules]
  where
    bindings = bindingsOf (tcg_binds env)
    rules = scope Nothing (concatMap (expression context) (expressionsIn (tcg_rules env)))
    declaration binding
      | silenced (ModuleTarget (tcg_mod env)) || any (silenced . NamedTarget . idName) (names (unLoc binding)) =
        -- Its calls still count against the functions that it calls.
        [Function [] True (here context) [Call name [] | name <- called] | let called = calls (definition context binding), not (null called)]
      | otherwise = definition context binding
    silenced target = "Airtight: ignore" `elem` (findAnns deserializeWithData (tcg_ann_env env) target :: [String])
    visible = availsToNameSet (tcg_exports env) `unionNameSet` kept
    context =
      Context
        { currentSpan = noSrcSpan,
          strict = xopt Extension.Strict flags,
          generated = False,
          everyFunction = wantsAudit plan || wantsFunctions plan,
          auditing = wantsAudit plan,
          selectors = wantsAudit plan || any (`wopt` flags) (lookup "incomplete-record-selectors" Compat.checkerFlags),
          partial = mkUniqSet (map fsLit (partialNames plan)),
          callable = mkVarSet [name | wantsAudit plan, binding <- bindings, name <- names (unLoc binding)],
          -- Rebound syntax and foreign exports use names without an expression to show for it.
          isOpen = \name ->
            xopt Extension.RebindableSyntax flags
              || idName name `elemNameSet` visible
              || isDerivedOccName (getOccName name)
              || (isExternalName (idName name) && not (null (tcg_fords env)))
        }

calls :: [Step] -> [Id]
calls = concatMap $ \case
  Call name _ -> [name]
  Scope _ inner -> calls inner
  Detached inner -> calls inner
  Lazy _ inner -> calls inner
  Function _ _ _ inner -> calls inner
  Match group -> calls [inner | Clause patterns rhss <- matchClauses group, inner <- patterns ++ concat [tests ++ result | Rhs _ tests result <- rhss]]
  _ -> []

-- | For the audit a binding is a unit that can be judged at its calls.
definition :: Context -> Located (HsBind GhcTc) -> [Step]
definition outer binding
  -- Functions that are inferred together share a binding, but each is called on its own.
  | auditing context,
    Generalised givens evidence exports inner@(_ : _ : _) <- viewBinding (unLoc binding) =
    let alone one = unit (concat [[outside, inside] | (outside, inside) <- exports, inside `elem` names (unLoc one)]) one
     in scope Nothing (Givens givens : map Evidence evidence ++ concatMap alone inner)
  | auditing context = unit (names (unLoc binding)) binding
  | otherwise = bindingWork context binding
  where
    context = at (getLoc binding) outer
    unit bound one =
      let open = any (isOpen context) bound || mayDiverge (strict context) (unLoc one)
          place = Place (currentSpan (at (getLoc one) context)) (maybe empty ppr (writtenName (unLoc one)))
       in [Function bound open place work | let work = bindingWork context one, not (null work)]

bindingWork :: Context -> Located (HsBind GhcTc) -> [Step]
bindingWork outer (L place binding) = case viewBinding binding of
  Equations _ wrapper equations ->
    let own = if groupOrigin equations == Generated then context {partial = emptyUniqSet, selectors = False} else context
     in scope Nothing (wrapperFacts wrapper ++ function own equations)
  Generalised givens evidence _ inner -> scope Nothing (Givens givens : map Evidence evidence ++ concatMap (bindingWork context) inner)
  Internal _ value -> expression context value
  Destructuring binder (Body rhss locals) ->
    let (subject, value) = case rhss of
          [Guarded _ [] only] -> (Computed (term only), expression inside only)
          _ -> (Argument, guardsAlone inside BindingGuards rhss)
        (inside, defined) = local context locals
        written = Place (currentSpan context) (ppr binder)
        clause = Clause (lowerPattern expression inside 0 1 binder []) [Rhs written [] []]
     in scope Nothing (defined ++ value ++ [Match (MatchOf Binding written False [(subject, patternType binder)] [clause])])
  NoBinding -> []
  where
    context = at place outer

-- | A lambda that is the whole of a definition stands for it, and takes its name.
function :: Context -> Group LExpr -> [Step]
function context equations = case groupEquations equations of
  [View.Equation _ name [] (Body [Guarded _ [] result] locals)]
    | Abstraction kind alternatives <- viewExpression (unLoc result),
      first : others <- groupEquations alternatives ->
      let (inside, defined) = local context locals
       in defined ++ match expression (at (getLoc result) inside) kind Nothing alternatives {groupEquations = first {equationName = name} : others}
  _ -> match expression context Tree.Equation Nothing equations

-- | The context for the code in their scope, and the steps that come before that code.
local :: Context -> HsLocalBinds GhcTc -> (Context, [Step])
local outer locals = (context, map Evidence evidence ++ defines ++ [Diverge | forces] ++ work)
  where
    (bindings, evidence, parameters) = localBindings locals
    context
      | auditing outer = outer {callable = extendVarSetList (callable outer) (concatMap (names . unLoc) bindings)}
      | otherwise = outer
    defines = [Define name (if isValue then it {definitionLines = 0} else it) | (name, isValue, it) <- concatMap definitions bindings]
    forces = any (mayDiverge (strict outer) . unLoc) bindings
    work = concatMap (definition context) bindings ++ concatMap (expression context) parameters

match :: (Context -> body -> [Step]) -> Context -> MatchKind -> Maybe LExpr -> Group body -> [Step]
match lowerBody outer kind scrutinee (Group origin types equations) = case equations of
  [View.Equation _ named patterns (Body [Guarded _ [] result] locals)]
    | all (isVariable outer) patterns && null scrutinee && not (isJust named && everyFunction outer && origin == Written) ->
      let (inside, defined) = local context locals in scope Nothing (defined ++ lowerBody inside result)
  _ -> [Match (MatchOf kind (Place (currentSpan outer) name) (origin /= Written) subjects clauses) | origin == Written || any hasWork clauses]
  where
    context = outer {generated = origin == Generated}
    name = maybe empty ppr (equationName =<< listToMaybe equations)
    subjects = zip (map (Computed . term) (maybeToList scrutinee) ++ repeat Argument) types
    clauses = map clause equations
    hasWork (Clause patterns rhss) = any isWork (patterns ++ concat [tests ++ result | Rhs _ tests result <- rhss])
    clause (View.Equation place own patterns (Body rhss locals)) =
      let free = length patterns
          (inside, defined) = local (at place context) locals
          heading = hsep ([pprPrefixOcc it | kind == Tree.Equation, it <- maybeToList own] ++ map ppr patterns)
       in Clause
            (foldr (\(slot, pat) -> topPattern expression context slot free pat) defined (zip [0 ..] patterns))
            (map (rhs lowerBody inside free heading) rhss)

rhs :: (Context -> body -> [Step]) -> Context -> Slot -> SDoc -> Guarded body -> Rhs
rhs lowerBody outer free heading (Guarded _ tests result) = Rhs place steps (trim (lowerBody inside result))
  where
    place
      | null tests = Place (currentSpan outer) heading
      | otherwise = Place (currentSpan (at (foldr1 combineSrcSpans (map getLoc tests)) outer)) (heading <+> vbar <+> hsep (punctuate comma (map (fst . unLoc) tests)))
    (inside, steps) = concat <$> mapAccumL guard outer (map (snd . unLoc) tests)
    guard context test = case test of
      Performed condition -> (context, expression context condition ++ [Guard (term condition)])
      Drawn binder value ->
        (context, expression context value ++ Bind free (Just (term value)) : strictResult free binder (topPattern expression context free (free + 1) binder []))
      Declared locals -> local context locals
      _ -> (context, [Unknown])

guardsAlone :: Context -> MatchKind -> [Guarded LExpr] -> [Step]
guardsAlone context kind rhss = [Match (MatchOf kind (here whole) False [] [Clause [] (map (rhs expression whole 0 empty) rhss)])]
  where
    whole = at (foldr (combineSrcSpans . guardedSpan) noSrcSpan rhss) context

expression :: Context -> LExpr -> [Step]
expression outer whole = case viewExpression (unLoc whole) of
  Variable _ | not (auditing outer || selectors outer) -> []
  Variable _ -> application context whole whole [] False
  Application {} -> application context whole whole [] False
  RightSection operator operand -> application context whole operator [] True ++ expression context operand
  Through _ -> application context whole whole [] False
  Wrapped {} -> application context whole whole [] False
  view -> compound context view
  where
    context = at (getLoc whole) outer

compound :: Context -> Expression -> [Step]
compound context view = case view of
  Abstraction kind alternatives -> match expression context kind Nothing alternatives
  Scrutiny kind subject alternatives -> expression context subject ++ match expression context kind (Just subject) alternatives
  Conditional condition yes no -> expression context condition ++ given context True condition yes ++ given context False condition no
  MultiWay rhss -> guardsAlone context MultiIf rhss
  Local locals result -> let (inside, defined) = local context locals in scope Nothing (defined ++ expression inside result)
  Statements filters inner -> scope Nothing (statements expression (if filters then \it -> [Guard (term it)] else const []) context inner)
  Update record cons@(first : _) types values ->
    let clause con = Clause [Con (Destructure 0 con types 1 [] [] (unappliedMatcher con))] [Rhs (here context) [] []]
        update = MatchOf RecordUpdate (here context) False [(Computed (term record), conLikeResTy first types)] (map clause cons)
     in concatMap (expression context) (record : values) ++ [Match update]
  Procedure binder inner ->
    let clause = Clause (topPattern expression context 0 1 binder []) [Rhs (Place (currentSpan context) (ppr binder)) [] (command context inner)]
     in [Match (MatchOf Proc (here context) False [(Argument, patternType binder)] [clause])]
  Other inner -> concatMap (expression context) inner
  _ -> []

-- | Code that runs only if a condition has this value.
given :: Context -> Bool -> LExpr -> LExpr -> [Step]
given context truth = whenBuilt context (if truth then trueDataCon else falseDataCon)

-- | The constructor is one for which types do not matter.
whenBuilt :: Context -> DataCon -> LExpr -> LExpr -> [Step]
whenBuilt context con value inner = scope (Just (here (at (getLoc value) context))) (facts ++ expression context inner)
  where
    facts = [Bind 0 (Just (term value)), Con (Destructure 0 (RealDataCon con) (unitTy <$ dataConUnivTyVars con) 1 [] [] Nothing)]

-- | Descends to the head of an application, gathering its arguments.
application :: Context -> LExpr -> LExpr -> [LExpr] -> Bool -> [Step]
application context whole applied arguments section = case viewExpression (unLoc applied) of
  Application inner more -> descend inner (more ++ arguments)
  Through inner -> descend inner arguments
  -- The arguments lie outside a wrapper that binds something.
  Wrapped wrapper inner
    | facts@(_ : _) <- wrapperFacts wrapper ->
      let own = L (getLoc applied) inner
       in scope Nothing (facts ++ expression inside own) ++ operands
    | otherwise -> descend (L (getLoc applied) inner) arguments
  Variable name -> case (standardName name, arguments) of
    (Just "$", first : rest@(_ : _)) -> descend first rest
    (Just operator, [left, right])
      | Just truth <- lookup operator [("&&", True), ("||", False), ("when", True), ("unless", False)] ->
        expression context left ++ given context truth left right
    (Just "fromMaybe", [fallback, value]) -> expression context value ++ whenBuilt context nothingDataCon value fallback
    (Just "maybe", [fallback, other, value]) -> concatMap (expression context) [other, value] ++ whenBuilt context nothingDataCon value fallback
    _ -> case use inside name (term whole) (if section then [] else arguments) section of
      -- The engine may know that the function never evaluates its arguments.
      uses@[Site {}] | not (null operands) -> [Scope Nothing (uses ++ operands)]
      uses -> uses ++ operands
  RightSection {} -> expression context applied ++ operands
  view -> compound inside view ++ operands
  where
    inside = at (getLoc applied) context
    descend inner more = application inside whole inner more section
    operands = concatMap (expression context) arguments

-- | What the audit, or the check of record selectors, wants to know of a variable's use.
use :: Context -> Id -> Term -> [LExpr] -> Bool -> [Step]
use context name applied arguments section
  | selectors context && isRecordSelector name = site
  | name `elemVarSet` callable context = [Call name (map term arguments)]
  | getOccFS name `elementOfUniqSet` partial context && isJust (standardModule (idName name)) = site
  | otherwise = []
  where
    site = [Site (Place (currentSpan context) (ppr (getOccName name))) name applied section]

standardName :: Id -> Maybe String
standardName name
  | getOccFS name `elementOfUniqSet` controls, Just _ <- standardModule (idName name) = Just (getOccString name)
  | otherwise = Nothing

controls :: UniqSet FastString
controls = mkUniqSet (map fsLit ["$", "&&", "||", "when", "unless", "fromMaybe", "maybe"])

-- | Each statement under the facts of those before it. The second argument gives an action's facts.
statements :: (Context -> body -> [Step]) -> (body -> [Step]) -> Context -> [Statement body] -> [Step]
statements _ _ _ [] = []
statements lowerBody factsOf context (first : rest) = case first of
  Performed action -> lowerBody context action ++ (if null rest then [] else factsOf action) ++ next context
  Drawn binder action
    | isVariable context binder -> lowerBody context action ++ next context
    | otherwise -> lowerBody context action ++ Bind 0 Nothing : topPattern expression context 0 1 binder (next context)
  Declared locals -> let (inside, defined) = local context locals in defined ++ next inside
  Apart branches -> concatMap (scope Nothing . statements expression (const []) opened) branches ++ next context
  Recursive inner -> concatMap (scope Nothing . statements lowerBody factsOf opened . pure) inner ++ next context
  Rebound variables -> concat [[Bind 0 Nothing, Name variable 0] | variable <- variables] ++ next context
  where
    next inside = statements lowerBody factsOf inside rest
    -- Their bindings are also used outside the statement that makes them.
    opened = context {isOpen = const True}

command :: Context -> Command -> [Step]
command outer (L place whole) = case viewCommand whole of
  Plumbing outside inside commands ->
    [Detached work | let work = concatMap (expression context) outside, not (null work)]
      ++ concatMap (expression context) inside
      ++ concatMap (command context) commands
  WrappedCommand wrapper inner -> scope Nothing (wrapperFacts wrapper ++ command context (L place inner))
  CommandMatch kind subject alternatives -> foldMap (expression context) subject ++ match command context kind subject alternatives
  CommandLocal locals inner -> let (inside, defined) = local context locals in scope Nothing (defined ++ command inside inner)
  CommandStatements inner -> scope Nothing (statements command (const []) context inner)
  where
    context = at place outer
