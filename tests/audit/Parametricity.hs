-- An import hands on the values of a type variable, unless its type lets it make or change them.
{-# LANGUAGE GADTs, TypeFamilies #-}
module Parametricity (handedOn, byNum, byRead, byMonoid, byEnum, byBounded, byTypeable, byCoercible, byEquality, byFamily, byOrd, consumed, byFunction, byFunctionBad, tied, throughReference, throughCast, seenByEq, seenByShow, seenByOrd) where

import Control.Monad.ST (runST)
import Data.Coerce (coerce)
import Data.Dynamic (fromDyn, toDyn)
import Data.Foldable (fold)
import Data.Function (fix)
import Data.List (delete, dropWhileEnd, genericLength, mapAccumL, sort, unfoldr, union)
import qualified Data.Map as Map
import Data.Maybe (fromMaybe)
import Data.Monoid (Sum (..))
import Data.Ord (comparing)
import Data.STRef
import Data.Semigroup (Max (..), mtimesDefault)
import Data.Type.Equality
import GHC.Enum (boundedEnumFrom)
import GHC.Exts (IsList (fromList), sortWith)
import Text.Read (readMaybe)
import Unsafe.Coerce (unsafeCoerce)

handedOn, consumed, byNum, byRead, byMonoid, byEnum, byBounded, byTypeable, byCoercible, byEquality, byFamily :: Int -> [Int]
handedOn n = map head (dropWhileEnd (== [n]) [[1], [2, 3]]) -- audit: safe
consumed n = map head (delete [n] [[1], [2, 3]] `union` [[4]]) -- audit: safe
byNum n = [1 `div` lcm 0 (max 1 n)] -- audit: throws; crashes: byNum 1
byRead _ = map head (maybe [[1]] pure (readMaybe "[]")) -- audit: throws; crashes: byRead 0
byMonoid n = [head (mtimesDefault n [1])] -- audit: throws; crashes: byMonoid 0
byEnum _ = [case it of { False -> 0; True -> error "reached" } | it <- boundedEnumFrom False] -- audit: throws; crashes: byEnum 0
byBounded _ = [if getMax (fold (Map.empty :: Map.Map Int (Max Bool))) then 0 else error "reached"] -- audit: throws; crashes: byBounded 0
byTypeable n = [head (fromDyn (toDyn (replicate n n)) [1])] -- audit: throws; crashes: byTypeable 0
byCoercible n = [1 `div` getSum (coerce n)] -- audit: throws; crashes: byCoercible 0
byEquality n = [head (castWith Refl (replicate n n))] -- audit: throws; crashes: byEquality 0
byFamily n = map head (fromList [replicate n n]) -- audit: throws; crashes: byFamily 0

throughCast :: Int -> Int
throughCast n = head (unsafeCoerce (replicate n n)) -- audit: throws; crashes: throughCast 0

-- Its maximum is neither operand.
newtype Odd = Odd [Int] deriving (Eq)

instance Ord Odd where
  compare _ _ = EQ
  max _ _ = Odd []

byOrd :: Int -> Int
byOrd n = case foldr max (Odd [n]) [Odd [1]] of Odd xs -> head xs -- audit: throws; crashes: byOrd 0

-- What a function that it is given returns comes back to that function.
byFunction, byFunctionBad, tied :: Int -> [Int]
byFunction n = take 3 (unfoldr (\xs -> Just (head xs, n : xs)) [n]) -- audit: safe
byFunctionBad n = take 3 (unfoldr (\xs -> Just (head xs, drop 1 xs)) [n, n]) -- audit: throws; crashes: byFunctionBad 0
tied n = take 3 (map head (fix (\rows -> [n] : map (drop 1) rows))) -- audit: throws; crashes: tied 0

throughReference :: Int -> Int
throughReference n = runST $ do
  cell <- newSTRef [n]
  modifySTRef cell (drop 1)
  head <$> readSTRef cell -- audit: throws; crashes: throughReference 0

-- An import that only consumes values still runs the program's instances on them.
data Row = Row [Int]

instance Eq Row where
  Row a == Row b = head a == length b -- audit: throws; crashes: seenByEq 0

instance Ord Row where
  compare (Row a) (Row b) = compare (last a) (length b) -- audit: throws; crashes: seenByOrd 0

instance Show Row where
  show (Row a) = show (tail a) -- audit: throws; crashes: seenByShow 0

seenByEq, seenByOrd, seenByShow :: Int -> Int
seenByEq n = length (delete (Row (replicate n n)) [Row [1]])
seenByOrd n = length (sort [Row (replicate n n), Row [1]])
seenByShow n = length (show (Just (Row (replicate n n))))
