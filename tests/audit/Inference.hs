-- Each kind of fact that crosses a function or a module, beside a near miss.
module Inference (argument, argumentBad, result, resultBad, elements, elementsBad, field, fieldBad, Fraction, fraction, value, mutual, mutualBad, tree, treeBad, Term (..), higher, higherBad, pointFree, pointFreeBad, classy, classyBad, action, actionBad, traversed, traversedBad) where

import Control.Monad (forM)
import Data.List (group, sort)
import Inference.Helpers

argument, argumentBad, result, resultBad, field, fieldBad :: [Int] -> Int
argument xs = first (0 : xs)
argumentBad xs = firstBad (take 1 xs)
result xs = length (head (risers (0 : xs))) -- audit: safe
resultBad xs = length (head (risers xs)) -- audit: throws; crashes: resultBad []
field xs = head (items (Basket (length xs) (0 : xs))) -- audit: safe
fieldBad xs = 1 `div` count (Basket (length xs) (0 : xs)) -- audit: throws; crashes: fieldBad []

elements, elementsBad :: [Int] -> [Int]
elements xs = map head (group (sort xs)) -- audit: safe
elementsBad xs = map head (map (drop 1) (group (sort xs))) -- audit: throws; crashes: elementsBad [1]

mutual, mutualBad :: Int -> Int
mutual n = head (ping n [n]) -- audit: safe
mutualBad n = head (pong n []) -- audit: throws; crashes: mutualBad 0

tree, treeBad :: Term -> Int
tree = evaluate . desugar
treeBad = evaluateBad . desugarShallowly

higher, higherBad, pointFree, pointFreeBad, classy, classyBad :: [Int] -> Int
higher xs = head (twice (0 :) xs) -- audit: safe
higherBad xs = head (twice (drop 1) (0 : xs)) -- audit: throws; crashes: higherBad [1]
pointFree = foldr1 max . (0 :) . map negate -- audit: safe
pointFreeBad = foldr1 max . filter even . (1 :) -- audit: throws; crashes: pointFreeBad []
classy xs = head (listed (length xs)) -- audit: safe
classyBad xs = head (listed (null xs)) -- audit: throws; crashes: classyBad [1]

action, actionBad :: IO Int -> IO Int
action ask = do xs <- atLeastOne ask; pure (head xs) -- audit: safe
actionBad ask = do xs <- drop 1 <$> atLeastOne ask; pure (head xs) -- audit: throws; crashes: actionBad (pure 0)

traversed, traversedBad :: [Int] -> IO [Int]
traversed xs = map head <$> forM xs (\x -> pure [x]) -- audit: safe
traversedBad xs = map head <$> forM xs (\x -> pure [1 .. x]) -- audit: throws; crashes: traversedBad [0]
