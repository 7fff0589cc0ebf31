module Kinds.Wrappers (Colour (..), panic, sizeOfSmall, weightOfHeavy) where

data Colour = Red | Green | Blue deriving (Eq, Show, Enum, Bounded)

panic :: String -> a
panic message = error ("bug: " ++ message) -- audit: throws; crashes: wrappedBad (-1)

class Measured a where
  size, weight :: a -> Int

instance Measured () where -- audit: throws; crashes: methodBad
  size _ = 0

sizeOfSmall, weightOfHeavy :: Int
sizeOfSmall = size ()
weightOfHeavy = weight ()
