-- The plugin passes over the code that GHC writes. What the user wrote beside it is still checked.
{-# LANGUAGE DeriveGeneric #-}
{-# LANGUAGE PatternSynonyms #-}
{-# LANGUAGE StandaloneDeriving #-}
{-# LANGUAGE TemplateHaskell #-}
{-# LANGUAGE ViewPatterns #-}
module Boilerplate where

import GHC.Generics (Generic)

data Shape = Dot | Line {size :: Int} deriving (Eq, Read, Generic); instance Show Shape where show Dot = "." -- expect: incomplete

deriving instance Ord Shape

-- All of a splice has one span, so its function lies where its derived instance does.
$( [d| -- expect: incomplete
     data Mode = On | Off deriving (Eq)

     unwrap :: Maybe Int -> Int
     unwrap box = n where Just n = box
     |]
 )

pattern Sized :: Int -> Shape
pattern Sized {sized} <- ((\(Line n) -> n) -> sized) -- expect: incomplete

bySelector :: Shape -> Int
bySelector shape@(Line n) | size shape == n = 1
bySelector Dot = 0
