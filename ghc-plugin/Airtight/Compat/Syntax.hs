{-# LANGUAGE CPP #-}
{-# LANGUAGE ConstraintKinds #-}
{-# LANGUAGE DisambiguateRecordFields #-}
{-# LANGUAGE FlexibleContexts #-}
{-# LANGUAGE GADTs #-}
{-# LANGUAGE LambdaCase #-}
{-# LANGUAGE TupleSections #-}
{-# LANGUAGE TypeOperators #-}

-- | The views of "Airtight.View", for each compiler's syntax tree.
--
-- Each view first tries the forms that differ between compilers, and then the shared ones.
module Airtight.Compat.Syntax
  ( viewExpression,
    viewPattern,
    viewCommand,
    viewBinding,
    bindingsOf,
    localBindings,
    ruleSides,
    desugarBinding,
    patternType,
    patternVariables,
    literalValue,
    overloadedValue,
    hasReboundConversion,
    derivingClauses,
    plain,
  )
where

import Airtight.Compat.Ghc hiding (Literal)
import Airtight.Names (asWritten)
import Airtight.Tree (Literal (..))
import qualified Airtight.Tree as Kind (MatchKind (..))
import Airtight.View
import qualified Airtight.View as View
import Data.Char (ord)
import Data.Data (Data, cast, gmapQ)
import Data.List (elemIndex)
import Data.Maybe (catMaybes, fromMaybe, listToMaybe, mapMaybe)
import GHC.Core.ConLike (ConLike (..), conLikeFieldLabels)
import GHC.Data.Bag (bagToList, emptyBag, unitBag)
import GHC.Hs
import GHC.HsToCore.Binds (dsLHsBinds)
import qualified GHC.HsToCore.Expr as Desugar
import GHC.HsToCore.Monad (DsM)
import GHC.Tc.Types.Evidence (TcEvBinds (EvBinds), idHsWrapper)
import qualified GHC.Types.Basic as Basic
#if MIN_VERSION_ghc(9,6,0)
import GHC.Hs.Syn.Type (hsPatType)
import GHC.Types.SourceText (FractionalLit (..), IntegralLit (..), rationalFromFractionalLit)
#else
import GHC.Tc.Utils.Zonk (hsPatType)
#endif

viewExpression :: HsExpr GhcTc -> Expression
viewExpression expression = flip fromMaybe (ownExpression expression) $ case expression of
  HsVar _ (L _ name) -> Variable name
  HsApp _ function argument -> Application (plain function) [plain argument]
  HsLit {} -> Other []
  NegApp _ inner _ -> Other [plain inner]
  RecordCon {rcon_flds = fields} -> Other (map (plain . snd . recordField . unLoc) (rec_flds fields))
  ExplicitTuple _ parts _ -> Other [plain part | Present _ part <- map tupleArgument parts]
  HsOverLit {} -> Other []
  ExprWithTySig _ inner _ -> Through (plain inner)
  HsPragE _ _ inner -> Through (plain inner)
  HsIf _ condition yes no -> Conditional (plain condition) (plain yes) (plain no)
  HsMultiIf _ alternatives -> MultiWay (map guarded alternatives)
  HsDo _ flavour (L _ statements) -> Statements (filters flavour) (concatMap statement statements)
  HsProc _ binder (L _ (HsCmdTop _ command)) -> Procedure (plain binder) (plain command)
  XExpr (WrapExpr (HsWrap wrapper inner)) -> Wrapped wrapper inner
  _ -> Other (concat (gmapQ expressionsIn expression))
  where
    filters flavour = case flavour of
      ListComp -> True
      _ -> False
{-# INLINE viewExpression #-}

-- | The outermost expressions inside something. This is the slow way, kept for the rare forms.
expressionsIn :: Data a => a -> [LExpr]
expressionsIn node
  | Just found <- cast node = [plain (found :: LHsExpr GhcTc)]
  | Just found <- cast node = [noLoc found]
  | Just _ <- cast node :: Maybe Type = []
  | Just _ <- cast node :: Maybe Coercion = []
  | Just _ <- cast node :: Maybe SrcSpan = []
  | otherwise = concat (gmapQ expressionsIn node)

viewPattern :: Pat GhcTc -> PatternView
viewPattern pat = flip fromMaybe (ownPattern pat) $ case pat of
  WildPat _ -> Wildcard
  VarPat _ (L _ name) -> Bound name Nothing
  LazyPat _ inner -> Irrefutable (plain inner)
  BangPat _ inner -> Banged (plain inner)
  SigPat _ inner _ -> Annotated (plain inner)
  ViewPat _ function inner ->
    Viewed (\value -> (`App` value) <$> Desugar.dsLExpr function) [plain function] (plain inner)
  TuplePat types fields boxity ->
    let arguments = if isBoxed boxity then types else unboxed types
     in builtIn (tupleDataCon boxity (length fields)) arguments fields
  SumPat types field which arity -> builtIn (sumDataCon which arity) (unboxed types) [field]
  ConPat (ConPatTc types variables evidence bindings wrapper) (L _ con) details ->
    Constructed con types variables evidence bindings wrapper $
      map (fmap plain) (fieldPatterns con details)
  LitPat _ value -> Plain value
  NPat _ (L _ value) negation equality -> Overloaded value negation equality
  NPlusKPat _ (L _ name) (L _ least) step atLeast minus -> Successor name least step atLeast minus
  XPat (CoPat wrapper inner _) -> Coerced wrapper (noLoc inner)
  _ -> Unrecognised
  where
    builtIn con types =
      Constructed (RealDataCon con) types [] [] (EvBinds emptyBag) idHsWrapper . zip [0 ..] . map plain
    unboxed types = map getRuntimeRep types ++ types

fieldPatterns :: ConLike -> HsConPatDetails GhcTc -> [(Int, LPat GhcTc)]
fieldPatterns con (RecCon fields) = mapMaybe (position . recordField . unLoc) (rec_flds fields)
  where
    position (selector, inner) =
      (,inner) <$> elemIndex (getName selector) (map flSelector (conLikeFieldLabels con))
fieldPatterns _ details = zip [0 ..] (hsConPatArgs details)

viewCommand :: HsCmd GhcTc -> CommandView
viewCommand command = flip fromMaybe (ownCommand command) $ case command of
  HsCmdArrApp _ arrow input HsFirstOrderApp _ -> Plumbing [plain arrow] [plain input] []
  HsCmdArrApp _ arrow input _ _ -> Plumbing [] [plain arrow, plain input] []
  HsCmdArrForm _ operator _ _ operands ->
    Plumbing [plain operator] [] [plain inner | L _ (HsCmdTop _ inner) <- operands]
  HsCmdApp _ inner argument -> Plumbing [] [plain argument] [plain inner]
  HsCmdCase _ subject alternatives -> CommandMatch Kind.Case (Just (plain subject)) (group alternatives)
  HsCmdIf _ _ condition yes no -> Plumbing [] [plain condition] [plain yes, plain no]
  HsCmdDo _ (L _ statements) -> CommandStatements (concatMap statement statements)
  XCmd (HsWrap wrapper inner) -> WrappedCommand wrapper inner
  _ -> Plumbing (concat (gmapQ expressionsIn command)) [] []

viewBinding :: HsBind GhcTc -> Binding
viewBinding binding = flip fromMaybe (ownBinding binding) $ case binding of
  PatBind {pat_lhs = binder, pat_rhs = value} ->
    let choice = HsMultiIf (patternType (plain binder)) (grhssGRHSs value)
     in Destructuring (plain binder) (body value) (L (foldr (combineSrcSpans . spanOf) noSrcSpan (grhssGRHSs value)) choice)
  VarBind {var_id = name, var_rhs = value} -> Internal name (plain value)
  _ -> NoBinding

bindingsOf :: LHsBinds GhcTc -> [Located (HsBind GhcTc)]
bindingsOf = map (placed . plain) . bagToList
  where
    -- The builder and the matcher of a synonym come with no span.
    placed (L place binding) | not (isGoodSrcSpan place) = L (extent (viewBinding binding)) binding
    placed located = located
    extent (Generalised _ _ _ members) = foldr (combineSrcSpans . getLoc) noSrcSpan members
    extent (Equations name _ equations) = case filter isGoodSrcSpan (map equationSpan (groupEquations equations)) of
      [] -> getSrcSpan name
      places -> foldr1 combineSrcSpans places
    extent _ = noSrcSpan

-- | The bindings, each with whether it is in a cycle, and for implicit parameters their
-- evidence, and each one's dictionary with its value.
localBindings :: HsLocalBinds GhcTc -> ([(Bool, Located (HsBind GhcTc))], [TcEvBinds], [(Id, LExpr)])
localBindings = \case
  HsValBinds _ (XValBindsLR (NValBinds groups _)) -> (concatMap members groups, [], [])
  HsIPBinds _ (IPBinds evidence bindings) -> ([], [evidence], concatMap (parameter . unLoc) bindings)
  _ -> ([], [], [])
  where
    members (recursion, bindings) = map (isRec recursion,) (bindingsOf bindings)

ruleSides :: LRuleDecl GhcTc -> [LExpr]
ruleSides (L _ rule) = map plain [rd_lhs rule, rd_rhs rule]

desugarBinding :: HsBind GhcTc -> DsM [(Id, CoreExpr)]
desugarBinding = fmap snd . dsLHsBinds . unitBag . unplaced

patternType :: Pattern -> Type
patternType = hsPatType . unLoc

literalValue :: HsLit GhcTc -> Maybe Literal
literalValue = \case
  HsChar _ character -> whole (ord character)
  HsCharPrim _ character -> whole (ord character)
  HsString _ characters -> Just (Text (unpackFS characters))
  HsInt _ value -> whole (il_value value)
  HsFloatPrim _ value -> Number <$> fractionValue value
  HsDoublePrim _ value -> Number <$> fractionValue value
  HsRat _ value _ -> Number <$> fractionValue value
  -- The unboxed integers, of which each release has more.
  other -> whole =<< (listToMaybe (catMaybes (gmapQ cast other)) :: Maybe Integer)
  where
    whole :: Integral a => a -> Maybe Literal
    whole = Just . Number . fromIntegral

-- | The value, negated if asked.
overloadedValue :: Bool -> HsOverLit GhcTc -> Maybe Literal
overloadedValue negated literal = case ol_val literal of
  HsIntegral value -> Just (signed (fromInteger (il_value value)))
  HsFractional value -> signed <$> fractionValue value
  HsIsString _ characters -> Just (Text (unpackFS characters))
  where
    signed = Number . if negated then negate else id

-- | Whether it calls a @fromInteger@, @fromRational@ or @fromString@ other than the standard one.
hasReboundConversion :: HsOverLit GhcTc -> Bool
hasReboundConversion literal = case ol_ext literal of OverLitTc {ol_rebindable = rebound} -> rebound

group :: Holds inner => MatchGroup GhcTc (At (inner GhcTc)) -> Group (Located (inner GhcTc))
group alternatives =
  Group (origin alternatives) types (map (equation . plain) (unLoc (mg_alts alternatives)))
  where
    types = map scaledThing (mg_arg_tys (mg_ext alternatives))
    equation (L place match) =
      Equation place (name (m_ctxt match)) (map plain (m_pats match)) (body (m_grhss match))
    name FunRhs {mc_fun = function} = Just (asWritten (getOccName (unLoc function)))
    name _ = Nothing

body :: Holds inner => GRHSs GhcTc (At (inner GhcTc)) -> Body (Located (inner GhcTc))
body rhss = Body (map guarded (grhssGRHSs rhss)) (locals (grhssLocalBinds rhss))

guarded :: Holds inner => LGRHS GhcTc (At (inner GhcTc)) -> Guarded (Located (inner GhcTc))
guarded rhs = case rhs of
  L _ (GRHS _ tests result) ->
    let views = [L (spanOf test) (ppr test, view) | test <- tests, view <- statement test]
     in Guarded (spanOf rhs) views (plain result)

statement :: Holds inner => LStmt GhcTc (At (inner GhcTc)) -> [Statement (Located (inner GhcTc))]
statement located = case unLoc located of
  LastStmt _ result _ _ -> [Performed (plain result)]
  BodyStmt _ action _ _ -> [Performed (plain action)]
  BindStmt _ binder action -> [Drawn (plain binder) (plain action)]
  LetStmt _ bindings -> [Declared (locals bindings)]
  RecStmt {recS_stmts = inner} -> [View.Recursive (concatMap statement (recursive inner))]
  ParStmt _ branches _ _ -> [Apart [concatMap statement inner | ParStmtBlock _ inner _ _ <- branches]]
  TransStmt {trS_stmts = inner, trS_using = function, trS_by = key, trS_bndrs = renamed} ->
    let source = concatMap statement inner ++ [Performed (plain by) | Just by <- [key]]
     in [Apart [source, [Performed (plain function)]], Rebound (map snd renamed)]
  ApplicativeStmt _ arguments _ -> [Apart (map (applicative . snd) arguments)]
  where
    applicative :: ApplicativeArg GhcTc -> [Statement LExpr]
    applicative = \case
      ApplicativeArgOne {app_arg_pattern = binder, arg_expr = action} ->
        [Drawn (plain binder) (plain action)]
      ApplicativeArgMany {app_stmts = inner, final_expr = result} ->
        concatMap statement inner ++ [Performed (noLoc result)]

#if MIN_VERSION_ghc(9,6,0)
type At = LocatedA

plain :: At a -> Located a
plain located = L (getLocA located) (unLoc located)

unplaced :: a -> At a
unplaced = noLocA

locals :: HsLocalBinds GhcTc -> HsLocalBinds GhcTc
locals = id

recursive :: GenLocated place [a] -> [a]
recursive = unLoc

recordField :: HsRecField GhcTc a -> (Id, a)
recordField field = (hsRecFieldId field, hfbRHS field)

parameter :: IPBind GhcTc -> [(Id, LExpr)]
parameter (IPBind dictionary _ value) = [(dictionary, plain value)]

tupleArgument :: HsTupArg GhcTc -> HsTupArg GhcTc
tupleArgument = id

patternVariables :: Pattern -> [Id]
patternVariables = collectPatBinders CollNoDictBinders . (unplaced :: Pat GhcTc -> LPat GhcTc) . unLoc

-- | Nothing if its exponent would make it too large to write out.
fractionValue :: FractionalLit -> Maybe Rational
fractionValue value =
  if abs (fl_exp value) > 5000 then Nothing else Just (rationalFromFractionalLit value)

derivingClauses :: HsDataDefn GhcRn -> [Located (HsDerivingClause GhcRn)]
derivingClauses = map (\clause -> L (getLocA clause) (unLoc clause)) . dd_derivs

ownBinding :: HsBind GhcTc -> Maybe Binding
ownBinding = \case
  FunBind (wrapper, _) (L _ name) equations -> Just (Equations name wrapper (group equations))
  XHsBindsLR it@AbsBinds {} ->
    let names = [(abe_poly export, abe_mono export) | export <- abs_exports it]
     in Just (Generalised (abs_ev_vars it) (abs_ev_binds it) names (bindingsOf (abs_binds it)))
  _ -> Nothing

newerExpression :: HsExpr GhcTc -> Maybe Expression
newerExpression = \case
  HsRecSel _ (FieldOcc selector _) -> Just (Variable selector)
  ExplicitList _ elements -> Just (Other (map plain elements))
  -- Quoted code is checked where it is spliced. Only the splices inside it run here.
  HsTypedBracket splices _ -> Just (Other (expressionsIn splices))
  XExpr ConLikeTc {} -> Just (Other [])
  _ -> Nothing

newerPattern :: Pat GhcTc -> Maybe PatternView
newerPattern = \case
  ListPat element elements -> Just (List element (map plain elements))
  XPat (ExpansionPat _ expansion) -> Just (Annotated (noLoc expansion))
  _ -> Nothing

-- | An operator's right section is expanded to a call of @rightSection@.
sectionOf :: HsExpr GhcRn -> HsExpr GhcTc -> Expression
sectionOf SectionR {} (HsApp _ (L _ (HsApp _ _ operator)) operand) =
  RightSection (plain operator) (plain operand)
sectionOf SectionL {} (HsApp _ _ application) = Through (plain application)
sectionOf _ expansion = Through (noLoc expansion)
#endif

#if MIN_VERSION_ghc(9,10,0)
type Holds inner =
  ( Anno (Match GhcTc (At (inner GhcTc))) ~ SrcSpanAnnA,
    Anno [At (Match GhcTc (At (inner GhcTc)))] ~ SrcSpanAnnL,
    Anno (GRHS GhcTc (At (inner GhcTc))) ~ EpAnnCO,
    Anno (StmtLR GhcTc GhcTc (At (inner GhcTc))) ~ SrcSpanAnnA,
    Anno [At (StmtLR GhcTc GhcTc (At (inner GhcTc)))] ~ SrcSpanAnnL
  )

spanOf :: HasLoc place => GenLocated place a -> SrcSpan
spanOf = getLocA

origin :: MatchGroup GhcTc a -> Origin
origin alternatives = case mg_origin (mg_ext alternatives) of
  from | Basic.isDoExpansionGenerated from -> Expanded
  from -> if Basic.requiresPMC from then Written else Generated

lambdaKind :: HsLamVariant -> Kind.MatchKind
lambdaKind = \case
  LamSingle -> Kind.Lambda
  LamCase -> Kind.LambdaCase
  LamCases -> Kind.LambdaCases

ownExpression :: HsExpr GhcTc -> Maybe Expression
ownExpression = \case
  HsPar _ inner -> Just (Through (plain inner))
  HsAppType _ inner _ -> Just (Through (plain inner))
  HsLam _ variant alternatives -> Just (Abstraction (lambdaKind variant) (group alternatives))
  HsCase RecUpd subject alternatives ->
    Just (Scrutiny Kind.RecordUpdate (plain subject) (group alternatives))
  HsCase _ subject alternatives -> Just (Scrutiny Kind.Case (plain subject) (group alternatives))
  HsLet _ bindings inner -> Just (Local bindings (plain inner))
  XExpr (ExpandedThingTc (OrigExpr original) expansion) -> Just (sectionOf original expansion)
  XExpr (ExpandedThingTc _ expansion) -> Just (Through (noLoc expansion))
  other -> newerExpression other

ownPattern :: Pat GhcTc -> Maybe PatternView
ownPattern = \case
  ParPat _ inner -> Just (Parenthesised (plain inner))
  AsPat _ (L _ name) inner -> Just (Bound name (Just (plain inner)))
  EmbTyPat {} -> Just Wildcard
  InvisPat {} -> Just Wildcard
  other -> newerPattern other

ownCommand :: HsCmd GhcTc -> Maybe CommandView
ownCommand = \case
  HsCmdPar _ inner -> Just (Plumbing [] [] [plain inner])
  HsCmdLam _ variant alternatives ->
    Just (CommandMatch (lambdaKind variant) Nothing (group alternatives))
  HsCmdLet _ bindings inner -> Just (CommandLocal bindings (plain inner))
  _ -> Nothing
#elif MIN_VERSION_ghc(9,6,0)
type Holds inner =
  ( Anno (Match GhcTc (At (inner GhcTc))) ~ SrcSpanAnnA,
    Anno [At (Match GhcTc (At (inner GhcTc)))] ~ SrcSpanAnnL,
    Anno (GRHS GhcTc (At (inner GhcTc))) ~ SrcAnn NoEpAnns,
    Anno (StmtLR GhcTc GhcTc (At (inner GhcTc))) ~ SrcSpanAnnA,
    Anno [At (StmtLR GhcTc GhcTc (At (inner GhcTc)))] ~ SrcSpanAnnL
  )

spanOf :: GenLocated (SrcSpanAnn' annotation) a -> SrcSpan
spanOf = getLocA

origin :: MatchGroup GhcTc a -> Origin
origin alternatives = if Basic.isGenerated (mg_origin (mg_ext alternatives)) then Generated else Written

lambdaKind :: LamCaseVariant -> Kind.MatchKind
lambdaKind LamCase = Kind.LambdaCase
lambdaKind LamCases = Kind.LambdaCases

ownExpression :: HsExpr GhcTc -> Maybe Expression
ownExpression = \case
  HsPar _ _ inner _ -> Just (Through (plain inner))
  HsAppType _ inner _ _ -> Just (Through (plain inner))
  HsLam _ alternatives -> Just (Abstraction Kind.Lambda (group alternatives))
  HsLamCase _ variant alternatives -> Just (Abstraction (lambdaKind variant) (group alternatives))
  HsCase _ subject alternatives -> Just (Scrutiny Kind.Case (plain subject) (group alternatives))
  HsLet _ _ bindings _ inner -> Just (Local bindings (plain inner))
  XExpr (ExpansionExpr (HsExpanded original@RecordUpd {} expansion)) -> Just (update original expansion)
  XExpr (ExpansionExpr (HsExpanded original expansion)) -> Just (sectionOf original expansion)
  other -> newerExpression other

-- | A record update is a generated @case@ under a @let@, so the mark is carried down to it.
update :: HsExpr GhcRn -> HsExpr GhcTc -> Expression
update original expansion = case viewExpression expansion of
  Wrapped wrapper inner -> Wrapped wrapper (marked inner)
  Local bindings inner -> Local bindings (fmap marked inner)
  Scrutiny _ record alternatives ->
    Scrutiny Kind.RecordUpdate record alternatives {groupOrigin = Written}
  other -> other
  where
    marked = XExpr . ExpansionExpr . HsExpanded original

ownPattern :: Pat GhcTc -> Maybe PatternView
ownPattern = \case
  ParPat _ _ inner _ -> Just (Parenthesised (plain inner))
  AsPat _ (L _ name) _ inner -> Just (Bound name (Just (plain inner)))
  other -> newerPattern other

ownCommand :: HsCmd GhcTc -> Maybe CommandView
ownCommand = \case
  HsCmdPar _ _ inner _ -> Just (Plumbing [] [] [plain inner])
  HsCmdLam _ alternatives -> Just (CommandMatch Kind.Lambda Nothing (group alternatives))
  HsCmdLamCase _ variant alternatives ->
    Just (CommandMatch (lambdaKind variant) Nothing (group alternatives))
  HsCmdLet _ _ bindings _ inner -> Just (CommandLocal bindings (plain inner))
  _ -> Nothing
#else
type At = Located

type Holds inner = Data (inner GhcTc)

plain :: At a -> Located a
plain = id

unplaced :: a -> At a
unplaced = noLoc

spanOf :: Located a -> SrcSpan
spanOf = getLoc

locals :: LHsLocalBinds GhcTc -> HsLocalBinds GhcTc
locals = unLoc

recursive :: [a] -> [a]
recursive = id

recordField :: HsRecField GhcTc a -> (Id, a)
recordField field = (unLoc (hsRecFieldId field), hsRecFieldArg field)

parameter :: IPBind GhcTc -> [(Id, LExpr)]
parameter (IPBind _ name value) = [(dictionary, value) | Right dictionary <- [name]]

tupleArgument :: LHsTupArg GhcTc -> HsTupArg GhcTc
tupleArgument = unLoc

patternVariables :: Pattern -> [Id]
patternVariables = collectPatBinders

fractionValue :: FractionalLit -> Maybe Rational
fractionValue = Just . fl_value

derivingClauses :: HsDataDefn GhcRn -> [Located (HsDerivingClause GhcRn)]
derivingClauses = unLoc . dd_derivs

origin :: MatchGroup GhcTc a -> Origin
origin alternatives = if Basic.isGenerated (mg_origin alternatives) then Generated else Written

ownExpression :: HsExpr GhcTc -> Maybe Expression
ownExpression = \case
  HsConLikeOut {} -> Just (Other [])
  HsRecFld _ field -> Just (Variable (selectorAmbiguousFieldOcc field))
  HsPar _ inner -> Just (Through inner)
  HsAppType _ inner _ -> Just (Through inner)
  OpApp _ left operator right -> Just (Application operator [left, right])
  SectionL _ left operator -> Just (Application operator [left])
  SectionR _ operator right -> Just (RightSection operator right)
  HsLam _ alternatives -> Just (Abstraction Kind.Lambda (group alternatives))
  HsLamCase _ alternatives -> Just (Abstraction Kind.LambdaCase (group alternatives))
  HsCase _ subject alternatives -> Just (Scrutiny Kind.Case subject (group alternatives))
  HsLet _ bindings inner -> Just (Local (unLoc bindings) inner)
  ExplicitList _ _ elements -> Just (Other elements)
  RecordUpd details record fields ->
    let values = map (hsRecFieldArg . unLoc) fields
     in Just (Update record (rupd_cons details) (rupd_in_tys details) values)
  XExpr (ExpansionExpr (HsExpanded _ expansion)) -> Just (Through (noLoc expansion))
  _ -> Nothing

ownPattern :: Pat GhcTc -> Maybe PatternView
ownPattern = \case
  ParPat _ inner -> Just (Parenthesised inner)
  AsPat _ (L _ name) inner -> Just (Bound name (Just inner))
  ListPat (ListPatTc element Nothing) elements -> Just (List element elements)
  ListPat (ListPatTc element (Just (_, toList))) elements ->
    let ordinary = noLoc (ListPat (ListPatTc element Nothing) elements)
     in Just (Viewed (Desugar.dsSyntaxExpr toList . pure) [] ordinary)
  _ -> Nothing

ownCommand :: HsCmd GhcTc -> Maybe CommandView
ownCommand = \case
  HsCmdPar _ inner -> Just (Plumbing [] [] [inner])
  HsCmdLam _ alternatives -> Just (CommandMatch Kind.Lambda Nothing (group alternatives))
  HsCmdLamCase _ alternatives -> Just (CommandMatch Kind.LambdaCase Nothing (group alternatives))
  HsCmdLet _ bindings inner -> Just (CommandLocal (unLoc bindings) inner)
  _ -> Nothing

ownBinding :: HsBind GhcTc -> Maybe Binding
ownBinding = \case
  FunBind wrapper (L _ name) equations _ -> Just (Equations name wrapper (group equations))
  AbsBinds {abs_ev_vars = givens, abs_ev_binds = evidence, abs_exports = exports, abs_binds = inner} ->
    let names = [(abe_poly export, abe_mono export) | export <- exports]
     in Just (Generalised givens evidence names (bindingsOf inner))
  _ -> Nothing
#endif
