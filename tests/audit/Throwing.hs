-- Places in an arrow command and in a synonym. Code that a splice runs cannot crash the program.
{-# LANGUAGE Arrows, PatternSynonyms, TemplateHaskell, ViewPatterns #-}
module Throwing where

import Control.Arrow (returnA)

pattern Assumed :: a -> Maybe a
pattern Assumed x <- ~(Just x) -- audit: throws; crashes: case Nothing of Assumed x -> x :: Int

pattern First :: a -> [a]
pattern First x <- (head -> x) -- audit: throws; crashes: case [] of First x -> x :: Int

pattern Flag :: Bool -> Maybe Bool
pattern Flag b <- Just b where
  Flag True = Nothing -- audit: throws; crashes: Flag False

drawn :: Maybe Int -> Int
drawn = proc m -> do
  Just x <- returnA -< m -- audit: throws; crashes: drawn Nothing
  returnA -< x

spliced :: Int
spliced = $(case head (words "a") of [_] -> [|1|])
