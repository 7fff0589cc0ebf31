-- Prints, as JSON, what some names of types stand for, and the types of some names of values.
module Describe (describe) where

import Control.Monad
import Data.List (intercalate)
import Data.Maybe (catMaybes)
import Language.Haskell.TH

describe :: [String] -> [String] -> Q [Dec]
describe types values = do
  originals <- forM types $ \it -> fmap (\name -> array [show it, quoted name]) <$> lookupTypeName it
  described <- forM values $ \it -> traverse (value it) =<< lookupValueName it
  runIO (mapM_ (putStrLn . array . catMaybes) [originals, described])
  pure []

value :: String -> Name -> Q String
value spelt name = do
  (context, ty) <- split <$> reifyType name
  constraints <- mapM (typeJson []) context
  written <- typeJson [] ty
  pure (array [show spelt, quoted name, array constraints, written])
  where
    split (ForallT _ context inner) = let (more, ty) = split inner in (context ++ more, ty)
    split ty = ([], ty)

typeJson :: [Type] -> Type -> Q String
typeJson arguments ty = case ty of
  AppT function argument -> typeJson (argument : arguments) function
  SigT inner _ -> typeJson arguments inner
  VarT name -> applied (nameBase name) arguments
  ArrowT -> applied "->" arguments
  MulArrowT -> applied "->" (drop 1 arguments)
  ListT -> applied "[]" arguments
  TupleT size -> applied ("(" ++ replicate (size - 1) ',' ++ ")") arguments
  ConT name -> do
    info <- reify name
    case info of
      TyConI (TySynD _ binders meaning) ->
        let meanings = zip (map bound binders) arguments
         in typeJson (drop (length binders) arguments) (substitute meanings meaning)
      _ -> applied (show name) arguments
  _ -> applied "Unknown" []
  where
    applied name given = array . (show name :) <$> mapM (typeJson []) given
    bound (PlainTV name _) = name
    bound (KindedTV name _ _) = name
    substitute meanings (AppT a b) = AppT (substitute meanings a) (substitute meanings b)
    substitute meanings (VarT name) = maybe (VarT name) id (lookup name meanings)
    substitute _ other = other

array :: [String] -> String
array members = "[" ++ intercalate "," members ++ "]"

quoted :: Name -> String
quoted = show . show
