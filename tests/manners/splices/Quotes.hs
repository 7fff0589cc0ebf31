{-# LANGUAGE TemplateHaskell #-}

module Quotes where

import Language.Haskell.TH

limit :: Q Exp
limit = [|10|]

partial :: Q [Dec]
partial = [d|quoted True = 'x'|]

colour :: Q [Dec]
colour = pure [DataD [] (mkName "Colour") [] Nothing [NormalC (mkName it) [] | it <- ["Red", "Blue"]] []]
