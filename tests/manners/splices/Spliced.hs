{-# LANGUAGE TemplateHaskell #-}

module Spliced where

import Quotes

before :: Int -> Bool
before n | n < $limit = True | n >= 10 = False

colour

after :: Int -> Bool
after n | n < $limit = True | n > 10 = False -- expect: incomplete

name :: Colour -> String
name Red = "red" -- expect: incomplete
