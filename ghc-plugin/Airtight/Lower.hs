-- | Lowers a module, one top-level binding at a time.
module Airtight.Lower (relevantBindings, definedBy, moduleContext, declarations, silencedIn) where

import Airtight.Abi (Plan (..))
import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Compat.Syntax (bindingsOf, ruleSides, viewBinding)
import Airtight.Configuration (Configuration)
import Airtight.Lower.Binding (definitions, exported, names)
import Airtight.Lower.Context
import Airtight.Lower.Expression (definition, expression)
import Airtight.Tree (Definition, Step (CompileTime), scope)
import Airtight.View (Binding (..), LExpr)
import qualified Data.ByteString.Char8 as Bytes
import Data.Foldable (toList)
import Data.Maybe (listToMaybe)
import qualified Data.Set as Set
import GHC.Hs (GhcTc, HsBind)
import qualified GHC.LanguageExtensions as Extension
import GHC.Tc.Types (TcGblEnv (..))
import GHC.Types.Avail (availsToNameSet)

-- | The top-level bindings, less those that GHC writes, which can outweigh all the rest: derived
-- methods, field selectors and representations of types. The audit follows calls from those too.
relevantBindings :: Plan -> [SrcSpan] -> TcGblEnv -> [Located (HsBind GhcTc)]
relevantBindings plan derived env
  | wantsAudit plan = bindingsOf (tcg_binds env)
  | otherwise = filter (not . isBoilerplate) (bindingsOf (tcg_binds env))
  where
    instances = Set.fromList [real | RealSrcSpan real _ <- derived]
    isBoilerplate (L _ binding) = case viewBinding binding of
      Internal {} -> True
      Equations name _ _ -> isDataConRecordSelector name
      Generalised _ _ ((name, _) : _) _ ->
        isDataConRecordSelector name || (isDerived (getSrcSpan name) && isMethod name)
      _ -> False
    -- The methods of Generic get an empty span.
    isDerived (RealSrcSpan real _) =
      real `Set.member` instances || realSrcSpanStart real == realSrcSpanEnd real
    isDerived _ = False
    -- All that one splice makes has one span, functions too.
    isMethod name = Bytes.pack "$c" `Bytes.isPrefixOf` bytesFS (getOccFS name)

-- | What one of their variables stands for. Few are ever asked about.
definedBy :: Configuration -> TcGblEnv -> [Located (HsBind GhcTc)] -> Id -> Maybe Definition
definedBy preprocessing env bindings = \wanted -> do
  binding <- lookupVarEnv binders wanted
  listToMaybe [it | (name, _, it) <- definitions preprocessing isCyclic binding, name == wanted]
  where
    binders = mkVarEnv [(name, binding) | binding <- bindings, name <- exported (unLoc binding)]
    isCyclic = (`elemNameSet` looping) . idName
    -- The renamer lists each strongly connected group of bindings with what it uses.
    looping =
      mkNameSet
        [ name
          | (Just group, used) <- toList (tcg_dus env),
            name <- nonDetEltsUniqSet group,
            name `elemNameSet` used
        ]

-- | The steps for each binding, and for the code that splices and annotations run.
declarations :: Context -> TcGblEnv -> [Located (HsBind GhcTc)] -> [LExpr] -> [Located [Step]]
declarations context env bindings splices = map declaration bindings ++ noLoc rules : map splice splices
  where
    silenced = [place | L place binding <- bindings, isSilenced (names binding)]
    splice code@(L place _) =
      L place $
        [ CompileTime work
          | not (isSilenced [] || any (place `isSubspanOf`) silenced),
            let work = expression context {auditing = False} code,
            not (null work)
        ]
    isSilenced = silencedIn env
    rules = scope Nothing (concatMap (expression context) (concatMap ruleSides (tcg_rules env)))
    declaration binding
      | isSilenced (names (unLoc binding)) = [] <$ binding
      | otherwise = definition context binding <$ binding

silencedIn :: TcGblEnv -> [Id] -> Bool
silencedIn env
  | marked (ModuleTarget (tcg_mod env)) = const True
  | otherwise = any (marked . NamedTarget . idName)
  where
    marked = elem "Airtight: ignore" . findAnns deserializeWithData (tcg_ann_env env)

-- | The set holds names that splices may use.
moduleContext :: Plan -> DynFlags -> Configuration -> TcGblEnv -> NameSet -> Context
moduleContext plan flags preprocessing env kept =
  Context
    { currentSpan = noSrcSpan,
      strict = xopt Extension.Strict flags,
      rebinding = if xopt Extension.RebindableSyntax flags then Rebindable [] else Standard,
      configuration = preprocessing,
      generated = False,
      cyclic = False,
      everyFunction = wantsAudit plan || wantsFunctions plan,
      auditing = wantsAudit plan,
      selectors = wantsAudit plan || any (`wopt` flags) selectorFlag,
      partial = mkUniqSet (map fsLit (partialNames plan)),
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
