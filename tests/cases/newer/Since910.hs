-- requires: 9.10
{-# LANGUAGE GADTs, ExplicitNamespaces, RequiredTypeArguments, TypeAbstractions #-}
{-# OPTIONS_GHC -Wincomplete-record-selectors #-}
module Since910 where

data Shape = Circle {radius :: Int} | Point

applied, guarded, unapplied :: Shape -> Int
applied s = radius s -- expect: selector
guarded Point = 0
guarded s = radius s
unapplied = radius -- expect: selector

data Indexed a where
  Named :: {name :: String} -> Indexed Int
  Blank :: Indexed Bool

typed :: Indexed Int -> String
typed x = name x

visible :: forall a -> Maybe a -> Int
visible (type _) Nothing = 0 -- expect: incomplete

invisible :: forall a. Maybe a -> Int
invisible @_ Nothing = 0 -- expect: incomplete
