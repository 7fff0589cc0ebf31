-- | Just enough to write JSON. Records are written as arrays, in the order of @rust-core/wire.rs@.
module Airtight.Json
  ( Json,
    render,
    raw,
    null',
    bool,
    int,
    string,
    array,
    list,
    optional,
    tagged,
    tag,
    fields,
    each,
    perhaps,
  )
where

import Data.ByteString (ByteString)
import Data.ByteString.Builder
import Data.ByteString.Builder.Extra (toLazyByteStringWith, untrimmedStrategy)
import qualified Data.ByteString.Lazy as Lazy
import Data.Char (ord)

type Json = Builder

-- | Most pieces are short, and a buffer above 3 KB would be a large object to the collector.
render :: Json -> ByteString
render = Lazy.toStrict . toLazyByteStringWith (untrimmedStrategy 256 2000) mempty

-- | Text that is not quoted.
raw :: String -> Json
raw = stringUtf8

null' :: Json
null' = string7 "null"

bool :: Bool -> Json
bool truth = string7 (if truth then "true" else "false")

int :: Int -> Json
int = intDec

string :: String -> Json
string text = char7 '"' <> foldMap escape text <> char7 '"'
  where
    escape c
      | c < ' ' || c == '"' || c == '\\' = string7 "\\u" <> word16HexFixed (fromIntegral (ord c))
      -- How GHC holds the bytes of a file name that its locale cannot decode.
      | c >= '\xDC80' && c <= '\xDCFF' = word8 (fromIntegral (ord c))
      | otherwise = charUtf8 c

array :: [Json] -> Json
array = list id

list :: (a -> Json) -> [a] -> Json
list _ [] = string7 "[]"
list write (first : rest) =
  char7 '[' <> write first <> foldr (\item more -> char7 ',' <> write item <> more) (char7 ']') rest

optional :: (a -> Json) -> Maybe a -> Json
optional = maybe null'

-- | A variant of an enumeration, with its contents.
tagged :: String -> Json -> Json
tagged name contents = char7 '{' <> tag name <> char7 ':' <> contents <> char7 '}'

-- | A variant with no contents.
tag :: String -> Json
tag name = char7 '"' <> string7 name <> char7 '"'

-- | 'array', 'list' and 'optional', for parts that take some work to write.
fields :: [IO Json] -> IO Json
fields = fmap array . sequence

each :: (a -> IO Json) -> [a] -> IO Json
each write = fields . map write

perhaps :: (a -> IO Json) -> Maybe a -> IO Json
perhaps = maybe (pure null')
