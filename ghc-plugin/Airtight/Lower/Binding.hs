-- | What a binding defines, as terms that the engine can look into.
module Airtight.Lower.Binding (names, exported, writtenName, definitions, mayDiverge) where

import Airtight.Compat.Ghc
import Airtight.Compat.Syntax
import Airtight.Configuration (Configuration, markDefinition)
import Airtight.Tree
import Airtight.View
import Data.Maybe (listToMaybe, mapMaybe)
import GHC.Hs (GhcTc, HsBind, isBangedHsBind, isUnliftedHsBind)

-- | The variables that a binding brings into scope, and those by which it knows itself.
names :: HsBind GhcTc -> [Id]
names binding = case viewBinding binding of
  Generalised _ _ exports inner -> map fst exports ++ concatMap (names . unLoc) inner
  _ -> exported binding

-- | As the user wrote it. GHC has names of its own for methods.
writtenName :: HsBind GhcTc -> Maybe OccName
writtenName binding = case viewBinding binding of
  Equations _ _ equations -> equationName =<< listToMaybe (groupEquations equations)
  Generalised _ _ _ inner -> listToMaybe (mapMaybe (writtenName . unLoc) inner)
  _ -> getOccName <$> listToMaybe (exported binding)

exported :: HsBind GhcTc -> [Id]
exported binding = case viewBinding binding of
  Equations name _ _ -> [name]
  Destructuring binder _ _ -> patternVariables binder
  Generalised _ _ exports _ -> map fst exports
  Internal name _ -> [name]
  NoBinding -> []

-- | With each, whether it is a value rather than a function. The test says which refer to themselves.
definitions :: Configuration -> (Id -> Bool) -> Located (HsBind GhcTc) -> [(Id, Bool, Definition)]
definitions configuration isCyclic (L place binding) =
  [ (name, isValue binding, Definition (define name) size (isCyclic name && not (isValue binding)))
    | not (unpacksUnlifted binding),
      name <- exported binding
  ]
  where
    define name = markDefinition configuration place $ do
      pairs <- desugarBinding binding
      pure $ case pairs of
        [(only, value)] | only == name -> value
        _ -> Let (Rec pairs) (Var name)
    size = case place of
      RealSrcSpan real _ -> srcSpanEndLine real - srcSpanStartLine real + 1
      _ -> 1

isValue :: HsBind GhcTc -> Bool
isValue binding = case viewBinding binding of
  Equations _ _ equations -> null (groupTypes equations)
  Generalised _ _ _ inner -> all (isValue . unLoc) inner
  _ -> True

-- | The desugarer can only treat such a binding together with the body of its @let@.
unpacksUnlifted :: HsBind GhcTc -> Bool
unpacksUnlifted binding = case viewBinding binding of
  Destructuring binder _ _ -> any (mightBeUnliftedType . idType) (patternVariables binder)
  Generalised _ _ _ inner -> any (unpacksUnlifted . unLoc) inner
  _ -> False

-- | Whether a local binding is evaluated before the code in its scope, given the @Strict@ extension.
mayDiverge :: Bool -> HsBind GhcTc -> Bool
mayDiverge allStrict binding =
  isValue binding && (allStrict || isBangedHsBind binding || isUnliftedHsBind binding)
