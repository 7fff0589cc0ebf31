-- | Bytes that grow at the end, kept outside the Haskell heap so that the collector never sees them.
module Airtight.Buffer (Buffer, withBuffer, size, cutTo, append, bytesFrom) where

import Control.Exception (bracket)
import Control.Monad (when)
import Foreign
import Foreign.C (CStringLen)

-- | Points to three words: where the bytes are, how many there are, and how many would fit.
newtype Buffer = Buffer (Ptr Int)

withBuffer :: (Buffer -> IO a) -> IO a
withBuffer work = bracket (callocArray 3) release (work . Buffer)
  where
    release fields = (free =<< start (Buffer fields)) >> free fields

start :: Buffer -> IO (Ptr Word8)
start (Buffer fields) = peek (castPtr fields)

size :: Buffer -> IO Int
size (Buffer fields) = peekElemOff fields 1

-- | Goes back to an earlier size.
cutTo :: Buffer -> Int -> IO ()
cutTo (Buffer fields) = pokeElemOff fields 1

-- | Adds this many bytes, which the action must fill.
append :: Buffer -> Int -> (Ptr Word8 -> IO ()) -> IO ()
append buffer@(Buffer fields) count fill = do
  used <- size buffer
  capacity <- peekElemOff fields 2
  when (used + count > capacity) (grow buffer (used + count))
  fill . (`plusPtr` used) =<< start buffer
  pokeElemOff fields 1 (used + count)
{-# INLINE append #-}

grow :: Buffer -> Int -> IO ()
grow buffer@(Buffer fields) needed = do
  let capacity = max 4096 (2 * needed)
  poke (castPtr fields) =<< (`reallocBytes` capacity) =<< start buffer
  pokeElemOff fields 2 capacity
{-# NOINLINE grow #-}

-- | The bytes from an offset on. They last until the buffer next changes.
bytesFrom :: Buffer -> Int -> IO CStringLen
bytesFrom buffer offset =
  (\first used -> (first `plusPtr` offset, used - offset)) <$> start buffer <*> size buffer
