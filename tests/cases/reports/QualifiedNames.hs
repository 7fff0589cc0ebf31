-- A condition names each function as this module would have to. The snapshot holds the wording.
module QualifiedNames where

import qualified Data.List as List
import Data.Map (Map, isSubmapOf)
import qualified Data.Map as M
import Data.Text (Text, lines)
import qualified Data.Text as T

library :: Text -> Text -> Int
library ending t | ending `T.isSuffixOf` t = 1 -- expect: incomplete

standard :: String -> String -> Int
standard part s | part `List.isInfixOf` s = 1 -- expect: incomplete

operator :: [Int] -> [Int] -> Int
operator xs ys | _ : _ <- xs List.\\ ys = 1 -- expect: incomplete

imported :: Map Int Int -> Map Int Int -> Int
imported a b | a `M.isSubmapOf` b = 1 -- expect: incomplete

ambiguous :: Text -> Int
ambiguous t | _ : _ <- T.lines t = 1 -- expect: incomplete

lawless :: Double -> Map Double () -> Int
lawless k m | k `M.member` M.insert k () m = 1 -- expect: incomplete
