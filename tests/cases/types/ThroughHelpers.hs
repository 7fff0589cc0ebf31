-- A value has its type wherever it is taken apart: in a synonym's matcher or a helper too.
{-# LANGUAGE GADTs, PatternSynonyms, ViewPatterns #-}
module ThroughHelpers where

import Data.Void (Void)

data Tag a where
  IsBool :: Tag Bool
  IsChar :: Tag Char
  IsAny :: Tag a

pattern Truth :: () => a ~ Bool => Tag a
pattern Truth = IsBool

isChar :: Tag a -> Bool
isChar IsChar = True
isChar _ = False

bySynonym :: Tag Bool -> Int
bySynonym Truth = 1 -- expect: incomplete; crashes: bySynonym IsAny

byGuard :: Tag Bool -> Int
byGuard t | not (isChar t) = 1

byView :: Maybe (Tag Bool) -> Int
byView Nothing = 0
byView (Just (isChar -> False)) = 1

anyType :: Tag a -> Int
anyType t | not (isChar t) = 1 -- expect: incomplete; crashes: anyType IsChar

data Slot = Vacant !Void | Filled !(Tag Bool) | Lazy Void

isFilled :: Slot -> Bool
isFilled (Filled t) = not (isChar t)
isFilled _ = False

-- A field that cannot be built says nothing of the other constructors.
strictField :: Slot -> Int
strictField s | isFilled s = 1 -- expect: incomplete; crashes: strictField (Lazy undefined)
