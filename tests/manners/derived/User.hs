module User where

import Types

derived :: Derived -> Int
derived x | x == Low = 0 | x > Low = 1

written :: Written -> Int
written x | x == Off = 0 | x == On = 1 -- expect: incomplete

wrapped :: Age -> Age -> Int
wrapped x y | x < y = 0 | x >= y = 1

complete :: Written -> Int
complete Any = 0
