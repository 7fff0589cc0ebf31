{-# LANGUAGE DeriveDataTypeable, DeriveFunctor, DeriveGeneric, GeneralizedNewtypeDeriving, PatternSynonyms #-}
module Constructions.Types where

import Control.Exception (Exception, throwIO)
import Data.Coerce (coerce)
import Data.Data (Data)
import GHC.Generics (Generic)

data Kept = Kept Int deriving (Eq, Ord, Show)

kept :: Int -> Kept
kept n = Kept (max 1 n)

useKept :: Kept -> Int
useKept (Kept n) = 1 `div` n -- audit: safe

data Parsed = Parsed Int deriving (Read)

useParsed :: Parsed -> Int
useParsed (Parsed n) = 1 `div` n -- audit: throws; crashes: useParsed (read "Parsed 0")

data Counted = Public | Private deriving (Enum)

counted :: Counted
counted = Public

useCounted :: Counted -> Int
useCounted Public = 0 -- audit: throws; crashes: useCounted (succ counted)

data Ranged = Low | High deriving (Bounded)

ranged :: Ranged
ranged = Low

useRanged :: Ranged -> Int
useRanged Low = 0 -- audit: throws; crashes: useRanged maxBound

data Generic' = Generic' Int deriving (Generic)

useGeneric :: Generic' -> Int
useGeneric (Generic' n) = 1 `div` n -- audit: throws; crashes: let m = GHC.Generics.M1 in useGeneric (GHC.Generics.to (GHC.Generics.M1 (GHC.Generics.M1 (m (GHC.Generics.K1 0)))))

data Data' = Data' Int deriving (Data)

data' :: Data'
data' = Data' 1

useData :: Data' -> Int
useData (Data' n) = 1 `div` n -- audit: throws; crashes: useData (Data.Data.fromConstrB (Data.Data.fromConstr (Data.Data.toConstr (0 :: Int))) (Data.Data.toConstr data'))

data Mapped a = Mapped a deriving (Functor)

mapped :: Mapped Int
mapped = Mapped 1

useMapped :: Mapped Int -> Int
useMapped (Mapped n) = 1 `div` n -- audit: throws; crashes: useMapped (0 <$ mapped)

data Inner = Inner Int

instance Semigroup Inner where
  Inner a <> Inner b = Inner (a - b)

newtype Derived = Derived Inner deriving (Semigroup)

derived :: Derived
derived = Derived (Inner 1)

useDerived :: Derived -> Int
useDerived (Derived (Inner n)) = 1 `div` n -- audit: throws; crashes: useDerived (derived <> derived)

newtype Raw = Raw Int

newtype Coerced = Coerced Int

coerced :: [Raw] -> [Coerced]
coerced = coerce

useCoerced :: Coerced -> Int
useCoerced (Coerced n) = 1 `div` n -- audit: throws; crashes: map useCoerced (coerced [Raw 0])

data Updated = Updated {divisor :: Int}

updated :: Updated
updated = Updated 1

useUpdated :: Updated -> Int
useUpdated (Updated n) = 1 `div` n -- audit: throws; crashes: useUpdated updated {divisor = 0}

data Synonym = Synonym Int

pattern Made :: Int -> Synonym
pattern Made n = Synonym n

useSynonym :: Synonym -> Int
useSynonym (Synonym n) = 1 `div` n -- audit: throws; crashes: useSynonym (Made 0)

data Leaked = Leaked Int

leaked :: Maybe (Int -> Leaked)
leaked = Just Leaked

useLeaked :: Leaked -> Int
useLeaked (Leaked n) = 1 `div` n -- audit: throws; crashes: fmap (\make -> useLeaked (make 0)) leaked

data Opened = Opened Int

-- A lens.
open :: Functor f => (Int -> f Int) -> Maybe Opened -> f Opened
open change = fmap Opened . change . maybe 1 (\(Opened n) -> n)

useOpened :: Opened -> Int
useOpened (Opened n) = 1 `div` n -- audit: throws; crashes: map useOpened (open (const [0]) Nothing)

data Thrown = Thrown Int deriving (Show)

instance Exception Thrown

thrown :: IO Int
thrown = throwIO (Thrown 0)

useThrown :: Thrown -> Int
useThrown (Thrown n) = 1 `div` n -- audit: throws; crashes: Control.Exception.catch thrown (pure . useThrown)
