-- The transformers' `liftA2` goes through the inner monad's `fmap`, whatever that does.
module Main.Monads where

import Control.Monad (ap)

data UnderState a = UnderState a

instance Functor UnderState where
  fmap = error "reached" -- audit: throws; crashes: System.Environment.withArgs ["state"] main
instance Applicative UnderState where pure = UnderState; (<*>) = ap
instance Monad UnderState where UnderState x >>= next = next x

data UnderExcept a = UnderExcept a

instance Functor UnderExcept where
  fmap = error "reached" -- audit: throws; crashes: System.Environment.withArgs ["except"] main
instance Applicative UnderExcept where pure = UnderExcept; (<*>) = ap
instance Monad UnderExcept where UnderExcept x >>= next = next x

data UnderMaybe a = UnderMaybe a

instance Functor UnderMaybe where
  fmap = error "reached" -- audit: throws; crashes: System.Environment.withArgs ["maybe"] main
instance Applicative UnderMaybe where pure = UnderMaybe; (<*>) = ap
instance Monad UnderMaybe where UnderMaybe x >>= next = next x
