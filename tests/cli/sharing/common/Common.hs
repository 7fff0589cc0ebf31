module Common where

yes :: Bool -> ()
yes True = () -- expect: incomplete
