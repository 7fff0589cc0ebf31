{-# LANGUAGE ScopedTypeVariables #-}

-- Runs a function on every small input that has one undefined part, beside what is claimed of it.
module Holes where

import Control.Exception
import Forcing

data Hole = Hole deriving (Show)

instance Exception Hole

class Show a => Holes a where
  whole :: [a]
  -- Values with one undefined part below the top.
  inner :: [a]
  inner = []

holed :: Holes a => [a]
holed = throw Hole : inner

instance Holes () where whole = [()]

instance Holes Bool where whole = [False, True]

instance Holes Int where whole = [-1, 0, 1]

instance Holes Wrapped where whole = map Wrapped whole

instance Holes Strict where
  whole = Strict <$> whole <*> whole
  inner = Strict <$> whole <*> holed

instance Holes a => Holes (Maybe a) where
  whole = Nothing : map Just whole
  inner = map Just holed

instance (Holes a, Holes b) => Holes (a, b) where
  whole = (,) <$> whole <*> whole
  inner = ((,) <$> holed <*> whole) ++ ((,) <$> whole <*> holed)

instance Holes a => Holes [a] where
  whole = concatMap (\size -> sequence (replicate size whole)) [0 .. 2]
  inner = [front ++ rest | front <- whole, rest <- throw Hole : ((:) <$> holed <*> whole)]

hitsHole :: a -> IO Bool
hitsHole value =
  (False <$ evaluate value)
    `catches` [Handler (\Hole -> pure True), Handler (\(_ :: PatternMatchFail) -> pure False)]

-- A claim picks a part out of the inputs of its shape. Gives whether that part is the hole, and
-- whether it holds the hole.
picked :: Show part => Maybe part -> IO (Bool, Bool)
picked claim = do
  blocked <- hitsHole claim
  case (blocked, claim) of
    (False, Just part) -> (,) <$> hitsHole part <*> hitsHole (length (show part))
    _ -> pure (False, False)

-- Prints a line for each input: whether the call diverged, and what each claim picked.
trial :: Holes arguments => String -> (arguments -> result) -> [arguments -> IO (Bool, Bool)] -> [arguments] -> IO ()
trial name call claims = mapM_ $ \arguments -> do
  diverged <- hitsHole (call arguments)
  picks <- mapM ($ arguments) claims
  print (name, diverged, picks)

-- Arguments come as nested pairs that end in (), and those are not themselves undefined.
class Holes list => Arguments list where inputs :: [list]

instance Arguments () where inputs = []

instance (Holes a, Arguments rest) => Arguments (a, rest) where
  inputs = ((,) <$> holed <*> whole) ++ ((,) <$> whole <*> inputs)
