-- | Lowers a module, one top-level binding at a time.
module Airtight.Lower (declarations) where

import Airtight.Abi (Plan (..))
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (bindingsOf, expressionsIn)
import Airtight.Lower.Binding (names)
import Airtight.Lower.Context
import Airtight.Lower.Expression (definition, expression)
import Airtight.Tree (Step (Call, Function), scope, stepsUnder)
import qualified GHC.LanguageExtensions as Extension
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Types.Avail (availsToNameSet)

-- | The steps for each top-level binding. The set holds names that splices may use.
declarations :: Plan -> DynFlags -> TcGblEnv -> NameSet -> [Located [Step]]
declarations plan flags env kept = map declaration (bindingsOf (tcg_binds env)) ++ [noLoc rules]
  where
    context = moduleContext plan flags env kept
    rules = scope Nothing (concatMap (expression context) (expressionsIn (tcg_rules env)))
    declaration binding
      | isSilenced env (names (unLoc binding)) = callsAlone (definition context binding) <$ binding
      | otherwise = definition context binding <$ binding
    -- The audit must still know what a silenced binding calls.
    callsAlone steps = [Function [] True (here context) (calls steps) | auditing context]
    calls steps = [Call name [] | Call name _ <- steps] ++ concatMap (calls . stepsUnder) steps

isSilenced :: TcGblEnv -> [Id] -> Bool
isSilenced env bound = any marked (ModuleTarget (tcg_mod env) : map (NamedTarget . idName) bound)
  where
    marked = elem "Airtight: ignore" . findAnns deserializeWithData (tcg_ann_env env)

moduleContext :: Plan -> DynFlags -> TcGblEnv -> NameSet -> Context
moduleContext plan flags env kept =
  Context
    { currentSpan = noSrcSpan,
      strict = xopt Extension.Strict flags,
      generated = False,
      everyFunction = wantsAudit plan || wantsFunctions plan,
      auditing = wantsAudit plan,
      selectors = wantsAudit plan || any (`wopt` flags) selectorFlag,
      partial = mkUniqSet (map fsLit (partialNames plan)),
      callable = mkVarSet (concatMap (names . unLoc) (bindingsOf (tcg_binds env))),
      -- Rebound syntax and foreign exports use names without an expression to show for it.
      isOpen = \name ->
        xopt Extension.RebindableSyntax flags
          || idName name `elemNameSet` visible
          || isDerivedOccName (getOccName name)
          || (isExternalName (idName name) && not (null (tcg_fords env)))
    }
  where
    selectorFlag = lookup "incomplete-record-selectors" Compat.checkerFlags
    visible = availsToNameSet (tcg_exports env) `unionNameSet` kept
