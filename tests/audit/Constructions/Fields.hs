{-# LANGUAGE DuplicateRecordFields #-}
module Constructions.Fields (Shared (..), shared, useShared) where

data Shared = Shared {width :: Int}

data Other = Other {width :: Int}

shared :: Shared
shared = Shared 1

useShared :: Shared -> Int
useShared (Shared n) = 1 `div` n -- audit: throws; crashes: useShared shared {width = 0}
