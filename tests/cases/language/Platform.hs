-- A clause that only this platform's constants rule out is not dead.
{-# LANGUAGE CPP #-}
module Platform where

#define IS_WINDOWS False
#define WORD_BITS 64

isWindows, isPosix, isLarge, never :: Bool
isWindows = IS_WINDOWS
isPosix = not isWindows
#if WORD_BITS > 32
isLarge = True
#else
isLarge = False
#endif
never = 1 > (2 :: Int)

separators :: String
separators
  | isPosix = "/"
  | otherwise = "\\/"

byConditional :: Int
byConditional = case isLarge of
  True -> 64
  False -> 32

inPlace :: Int
inPlace
  | WORD_BITS == (32 :: Int) = 4
  | otherwise = 8

local :: Int
local
  | bits < 64 = 4
  | otherwise = 8
  where
    bits = WORD_BITS :: Int

-- What is compiled here cannot fail.
partial :: Int
partial | isPosix = 1

everywhere :: Int -> Int
everywhere n
  | never = 0 -- expect: redundant
  | isWindows = 1
  | isPosix = 2
  | n > 0 = 3 -- expect: redundant

#if WORD_BITS > 32
enclosed :: Word -> Int
enclosed n
  | n < 0 = 0 -- expect: inaccessible
  | otherwise = 1
#endif
