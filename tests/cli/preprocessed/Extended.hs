{-# OPTIONS_GHC -F -pgmF extend #-}
module Extended (yes, added) where

yes :: Bool -> ()
yes True = () -- expect: incomplete
