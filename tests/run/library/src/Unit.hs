module Unit (Unit (..)) where

data Unit = Metre | Foot
