-- Seq and NonEmpty.
module Sequences where

import Data.Foldable (toList)
import Data.List.NonEmpty (NonEmpty (..))
import qualified Data.List.NonEmpty as NonEmpty
import Data.Sequence (Seq (..), ViewL (..), ViewR (..), (|>))
import qualified Data.Sequence as Seq

ends :: Seq a -> Int
ends (_ :<| _) = 1
ends (_ :|> _) = 2 -- expect: redundant
ends Empty = 0

viewed :: Seq a -> Int
viewed s
  | _ :< _ <- Seq.viewl s = 1
  | EmptyR <- Seq.viewr s = 0

guarded :: Seq Int -> Int
guarded s
  | null s = 0
  | x :<| _ <- s = x

pushed :: Seq Int -> Int
pushed s = case s |> 1 of x :<| _ -> x

short :: Seq Bool -> Int
short Empty = 0 -- expect: incomplete
short (_ :<| Empty) = 1

lastZero :: Seq Int -> Int
lastZero Empty = 0 -- expect: incomplete
lastZero (_ :|> 0) = 1

indexed :: Int -> Seq a -> Int
indexed i s
  | i < 0 || i >= length s = 0
  | Just _ <- Seq.lookup i s = 1

counted :: NonEmpty a -> Int
counted xs | length xs >= 1, _ : _ <- toList xs = 1

converted :: [a] -> Int
converted xs
  | Just _ <- NonEmpty.nonEmpty xs = 1
  | null xs = 0

single :: NonEmpty Int -> Int
single xs | NonEmpty.length xs == 1 = NonEmpty.head xs -- expect: incomplete
