module Inference.Helpers where

first, firstBad :: [Int] -> Int
first xs = head xs -- audit: safe
firstBad xs = head xs -- audit: throws; crashes: argumentBad []

risers :: [Int] -> [[Int]]
risers [] = []
risers [x] = [[x]]
risers (x : y : rest) = if x <= y then (x : run) : runs else [x] : run : runs
  where
    run : runs = risers (y : rest) -- audit: safe

data Basket = Basket {count :: Int, items :: [Int]}

data Fraction = Fraction Integer Integer

fraction :: Integer -> Integer -> Maybe Fraction
fraction above below = if below == 0 then Nothing else Just (Fraction above below)

value :: Fraction -> Integer
value (Fraction above below) = above `div` below -- audit: safe

ping, pong :: Int -> [Int] -> [Int]
ping n xs = if n <= 0 then xs else pong (n - 1) (n : xs)
pong n xs = if n <= 0 then xs else ping (n - 1) xs

data Term = Number Int | Plus Term Term | Twice Term

desugar, desugarShallowly :: Term -> Term
desugar (Twice a) = Plus (desugar a) (desugar a)
desugar (Plus a b) = Plus (desugar a) (desugar b)
desugar number = number
desugarShallowly (Twice a) = Plus a (desugarShallowly a)
desugarShallowly (Plus a b) = Plus (desugarShallowly a) (desugarShallowly b)
desugarShallowly number = number

evaluate, evaluateBad :: Term -> Int
evaluate (Number n) = n -- audit: safe
evaluate (Plus a b) = evaluate a + evaluate b
evaluateBad (Number n) = n -- audit: throws; crashes: treeBad (Twice (Twice (Number 1)))
evaluateBad (Plus a b) = evaluateBad a + evaluateBad b

twice :: (a -> a) -> a -> a
twice f = f . f

class Listed a where
  listed :: a -> [Int]

instance Listed Int where
  listed n = [n]

instance Listed Bool where
  listed flag = [1 | flag]

atLeastOne :: IO Int -> IO [Int]
atLeastOne ask = do
  n <- ask
  if n > 0 then (n :) <$> atLeastOne ask else pure [n]
