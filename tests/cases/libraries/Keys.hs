-- Sets and maps, with keys whose order is lawful and keys whose order is not.
module Keys where

import qualified Data.IntMap as IntMap
import qualified Data.IntSet as IntSet
import qualified Data.Map.Strict as M
import Data.Maybe (isNothing)
import qualified Data.Set as S
import Data.Text (Text)

inserted :: Int -> M.Map Int Bool -> Int
inserted k m | Just True <- M.lookup k (M.insert k True m) = 1

grown :: Char -> S.Set Char -> Int
grown c s | S.size (S.insert c s) >= S.size s, not (S.null (S.insert c s)) = 1

-- NaN is not found, even in the set of NaN alone.
notANumber :: Double -> Int
notANumber x | x `S.member` S.singleton x = 1 -- expect: incomplete

unknownOrder :: Ord k => k -> S.Set k -> Int
unknownOrder k s | k `S.member` S.insert k s = 1 -- expect: incomplete

-- Whatever the order does, the two searches go the same way.
agree :: Ord k => k -> M.Map k v -> Int
agree k m
  | M.member k m = 1
  | isNothing (M.lookup k m) = 2

nothingInEmpty :: Ord k => k -> M.Map k v -> Int
nothingInEmpty k m
  | M.size m > 0 = 1
  | M.notMember k m = 2

sameKey :: Int -> Int -> S.Set Int -> Int
sameKey a b s
  | a /= b = 0
  | S.member a s = 1
  | S.notMember b s = 2

two :: IntSet.IntSet -> Int
two s -- expect: incomplete
  | IntSet.notMember 3 s = 0
  | IntSet.notMember (-7) s = 1

crowded :: S.Set Int -> Int
crowded s -- expect: incomplete
  | S.size s < 5 = 0
  | S.member 1 s = 1

alone :: S.Set Int -> Int
alone s
  | S.size s == 1, S.member 1 s, S.member 2 s = 0 -- expect: inaccessible
  | otherwise = 1

valued :: IntMap.IntMap Int -> Int
valued m -- expect: incomplete
  | Nothing <- IntMap.lookup 4 m = 0
  | Just n <- IntMap.lookup 4 m, n < 9 = 1

byText :: Text -> M.Map Text Int -> Int
byText k m -- expect: incomplete
  | M.notMember k m = 0
  | M.size m < 3 = 1

byString :: M.Map String Int -> Int
byString m | M.notMember "key" m = 0 -- expect: incomplete

views :: M.Map Int Int -> Int
views m
  | Just _ <- M.minViewWithKey m = 0
  | Nothing <- M.lookupMax m = 1

emptied :: M.Map Int Int -> Int
emptied m
  | m == M.empty = 0
  | not (M.null m) = 1

vowel :: Char -> Int
vowel c
  | c `S.member` S.fromList "aeiou" = 1
  | c == 'e' = 2 -- expect: redundant
  | otherwise = 3

insertedText :: Text -> M.Map Text Int -> Int
insertedText k m | k `M.member` M.insert k 0 m = 1

insertedString :: (String, Int) -> S.Set (String, Int) -> Int
insertedString k s | k `S.member` S.insert k s = 1

withNotANumber :: [Double] -> Int
withNotANumber k | k == k = 1 -- expect: incomplete

withoutZero :: IntSet.IntSet -> Int
withoutZero s -- expect: incomplete
  | IntSet.size s < 2 = 0
  | IntSet.member 0 s = 1
