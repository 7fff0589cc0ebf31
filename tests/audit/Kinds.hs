-- Each common way to throw, once where it cannot and once where it does.
{-# LANGUAGE TemplateHaskell #-}
module Kinds (module Kinds, Colour (..)) where

import Control.Exception (ArithException (Overflow), throw)
import Data.Array
import qualified Data.ByteString as Bytes
import Data.Char (chr, digitToInt, intToDigit, isDigit)
import qualified Data.IntMap as IntMap
import Data.List.NonEmpty (NonEmpty)
import qualified Data.List.NonEmpty as NonEmpty
import qualified Data.Map as Map
import Data.Ratio ((%))
import qualified Data.Sequence as Seq
import qualified Data.Set as Set
import qualified Data.Text as Text
import Kinds.Wrappers
import Numeric.Natural (Natural)

number, numberBad :: String -> Int
number text = if not (null text) && all isDigit text then read text else 0 -- audit: safe
numberBad text = if all isDigit text then read text else 0 -- audit: throws; crashes: numberBad ""

colour, colourBad :: Int -> Colour
colour n = toEnum (n `mod` 3) -- audit: safe -- audit: safe
colourBad n = toEnum (abs n) -- audit: throws; crashes: colourBad 3

next, nextBad, previous, previousBad :: Colour -> Colour
next it = if it == maxBound then minBound else succ it -- audit: safe
nextBad it = if it == minBound then maxBound else succ it -- audit: throws; crashes: nextBad Blue
previous it = if it == Red then Blue else pred it -- audit: safe
previousBad it = if it == Blue then Red else pred it -- audit: throws; crashes: previousBad Red

letter, letterBad, hexadecimal, hexadecimalBad :: Int -> Char
letter n = if n >= 0 && n < 26 then chr (97 + n) else '?' -- audit: safe
letterBad n = if n < 26 then chr (97 + n) else '?' -- audit: throws; crashes: letterBad (-98)
hexadecimal n = if n >= 0 && n < 16 then intToDigit n else '?' -- audit: safe
hexadecimalBad n = if n >= 0 && n <= 16 then intToDigit n else '?' -- audit: throws; crashes: hexadecimalBad 16

digit, digitBad :: Char -> Int
digit c = if isDigit c then digitToInt c else 0 -- audit: safe
digitBad c = if c >= '0' then digitToInt c else 0 -- audit: throws; crashes: digitBad 'z'

power, powerBad :: Int -> Int
power n = 2 ^ max 0 n -- audit: safe
powerBad n = 2 ^ min 9 n -- audit: throws; crashes: powerBad (-1)

share, shareBad :: Integer -> Rational
share n = if n == 0 then 0 else 1 % n -- audit: safe
shareBad n = if n < 0 then 0 else 1 % n -- audit: throws; crashes: shareBad 0

inverse, inverseBad, quotient, quotientBad :: Rational -> Rational
inverse r = if r == 0 then 0 else recip r -- audit: safe
inverseBad r = if r == 1 then 0 else recip r -- audit: throws; crashes: inverseBad 0
quotient r = if r > 0 then 1 / r else 0 -- audit: safe
quotientBad r = if r >= 0 then 1 / r else 0 -- audit: throws; crashes: quotientBad 0

less, lessBad, subtracted, sectioned, negated :: Natural -> Natural
less n = if n > 0 then n - 1 else 0 -- audit: safe
lessBad n = if n > 0 then n - 2 else 0 -- audit: throws; crashes: lessBad 1
subtracted = subtract 1 -- audit: throws; crashes: subtracted 0
sectioned = (1 -) -- audit: throws; crashes: sectioned 2
negated n = distance n 1
  where
    distance :: Num a => a -> a -> a
    distance a b = a - b -- audit: throws; crashes: negated 0

several, severalBad :: [Int] -> NonEmpty Int
several xs = NonEmpty.fromList (0 : xs) -- audit: safe
severalBad xs = NonEmpty.fromList (drop 1 (0 : xs)) -- audit: throws; crashes: severalBad []

bound, boundBad :: [Int] -> IO Int
bound xs = do x : _ <- pure (xs ++ [0]); pure x -- audit: safe
boundBad xs = do x : _ <- pure (xs ++ xs); pure x -- audit: throws; crashes: boundBad []

data Pair = Pair {left :: Int, right :: Int}

unread, unset :: Int -> Int
unread n = left Pair {left = n} -- audit: safe
unset n = right Pair {left = n} -- audit: throws; crashes: unset 0

method, methodBad :: Int
method = sizeOfSmall
methodBad = weightOfHeavy

thrown, thrownBad, wrapped, wrappedBad :: Int -> Int
thrown n = if max 0 n < 0 then throw Overflow else n -- audit: safe
thrownBad n = if min 0 n < 0 then throw Overflow else n -- audit: throws; crashes: thrownBad (-1)
wrapped n = if max 0 n < 0 then panic "negative" else n -- audit: safe
wrappedBad n = if min 0 n < 0 then panic "negative" else n -- audit: throws; crashes: wrappedBad (-1)

keyed, keyedBad, least, leastBad :: Map.Map Int Int -> Int
keyed m = if Map.member 1 m then m Map.! 1 else 0 -- audit: safe
keyedBad m = if Map.member 1 m then m Map.! 2 else 0 -- audit: throws; crashes: keyedBad (Data.Map.singleton 1 1)
least m = fst (Map.findMin (Map.insert 1 1 m)) -- audit: safe
leastBad m = fst (Map.findMin (Map.delete 1 m)) -- audit: throws; crashes: leastBad mempty

numbered, numberedBad :: IntMap.IntMap Int -> Int
numbered m = IntMap.insert 1 1 m IntMap.! 1 -- audit: safe
numberedBad m = IntMap.insert 1 1 m IntMap.! 2 -- audit: throws; crashes: numberedBad mempty

greatest, greatestBad :: Set.Set Int -> Int
greatest s = if Set.null s then 0 else Set.findMax s -- audit: safe
greatestBad s = if Set.size s > 1 then 0 else Set.findMax s -- audit: throws; crashes: greatestBad mempty

front, frontBad :: Seq.Seq Int -> Int
front s = if Seq.length s > 1 then Seq.index s 1 else 0 -- audit: safe
frontBad s = if Seq.length s > 0 then Seq.index s 1 else 0 -- audit: throws; crashes: frontBad (pure 1)

initial, initialBad :: Text.Text -> Char
initial t = if Text.null t then ' ' else Text.head t -- audit: safe
initialBad t = if Text.null t then ' ' else Text.head (Text.strip t) -- audit: throws; crashes: initialBad (Data.Text.pack " ")

final, finalBad :: Bytes.ByteString -> Int
final b = fromIntegral (Bytes.last (Bytes.cons 0 b)) -- audit: safe
finalBad b = fromIntegral (Bytes.last (Bytes.take 1 b)) -- audit: throws; crashes: finalBad mempty

indexed, indexedBad :: Array Int Int -> Int -> Int
indexed a i = if inRange (bounds a) i then a ! i else 0 -- audit: safe
indexedBad a i = if i <= snd (bounds a) then a ! i else 0 -- audit: throws; crashes: indexedBad (Data.Array.listArray (1, 1) [1]) 0

-- What a splice writes is the program's code too.
$([d|spliced :: String -> Int; spliced text = read text|]) -- audit: throws; crashes: spliced ""

-- A method that the programmer wrote throws both at its own place and at its use.
data Pile a = NoPile | Pile a (Pile a)

instance Foldable Pile where
  foldr _ z NoPile = z
  foldr f z (Pile x rest) = f x (foldr f z rest)
  foldr1 _ NoPile = errorWithoutStackTrace "no pile" -- audit: throws; crashes: foldr1 const NoPile :: ()
  foldr1 f (Pile x rest) = foldr f x rest

piled, piledBad :: Pile Int -> Int
piled pile = foldr1 (+) (Pile 0 pile) -- audit: safe
piledBad pile = foldr1 (+) pile -- audit: throws; crashes: piledBad NoPile
