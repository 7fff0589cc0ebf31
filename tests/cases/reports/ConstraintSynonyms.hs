{-# LANGUAGE ConstraintKinds, ExplicitNamespaces, FlexibleContexts, GADTs, PatternSynonyms, TypeOperators, ViewPatterns #-}
-- Synonyms and helpers whose constraints GHC builds with the constructor of a class.
module ConstraintSynonyms where

import Data.Coerce (Coercible, coerce)
import Data.Type.Equality (type (~~))

type Both a = (a ~ Bool, Show a)

pattern Coerced :: Coercible a Bool => Bool -> a
pattern Coerced b <- (coerce -> b)

pattern Mixed :: (a ~~ Bool) => a -> a
pattern Mixed b <- (not -> b)

pattern Paired :: Both a => String -> a
pattern Paired text <- (show -> text)

coerced, mixed, paired, whole :: Bool -> Int
coerced (Coerced True) = 1 -- expect: incomplete; crashes: coerced False
mixed (Mixed True) = 1 -- expect: incomplete; crashes: mixed True
paired (Paired []) = 1 -- expect: incomplete; crashes: paired True
whole (Mixed True) = 1
whole True = 2
