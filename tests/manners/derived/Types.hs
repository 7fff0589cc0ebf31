{-# LANGUAGE PatternSynonyms #-}
{-# LANGUAGE ViewPatterns #-}

module Types where

data Derived = Low | High deriving (Eq, Ord)

data Written = Off | On

instance Eq Written where
  _ == _ = False

newtype Age = Age Int deriving (Eq, Ord)

pattern Any :: Written
pattern Any <- (const True -> True)

{-# COMPLETE Any #-}
