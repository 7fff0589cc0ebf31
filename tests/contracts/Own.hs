-- Instances of the program's own. None throws.
module Own where

import Control.Applicative
import Control.Monad

-- One and Other define opposite halves of each class, and leave the rest to its defaults.
data One = One Int

instance Eq One where One a == One b = a == b
instance Ord One where compare (One a) (One b) = compare a b
instance Show One where show (One a) = show a
instance Semigroup One where One a <> One b = One (a + b)
instance Monoid One where mempty = One 0
instance Enum One where toEnum = One; fromEnum (One a) = a
instance Real One where toRational (One a) = toRational a
instance Fractional One where fromRational _ = One 1; recip = negate

instance Num One where
  One a + One b = One (a + b)
  One a * One b = One (a * b)
  negate (One a) = One (negate a)
  abs (One a) = One (abs a)
  signum (One a) = One (signum a)
  fromInteger = One . fromInteger

instance Integral One where
  toInteger (One a) = toInteger a
  quotRem (One a) (One b) = if b > 0 then (One (quot a b), One (rem a b)) else (One 0, One 0)

data Other = Other Int

instance Eq Other where Other a /= Other b = a /= b
instance Ord Other where Other a <= Other b = a <= b
instance Show Other where showsPrec level (Other a) = showsPrec level a
instance Fractional Other where fromRational _ = Other 1; (/) = (-)

instance Num Other where
  Other a + Other b = Other (a + b)
  Other a - Other b = Other (a - b)
  _ * b = b
  abs = id
  signum = id
  fromInteger = Other . fromInteger

data OneOf a = OneOf (Maybe a)

instance Functor OneOf where fmap f (OneOf a) = OneOf (fmap f a)
instance Applicative OneOf where pure = OneOf . Just; (<*>) = ap
instance Monad OneOf where OneOf a >>= next = maybe (OneOf Nothing) next a
instance Alternative OneOf where empty = OneOf Nothing; OneOf a <|> OneOf b = OneOf (a <|> b)
instance MonadPlus OneOf
instance MonadFail OneOf where fail _ = empty

data OtherOf a = OtherOf (Maybe a)

instance Functor OtherOf where fmap f (OtherOf a) = OtherOf (fmap f a)
instance Applicative OtherOf where pure = OtherOf . Just; liftA2 f (OtherOf a) (OtherOf b) = OtherOf (liftA2 f a b)

-- It obeys no law, so a result shows which method a library calls, and which way round.
data Odd = Odd Int

instance Eq Odd where
  Odd a == Odd b = a < b
  Odd a /= _ = a == 1

instance Ord Odd where
  compare (Odd a) _ = compare a 1
  _ < Odd b = b == 0
  _ <= Odd b = b == 1
  max _ _ = Odd 7
  min _ _ = Odd 8

instance Num Odd where
  Odd a + Odd b = Odd (a - b)
  Odd a * _ = Odd (a + 1)
  negate = id
  abs = id
  signum = id
  fromInteger _ = Odd 5
