-- requires: 9.6
{-# LANGUAGE DataKinds, GADTs, LambdaCase, OverloadedRecordDot, TypeApplications, UnliftedDatatypes #-}
{-# OPTIONS_GHC -Wredundant-bang-patterns #-}
module Since96 where

import GHC.Exts (UnliftedType, considerAccessible)

data Config = Config {level :: Int}

cases, casesBad :: Bool -> Int -> Int
cases = \cases
  True _ -> 1
  False n | n < 0 -> 2 | n >= 0 -> 3
casesBad = \cases -- expect: incomplete
  True _ -> 1
  False 0 -> 2

typeArgument :: Maybe Int -> Int
typeArgument (Just @t n) = (n :: t) -- expect: incomplete

dot :: Config -> Int
dot c | c.level > 0 = 1
dot (Config n) | n <= 0 = 0

type Strictly :: UnliftedType
data Strictly = Yes | No

unlifted :: Strictly -> Bool -> Int
unlifted _ True = 1
unlifted Yes True = 2 -- expect: redundant
unlifted _ False = 3

accessible :: Bool -> Int
accessible True = 1
accessible False = 0
accessible _ | considerAccessible = 2

banged :: Bool -> Int
banged True = 1
banged !_ = 0 -- expect: bang

needed :: Bool -> Int
needed !_ = 0
