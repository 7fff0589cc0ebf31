{-# LANGUAGE BangPatterns #-}
-- More spellings of a guard that only forces, beside two that are dead by accident.
module ForcingGuards where

import Control.DeepSeq (deepseq, ($!!))
import Data.Function ((&))

forcing :: Int -> [Int] -> Int
forcing a _ | const False $! a = undefined
forcing a _ | flip seq False a = undefined
forcing a _ | (`seq` False) a = undefined
forcing a _ | (a `seq`) False = undefined
forcing a b | seq a . seq b $ False = undefined
forcing a _ | False & seq a = undefined
forcing a _ | let !_ = a in False = undefined
forcing a _ | (\(!_) -> False) a = undefined
forcing _ b | !_ <- b, False = undefined
forcing _ b | deepseq b $ False = undefined
forcing _ b | const False $!! b = undefined
forcing a b = a + sum b

accidents :: Word -> Int
accidents a | seq a $ a < 0 = 1 -- expect: inaccessible
accidents _ | False = 2 -- expect: redundant
accidents _ = 3
