module Hidden (share) where

import Foreign.C (CInt (..))

foreign import ccall "meter_step" step :: CInt -> CInt

share :: Int -> Int
share n = 12 `div` fromIntegral (step (fromIntegral n))
