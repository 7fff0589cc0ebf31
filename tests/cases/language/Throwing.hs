-- Patterns that throw where their neighbours would fall through or call `fail`.
{-# LANGUAGE Arrows, PatternSynonyms #-}
module Throwing where

import Control.Arrow (returnA)

pattern Assumed :: a -> Maybe a
pattern Assumed x <- ~(Just x) -- expect: incomplete

pattern Parts :: a -> b -> (a, b)
pattern Parts x y <- ~(x, y)

drawn :: Maybe Int -> Int
drawn = proc m -> do
  (n, ()) <- returnA -< (m, ())
  Just x <- returnA -< n -- expect: incomplete; crashes: drawn Nothing
  returnA -< x
