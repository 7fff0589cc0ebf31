-- Types that only GHC's solver can decide.
{-# LANGUAGE ConstraintKinds, DataKinds, EmptyCase, FlexibleContexts, GADTs, PolyKinds, RankNTypes #-}
{-# LANGUAGE TypeFamilies, TypeOperators, UndecidableInstances #-}
module Families where

import Data.Kind (Constraint, Type)
import Data.Type.Equality
import Data.Void (Void)
import GHC.TypeLits

data Tag a where
  Whole :: Tag Int
  Truth :: Tag Bool

type family Element a where
  Element [a] = a

type family Open a

type instance Open Char = Void

reduced :: Tag (Element [Int]) -> ()
reduced Whole = ()

given :: (Open a ~ Int) => a -> Tag (Open a) -> ()
given _ Whole = ()

stuck :: a -> Tag (Open a) -> ()
stuck _ Whole = () -- expect: incomplete

emptied :: Open Char -> a
emptied x = case x of {}

emptiedByGiven :: (Open a ~ Void) => a -> Open a -> b
emptiedByGiven _ x = case x of {}

data family Store a

data instance Store Int = Few | Many

newtype instance Store Bool = Flag Bool

stored :: Store Int -> ()
stored Few = () -- expect: incomplete

storedEmpty :: Store Bool -> ()
storedEmpty x = case x of {} -- expect: incomplete

type family Allowed (b :: Bool) :: Constraint where
  Allowed 'True = ()
  Allowed 'False = TypeError ('Text "no")

data Door b where
  Wall :: Door b
  Gate :: Allowed b => Door b

shut :: Door 'False -> ()
shut Wall = ()

ajar :: Door 'True -> ()
ajar Wall = () -- expect: incomplete

data Kinded :: forall k. k -> Type where
  AType :: Kinded Int
  AFunctor :: Kinded Maybe

byKind :: Kinded (a :: Type) -> ()
byKind AType = ()

class (a ~ Int) => IsInt a

bySuperclass :: IsInt a => Tag a -> ()
bySuperclass Whole = ()

newtype Sized a = Sized a

instance (a ~ Bool) => Show (Tag a) where
  show Truth = "truth"

byEnclosingMatch :: a :~: Int -> Tag a -> ()
byEnclosingMatch Refl tag = case tag of Whole -> ()

data Some where
  Some :: Tag a -> Tag a -> Some

existential :: Some -> ()
existential (Some Whole Whole) = ()
existential (Some Truth Truth) = ()

visible :: Tag Int -> ()
visible tag = case Some tag tag of Some Whole _ -> ()

data Count (n :: Nat) where
  None :: Count 0
  One :: Count 1

literal :: Count (2 - 1) -> ()
literal One = ()

flipped :: Tag a -> Tag a
flipped Whole = Whole
flipped Truth = Truth

-- Looking inside a function must not lose what its type says.
unfolded :: Tag Int -> ()
unfolded tag = case flipped tag of Whole -> ()

-- A caller's dictionary at a known type is that type's instance.
refined :: Ord a => Tag a -> a -> a -> Bool
refined Whole a b | a < b = True | a >= b = False
refined Truth _ _ = False
