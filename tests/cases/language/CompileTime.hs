-- The code that a splice or an annotation runs is checked like the rest, and once.
{-# LANGUAGE TemplateHaskell #-}
module CompileTime where

untyped :: Int
untyped = $(case reverse "ab" of ('b' : _) -> [|1|]) -- expect: incomplete

typed :: Int
typed = $$(case words "a" of [_] -> [||1||]) -- expect: incomplete

whole :: Int
whole = $(case length (words "a") of n | n < 1 -> [|0|] | n >= 1 -> [|1|])

{-# ANN whole (case words "a" of [word] -> word) #-} -- expect: incomplete

case words "a" of [_] -> pure [] -- expect: incomplete

{-# ANN silenced "Airtight: ignore" #-}
silenced :: Int
silenced = $(case words "a" of [_] -> [|1|])
