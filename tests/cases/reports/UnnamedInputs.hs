{-# LANGUAGE ViewPatterns #-}
-- Inner matches on a value that comes from an argument with no name. Most inputs do not crash.
module UnnamedInputs where

projected :: (Bool, Int) -> Char
projected (fst -> b) = case b of True -> 'a' -- expect: incomplete; crashes: projected (False, 0)

computed :: Int -> Char
computed ((+ 1) -> n) = case n of m | m /= 5 -> 'a' -- expect: incomplete; crashes: computed 4

lazily :: Maybe Bool -> Char
lazily ~(Just b) = -- expect: incomplete; crashes: lazily Nothing
  case b of True -> 'a' -- expect: incomplete; crashes: lazily (Just False)
