{-# LANGUAGE FlexibleInstances, LambdaCase, ScopedTypeVariables #-}
{-# OPTIONS_GHC -O -fno-ignore-interface-pragmas #-}

-- | Runs generated functions, and prints what happened as lines of NAME, EVENT and INPUT.
module Driver (hit, site, witness, sweep, example) where

import Control.Exception
import Control.Monad
import qualified Data.ByteString.Char8 as C
import qualified Data.ByteString.Lazy.Char8 as LC
import Data.Char (isDigit)
import Data.IORef
import Data.Int
import qualified Data.IntMap as IntMap
import qualified Data.IntSet as IntSet
import Data.List (foldl', intercalate, isInfixOf, subsequences)
import Data.List.NonEmpty (NonEmpty (..))
import qualified Data.Map.Strict as Map
import Data.Ratio (Ratio, (%))
import qualified Data.Sequence as Seq
import qualified Data.Set as Set
import qualified Data.Text as T
import qualified Data.Text.Lazy as L
import Data.Word
import Small
import System.IO.Unsafe (unsafeDupablePerformIO, unsafePerformIO)

data Outcome = Value | Bottom | Looped | Unmatched !Int | Site !Int | Thrown
  deriving (Eq, Ord, Show)

instance Exception Outcome

data Event = Ran !Int | Ended !Outcome | Witnessed !Int !Outcome | Differs !Int
  deriving (Eq, Ord, Show)

-- | What one call has passed: a count, the marks, and the counterexamples that it fitted.
data Trail = Trail !Int [Int] [Int]

trail :: IORef Trail
trail = unsafePerformIO (newIORef (Trail 0 [] []))
{-# NOINLINE trail #-}

-- | Notes that a place was evaluated. The limit lets a loop count through a whole byte.
hit :: Int -> a -> a
hit mark value = unsafeDupablePerformIO $ do
  Trail count marks fitted <- readIORef trail
  when (count > 1000) (throwIO Looped)
  writeIORef trail (Trail (count + 1) (mark : marks) fitted)
  pure value
{-# NOINLINE hit #-}

-- | Claims the exceptions that no place further in has claimed.
site :: Int -> a -> a
site mark value = unsafeDupablePerformIO $ evaluate (hit mark value) `catch` \problem ->
  throwIO (case classify problem of Thrown -> Site mark; claimed -> claimed)
{-# NOINLINE site #-}

-- | Notes whether the variables at an inner match have its counterexample's values.
witness :: Int -> Bool -> a -> a
witness match fits value = unsafeDupablePerformIO $ do
  Trail count marks fitted <- readIORef trail
  agrees <- evaluate fits `catch` \(_ :: SomeException) -> pure False
  when agrees (writeIORef trail (Trail count marks (match : fitted)))
  pure value
{-# NOINLINE witness #-}

classify :: SomeException -> Outcome
classify problem
  | Just outcome <- fromException problem = outcome
  | Just (PatternMatchFail text) <- fromException problem = Unmatched (lineOf text + fromEnum (isInBinding text))
  | otherwise = Thrown
  where
    -- The guards of a pattern binding start on the line after its pattern.
    isInBinding text = "guards in" `isInfixOf` text && not ("multi-way" `isInfixOf` text)
    lineOf = foldl' digit 0 . takeWhile isDigit . dropWhile (not . isDigit) . dropWhile (/= ':')
    digit number char = 10 * number + fromEnum char - fromEnum '0'

observe :: a -> IO ([Event], Either Outcome a)
observe call = do
  writeIORef trail (Trail 0 [] [])
  result <- (Right <$> evaluate call) `catch` (pure . Left . classify)
  Trail _ marks fitted <- readIORef trail
  let outcome = either id (const Value) result
  pure (Ended outcome : map Ran marks ++ map (`Witnessed` outcome) fitted, result)

-- | Runs a function on every input. Its variants, numbered from 1, have clauses deleted.
sweep :: Calls f => String -> [f] -> IO ()
sweep name variants = foldCalls step "" variants Map.empty >>= report name . Map.toList
  where
    step input results seen = do
      (events, result) : others <- mapM observe results
      let changed = [Differs n | (n, (_, other)) <- zip [1 ..] others, blur other /= blur result]
          note known event = if Map.member event known then known else Map.insert event input known
      pure $! foldl' note seen (changed ++ events)
    -- Each variant is on its own lines.
    blur = \case Left (Unmatched _) -> Left (Unmatched 0); result -> result

example :: String -> a -> IO ()
example name call = observe call >>= \(events, _) -> report name [(event, "") | event <- events]

report :: String -> [(Event, String)] -> IO ()
report name = mapM_ $ \(event, input) ->
  putStrLn (intercalate "\t" [name, filter (`notElem` "()") (show event), input])

-- | Applies functions of one type to each input in turn. A list of the calls would stay in memory.
class Calls f where
  foldCalls :: (String -> [Int] -> s -> IO s) -> String -> [f] -> s -> IO s

instance Calls Int where
  foldCalls = id

instance (Every a, Calls f) => Calls (a -> f) where
  foldCalls step input functions start = foldM next start every
    where
      next state (text, x) = foldCalls step (input ++ ' ' : text) (map ($ x) functions) state

-- | The values of a type with their source text, partly undefined ones included.
class Every a where
  defined :: [(String, a)]

every :: Every a => [(String, a)]
every = defined ++ [bottom]

bottom :: (String, a)
bottom = ("undefined", throw Bottom)

shown :: Show a => [a] -> [(String, a)]
shown values = [(showsPrec 11 value "", value) | value <- values]

with :: [(String, a -> b)] -> [(String, a)] -> [(String, b)]
with functions values = [("(" ++ f ++ " " ++ x ++ ")", g y) | (f, g) <- functions, (x, y) <- values]

instance Every Int8 where defined = shown [minBound ..]

instance Every Word8 where defined = shown [minBound ..]

instance Every Bool where defined = shown [minBound ..]

instance Every Colour where defined = shown [minBound ..]

instance Every Age where defined = [("Age", Age)] `with` defined

instance Every Mark where
  defined = ("Blank", Blank) : [("Flag", Flag)] `with` defined `with` every ++ [("Dot", Dot)] `with` every

instance Every Reading where
  defined = ("Off", Off) : [("Level", Level)] `with` every ++ [("Stuck", Stuck)] `with` defined

instance Every (Tag Bool) where defined = [("IsBool", IsBool), ("IsAny", IsAny)]

instance Every Some where
  defined =
    concat
      [ [("Some IsBool", Some IsBool)] `with` every,
        [("Some IsColour", Some IsColour)] `with` every,
        [("Some IsByte", Some IsByte)] `with` every,
        [("Some IsAny", Some IsAny), ("Some undefined", Some (throw Bottom))] `with` [("()", ()), bottom]
      ]

instance Every (Slot Bool) where
  defined = [("Tagged", Tagged)] `with` defined `with` every ++ [("Lazy", Lazy)] `with` [bottom]

instance Every a => Every (Maybe a) where
  defined = ("Nothing", Nothing) : [("Just", Just)] `with` every

instance (Every a, Every b) => Every (Either a b) where
  defined = [("Left", Left)] `with` every ++ [("Right", Right)] `with` every

instance (Every a, Every b) => Every (a, b) where
  defined = [("(,)", (,))] `with` every `with` every

instance Every [Bool] where defined = lists 4 every

-- | Only a sample, so the generator keeps this type to where exactness is not measured.
instance Every [Int8] where defined = lists 3 (shown [0, -1, 2, minBound])

-- The libraries' types and their elements. These are all samples.

instance Every Int where defined = shown [-2 .. 3]

instance Every Char where defined = shown "abc\255\353"

instance Every Double where defined = ("(0 / 0)", 0 / 0) : shown [0, -0, 1, 2]

instance Every (Ratio Integer) where defined = shown [n % d | n <- [-2 .. 3], d <- [1, 2, 3]]

instance Every (Ratio Int8) where defined = shown [n % d | n <- [-127, -1, 0, 1, 100], d <- [1, 3, 64, 127]]

instance Every T.Text where defined = [("T.pack", T.pack)] `with` strings

instance Every C.ByteString where defined = [("C.pack", C.pack)] `with` strings

instance Every L.Text where defined = [("L.fromChunks", L.fromChunks)] `with` chunks T.pack

instance Every LC.ByteString where defined = [("LC.fromChunks", LC.fromChunks)] `with` chunks C.pack

instance Every (Set.Set Int) where defined = [("Set.fromList", Set.fromList)] `with` keys

instance Every (Set.Set Double) where
  defined = [("Set.fromList", Set.fromList)] `with` shown (subsequences [1, 0 / 0, 0, 2, 0 / 0])

instance Every (Set.Set [Bool]) where
  defined = [("Set.fromList", Set.fromList)] `with` (partial ++ shown (subsequences whole))
    where
      whole = [[], [False], [True], [True, False]]
      partial = [("[[], True : undefined]", [[], True : throw Bottom])]

instance Every IntSet.IntSet where defined = [("IntSet.fromList", IntSet.fromList)] `with` keys

instance Every (Map.Map Int Bool) where defined = [("Map.fromList", Map.fromList)] `with` entries

instance Every (IntMap.IntMap Bool) where defined = [("IntMap.fromList", IntMap.fromList)] `with` entries

instance Every (Seq.Seq Bool) where
  defined = [("Seq.fromList", Seq.fromList)] `with` concatMap (`listsOf` every) [0 .. 3]

instance Every (NonEmpty Bool) where defined = [("(:|)", (:|))] `with` every `with` (bottom : lists 2 every)

strings :: [(String, String)]
strings = shown (["aba", "abab", "\255", "\353b"] ++ concatMap (`replicateM` "ab") [0 .. 2])

-- | Of one or two characters each, and some ending in ⊥.
chunks :: (String -> a) -> [(String, [a])]
chunks pack = lists 2 [(show text, pack text) | text <- ["a", "b", "ab"]]

keys :: [(String, [Int])]
keys = shown (subsequences [-1, 0, 1, 2, 5])

entries :: [(String, [(Int, Bool)])]
entries =
  [ ("(zip " ++ show own ++ " " ++ text ++ ")", zip own values)
    | own <- subsequences [-1, 0, 1],
      (text, values) <- listsOf (length own) every
  ]

listsOf :: Int -> [(String, a)] -> [(String, [a])]
listsOf 0 _ = [("[]", [])]
listsOf n elements = [("(:)", (:))] `with` elements `with` listsOf (n - 1) elements

lists :: Int -> [(String, a)] -> [(String, [a])]
lists 0 _ = [("[]", [])]
lists n elements = ("[]", []) : [("(:)", (:))] `with` elements `with` (lists (n - 1) elements ++ [bottom])
