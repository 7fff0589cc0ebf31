{-# OPTIONS_GHC -fplugin-opt=Airtight:oracle=structural #-}
module StructuralOracle where

arithmetic :: Int -> Int
arithmetic n | n < 0 = 0 | n >= 0 = 1 -- expect: incomplete

always :: Bool
always = True

constant :: Int
constant | always = 1 -- expect: incomplete

localValue :: Int
localValue | yes = 1 where yes = True
