-- | An array that grows at the end, and so numbers what is put in it.
module Airtight.Table (Table, newTable, add, (!?)) where

import Control.Monad (forM_)
import Data.IORef
import GHC.IOArray

-- | How many items there are, and the room for them.
data Table a = Table !(IORef Int) !(IORef (IOArray Int a))

newTable :: IO (Table a)
newTable = Table <$> newIORef 0 <*> (newIORef =<< roomFor 64)

roomFor :: Int -> IO (IOArray Int a)
roomFor count = newIOArray (0, count - 1) (error "an item is read before it is added")

add :: Table a -> a -> IO Int
add (Table size room) item = do
  index <- readIORef size
  old <- readIORef room
  items <-
    if index <= snd (boundsIOArray old)
      then pure old
      else do
        new <- roomFor (4 * index)
        forM_ [0 .. index - 1] $ \it -> unsafeWriteIOArray new it =<< unsafeReadIOArray old it
        new <$ writeIORef room new
  unsafeWriteIOArray items index item
  index <$ (writeIORef size $! index + 1)

(!?) :: Table a -> Int -> IO (Maybe a)
Table size room !? index = do
  count <- readIORef size
  items <- readIORef room
  sequence (if 0 <= index && index < count then Just (readIOArray items index) else Nothing)
