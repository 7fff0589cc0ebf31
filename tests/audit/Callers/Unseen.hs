-- Uses that no call shows. The crashing calls go by the full name, as the code that GHC makes would.
{-# LANGUAGE TemplateHaskellQuotes #-}
module Callers.Unseen (quoted, isRuled, isQuoted) where

import Language.Haskell.TH (Exp, Q)

quoted :: Q Exp
quoted = [|isQuoted []|]

isQuoted, isRuled :: [Int] -> Int
isQuoted = head -- audit: throws; crashes: Callers.Unseen.isQuoted []
isRuled = head -- audit: throws; crashes: Callers.Unseen.isRuled []

{-# RULES "sum" forall xs. sum (reverse xs) = isRuled xs #-}
