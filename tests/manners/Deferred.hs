module Deferred where

illTyped :: Int -> Int
illTyped n | n < 0 = 'x' | n >= 0 = _hole

illTypedGuard :: Int -> Int
illTypedGuard n | n < 0 = 0 | n == 5 && not n || n >= 0 = outOfScope

holed :: Int -> Int
holed n | n < 0 = 0 | n > 0 = 1 -- expect: incomplete
