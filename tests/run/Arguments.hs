{-# LANGUAGE GADTs #-}

-- Each marked place is out of the prover's sight, and needs one kind of argument or of result.
module Arguments
  ( Config (..), Stack, Percent, Shape (..), Square (..), Opaque (..), Expr (..), Parser,
    empty, push, percent, record, second, inverse, text, bytes, keyed, bound, function,
    mean, folded, area, endless, buried, stateful, lookup, evaluate, digit, parse, formatted,
    innocent, action, pointer,
  )
where

import Control.Monad.Trans.State (State, gets)
import qualified Data.ByteString as Bytes
import Data.Foldable (toList)
import qualified Data.Map as Map
import qualified Data.Text as Text
import Foreign.Ptr (Ptr, nullPtr)
import Text.Printf (printf)
import Prelude hiding (lookup)

data Config = Config {title :: String, scale :: Double}

record :: Config -> Int
record (Config "a \"quoted\"\n\955" size) | size > 2 = error "record" -- run: record
record _ = 0

newtype Stack = Stack [Int]

empty :: Stack
empty = Stack []

push :: Int -> Stack -> Stack
push x (Stack xs) = Stack (x : xs)

second :: Stack -> Int
second (Stack []) = 0
second (Stack (_ : rest)) = head rest -- run: Prelude.head

newtype Percent = Percent Int

percent :: Int -> Maybe Percent
percent n = if n >= 1 && n <= 100 then Just (Percent n) else Nothing

inverse :: Percent -> Int
inverse (Percent n) = 100 `div` (100 - n) -- run: divide by zero

text :: Text.Text -> Char
text line = maybe ' ' Text.head (Text.stripPrefix (Text.pack "key=") line) -- run: [Ee]mpty

bytes :: Bytes.ByteString -> Int
bytes input = if Bytes.length input == 3 then fromEnum (Bytes.index input 3) else 0 -- run: index

keyed :: Map.Map String Int -> Int
keyed table = if Map.member "width" table then table Map.! "height" else 0 -- run: given key

bound :: Int -> Int
bound n = if length (show n) > 19 && abs n < 0 then error "bound" else 0 -- run: bound

function :: (Int -> Bool) -> Int
function test = if test 3 && not (test 4) then error "function" else 0 -- run: function

mean :: (RealFrac a, Show a) => [a] -> Integer
mean xs = if length (show xs) > 8 then 1 `div` truncate (sum xs) else 0 -- run: divide by zero

folded :: (Foldable t, Ord a) => t a -> a
folded = last . toList -- run: Prelude.last

class Shape a where
  sides :: a -> Int

newtype Square = Square Double

instance Shape Square where
  sides (Square size) = round size

area :: Shape a => a -> Int
area shape = 1 `mod` (sides shape - 7) -- run: divide by zero

endless :: Double -> ([Int], [Int])
endless x = ([0 ..], [10 `div` (20 - n) | n <- [round x ..]]) -- run: divide by zero

data Opaque = Opaque (Int -> Int) [Maybe Char]

buried :: Double -> Opaque
buried x = Opaque id [Nothing, Just (toEnum (round x))] -- run: Prelude.chr

stateful :: Double -> State [Int] Int
stateful x = gets (!! round (abs x)) -- run: Prelude.!!

lookup :: Double -> Int
lookup x = head [1 | x > 0] -- run: Prelude.head

data Expr a where
  Number :: Double -> Expr Int
  Quotient :: Expr Int -> Expr Int -> Expr Int

evaluate :: Expr Int -> Int
evaluate (Number x) = round x
evaluate (Quotient a b) = evaluate a `quot` evaluate b -- run: zero|overflow

newtype Parser a = Parser (String -> a)

digit :: Parser Int
digit = Parser read -- run: no parse

parse :: Parser a -> String -> a
parse (Parser run) = run

formatted :: Int -> String
formatted n = if n == 41 then printf "%d %d" n else "" -- run: printf

innocent :: Int -> Int
innocent n = length (head [formatted n]) `div` 2 -- run: printf

action :: [Int] -> IO ()
action xs = writeFile "ran" "" >> print (length xs)

pointer :: Ptr Int -> Bool
pointer = (== nullPtr)
