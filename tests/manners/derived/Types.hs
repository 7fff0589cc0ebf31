module Types where

data Derived = Low | High deriving (Eq, Ord)

data Written = Off | On

instance Eq Written where
  _ == _ = False
