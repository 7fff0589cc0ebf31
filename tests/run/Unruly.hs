-- Functions that do not end well, beside one that merely crashes.
module Unruly (spin, hoard, deep, signal, noisy, plain) where

import Foreign.C (CInt (..))
import System.IO.Unsafe (unsafePerformIO)

spin :: Bool -> Int
spin on = if on then length (cycle "a") else 0

hoard :: Bool -> Int
hoard on = if on then length (reverse [0 :: Integer ..]) else 0

deep :: Bool -> Int
deep on = if on then foldr (+) 0 (repeat 1) else 0

foreign import ccall "raise" raise :: CInt -> CInt

signal :: Bool -> CInt
signal on = if on then raise 11 else 0

noisy :: Bool -> Bool
noisy on = unsafePerformIO (putStrLn "ended 3" >> writeFile "litter" "" >> pure on)

plain :: Double -> Int
plain x = head [1 | x > 0]
