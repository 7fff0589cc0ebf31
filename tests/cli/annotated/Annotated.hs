module Annotated where

import Label

{-# ANN yes label #-}
yes :: Bool -> ()
yes True = () -- expect: incomplete
