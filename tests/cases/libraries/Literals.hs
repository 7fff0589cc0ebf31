-- Literals at library types that the module names and no more.
{-# LANGUAGE GeneralizedNewtypeDeriving, OverloadedStrings #-}
module Literals where

import Data.Map (Map)
import Data.String (IsString (..))
import Data.Text (Text)

newtype Name = Name Text deriving (Eq, IsString)

greet :: Name -> Int
greet "a" = 1
greet "b" = 2
greet "a" = 3 -- expect: redundant
greet _ = 4

data Request = Request Text Int deriving (Eq)

route :: Request -> Int
route (Request "" _) = 0 -- expect: incomplete
route (Request "a" 0) = 1

-- Its own instance makes all literals one value.
newtype Blank = Blank Text deriving (Eq)

instance IsString Blank where fromString _ = Blank ""

blank :: Int
blank = case "a" :: Blank of
  "b" -> 1
  _ -> 2

filled :: Map Int Int -> Int
filled m | not (null m) = 1 -- expect: incomplete
