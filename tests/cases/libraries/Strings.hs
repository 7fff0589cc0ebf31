-- Text and ByteString, strict and lazy, in a module with no string literals at those types.
module Strings where

import qualified Data.ByteString as Bytes
import qualified Data.ByteString.Lazy.Char8 as Lazy
import Data.Char (isDigit)
import qualified Data.Text as T
import qualified Data.Text.Lazy as L

long :: T.Text -> Int
long t -- expect: incomplete
  | T.length t < 5 = 0
  | T.length t > 5 = 1

prefixed :: T.Text -> Int
prefixed t
  | T.pack "ab" `T.isPrefixOf` t = 0
  | T.pack "abc" `T.isPrefixOf` t = 1 -- expect: redundant
  | t == T.pack "ab" = 2 -- expect: redundant
  | otherwise = 3

stripped :: T.Text -> Int
stripped t -- expect: incomplete
  | Just rest <- T.stripPrefix (T.pack "--") t, not (T.null rest) = 0
  | not (T.pack "-" `T.isPrefixOf` t) = 1
  | T.length t /= 2 = 2

digit :: T.Text -> Int
digit t = case T.uncons t of -- expect: incomplete
  Nothing -> 0
  Just (c, _) | not (isDigit c) -> 1

packed :: String -> Int
packed s
  | T.null (T.pack s) = 0
  | _ : _ <- s = 1

-- Every surrogate becomes the replacement character.
surrogate :: T.Text -> Int
surrogate t
  | t == T.pack "\55296" = 0
  | t == T.pack "\65533" = 1 -- expect: redundant
  | otherwise = 2

sorted :: T.Text -> T.Text -> Int
sorted a b -- expect: incomplete
  | a < b = 0
  | a == b = 1

lazyText :: L.Text -> Int
lazyText t
  | L.null t = 0
  | Just _ <- L.uncons t = 1

-- A lazy string may end in ⊥, so its length is worth forcing.
lazyLength :: L.Text -> Int
lazyLength t
  | L.null t = 0
  | L.length t < 0 = 1 -- expect: inaccessible
  | otherwise = 2

strictLength :: T.Text -> Int
strictLength t
  | T.null t = 0
  | T.length t < 0 = 1 -- expect: redundant
  | otherwise = 2

byte :: Bytes.ByteString -> Int
byte b -- expect: incomplete
  | Bytes.null b = 0
  | Bytes.head b < 200 = 1

narrow :: Lazy.ByteString -> Int
narrow b
  | Lazy.null b = 0
  | Lazy.head b <= '\255' = 1

narrowBad :: Lazy.ByteString -> Int
narrowBad b -- expect: incomplete
  | Lazy.null b = 0
  | Lazy.head b /= 'q' = 1
