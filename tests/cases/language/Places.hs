-- Every place that holds a match, each beside a twin that must stay silent.
{-# LANGUAGE Arrows, BangPatterns, EmptyCase, ImplicitParams, LambdaCase, MultiWayIf #-}
{-# LANGUAGE ParallelListComp, RecursiveDo, TransformListComp, ViewPatterns #-}
module Places where

import Control.Arrow
import Data.Void (Void)
import GHC.Exts (groupWith)

data Shape = Circle {radius :: Int} | Square {side :: Int} deriving (Eq, Ord, Show, Read)

class Sized a where
  size :: Maybe a -> Int
  size Nothing = 0 -- expect: incomplete

instance Sized Bool where
  size (Just True) = 1 -- expect: incomplete
  size Nothing = 0

lambda, lambdaCase :: Maybe Int -> Int
lambda = \(Just n) -> n -- expect: incomplete
lambdaCase = \case Just n -> n -- expect: incomplete

absurd :: Void -> a
absurd = \case {}

emptyBad :: Bool -> a
emptyBad b = case b of {} -- expect: incomplete

multi, multiBad :: Int -> Int
multi n = if | n > 0 -> 1 | n <= 0 -> 0
multiBad n = if | n > 0 -> 1 | n < 0 -> 0 -- expect: incomplete

bindingGuards :: Int -> Int
bindingGuards n = a + b
  where
    (a, b)
      | n > 0 = (1, 2) -- expect: incomplete

update, updateBad :: Shape -> Shape
update s@Circle {} = s {radius = 1}
update s = s
updateBad s = s {radius = 1} -- expect: incomplete

arrowCase :: Maybe Int -> Int
arrowCase = proc m -> case m of -- expect: incomplete
  Just n -> returnA -< n

arrowBinder :: Maybe Int -> Int
arrowBinder = proc (Just n) -> returnA -< n -- expect: incomplete

-- The arrow is built whether or not its branch is taken.
arrowOutside :: Bool -> Int -> Int
arrowOutside b = proc n -> case b of
  True -> (case b of True -> id) -< n -- expect: incomplete
  False -> returnA -< n

deep :: Maybe Int -> Int
deep m = let a = let b = c where c = case m of Just n -> n in b in a -- expect: incomplete

inView :: Maybe Int -> Int
inView ((\(Just n) -> n) -> k) = k -- expect: incomplete

inGuard :: Maybe Bool -> Int
inGuard m
  | case m of Just b -> b = 1 -- expect: incomplete
  | otherwise = 0

inDo, inRec :: IO (Maybe Int) -> IO Int
inDo action = do
  ~(Just n) <- action -- expect: incomplete
  m@(Just _) <- action
  pure (n + case m of Just k -> k)
inRec action = mdo
  let n = case m of Just k -> k -- expect: incomplete
  m@(Just _) <- action
  pure n

filtered, parallel :: [Maybe Int] -> [Int]
filtered ms = [case m of Just n -> n | m@(Just _) <- ms]
parallel ms = [a + b | a <- map (\(Just n) -> n) ms | b <- [1 ..]] -- expect: incomplete

-- After grouping, the name stands for the group and not for one element.
grouped :: [[Int]] -> [Int]
grouped rows = [case row of [_] -> 1 | row@[_] <- rows, then group by row using groupWith] -- expect: incomplete

implicit :: Maybe Int -> Int
implicit m = let ?value = case m of Just n -> n in ?value -- expect: incomplete
