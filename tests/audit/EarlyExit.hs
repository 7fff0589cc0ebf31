-- A statement that does not return guards the next one only if the monad's bind is strict.
module EarlyExit (inIO, inST, inMaybe, inEither, inStrictState, inStateOverIO, inExcept, inIdentity, inReader, inLazyState, inLazyWriter, inLazyST, inFunction, inOwnStrict, inOwnLazy, wrongWay, caught, recovered, delayed, strictPair, lazyPair) where

import Control.Applicative ((<|>))
import Control.Exception (SomeException, catch)
import Control.Monad
import Control.Monad.ST (runST)
import qualified Control.Monad.ST.Lazy as LazyST
import Control.Monad.Trans.Class (lift)
import Control.Monad.Trans.Except
import Control.Monad.Trans.Reader
import qualified Control.Monad.Trans.State.Lazy as Lazy
import qualified Control.Monad.Trans.State.Strict as Strict
import Control.Monad.Trans.Writer.Lazy (runWriter)
import Data.Functor.Identity (runIdentity)
import Data.Maybe (isJust)
import System.Exit (exitFailure)
import System.IO.Unsafe (unsafeInterleaveIO)

loop :: a
loop = loop

inIO, inStateOverIO, wrongWay, caught, delayed :: [Int] -> IO Int
inIO xs = do when (null xs) exitFailure; pure (head xs) -- audit: safe
inStateOverIO xs = Lazy.evalStateT (do when (null xs) (lift exitFailure); pure (head xs)) () -- audit: safe
wrongWay xs = do unless (null xs) exitFailure; pure (head xs) -- audit: throws; crashes: wrongWay []
caught xs = do
  when (null xs) exitFailure `catch` \problem -> const (pure ()) (problem :: SomeException)
  pure (head xs) -- audit: throws; crashes: caught []
delayed xs = do _ <- unsafeInterleaveIO (when (null xs) exitFailure); pure (head xs) -- audit: throws; crashes: delayed []

inMaybe, recovered :: [Int] -> Maybe Int
inMaybe xs = do guard (not (null xs)); pure (head xs) -- audit: safe
recovered xs = do guard (not (null xs)) <|> pure (); pure (head xs) -- audit: throws; crashes: recovered []

inEither, inExcept :: [Int] -> Either String Int
inEither xs = do when (null xs) (Left "empty"); pure (head xs) -- audit: safe
inExcept xs = runExcept (do when (null xs) (throwE "empty"); pure (head xs)) -- audit: safe

inST, inStrictState, inIdentity, inReader, inLazyState, inLazyWriter, inLazyST, inFunction, inOwnStrict, inOwnLazy :: [Int] -> Int
inST xs = runST (do when (null xs) loop; pure (head xs)) -- audit: safe
inStrictState xs = Strict.evalState (do when (null xs) loop; pure (head xs)) () -- audit: safe
inIdentity xs = runIdentity (do when (null xs) loop; pure (head xs)) -- audit: throws; crashes: inIdentity []
inReader xs = runReader (do when (null xs) loop; pure (head xs)) () -- audit: throws; crashes: inReader []
inLazyState xs = Lazy.evalState (do when (null xs) loop; pure (head xs)) () -- audit: throws; crashes: inLazyState []
inLazyWriter xs = fst (runWriter (do when (null xs) loop; pure (head xs)) :: (Int, String)) -- audit: throws; crashes: inLazyWriter []
inLazyST xs = LazyST.runST (do when (null xs) loop; pure (head xs)) -- audit: throws; crashes: inLazyST []
inFunction xs = (do when (null xs) loop; pure (head xs)) () -- audit: throws; crashes: inFunction []

data Eager a = Eager a

instance Functor Eager where fmap = liftM
instance Applicative Eager where pure = Eager; (<*>) = ap
instance Monad Eager where Eager x >>= next = next x

data Idle a = Idle a

instance Functor Idle where fmap = liftM
instance Applicative Idle where pure = Idle; (<*>) = ap
instance Monad Idle where ~(Idle x) >>= next = next x

inOwnStrict xs = case do when (null xs) loop; pure (head xs) of Eager x -> x -- audit: safe
inOwnLazy xs = case do when (null xs) loop; pure (head xs) of Idle x -> x -- audit: throws; crashes: inOwnLazy []

-- The strict monad takes the pair apart even if nobody wants the result.
strictPair, lazyPair :: [((), ())] -> Bool
strictPair pairs = isJust (Strict.evalStateT (Strict.state (\_ -> head pairs)) ()) -- audit: throws; crashes: strictPair []
lazyPair pairs = isJust (Lazy.evalStateT (Lazy.state (\_ -> if null pairs then ((), ()) else head pairs)) ()) -- audit: safe
