-- | Writes JSON straight into a buffer. Records are arrays, in the order of @rust-core/wire.rs@.
--
-- Each value is written with a comma after it, and a closing bracket takes the last comma back. So
-- the members of an array are just actions in sequence, and no list of them is ever built.
module Airtight.Json
  ( -- * Writing
    Write,
    Json,
    write,
    render,
    orElse,
    moveTo,
    contentsOf,

    -- * Values
    raw,
    null',
    bool,
    int,
    string,
    array,
    list,
    optional,
    tag,
    tagged,
    record,
  )
where

import Airtight.Buffer
import Control.Monad (ap, liftM, when)
import Control.Monad.IO.Class (MonadIO (liftIO))
import Data.Bits (shiftR, (.&.), (.|.))
import Data.Char (intToDigit, ord)
import Data.Word (Word8)
import Foreign (castPtr, copyBytes, peekByteOff, poke, pokeByteOff)
import Foreign.C (CStringLen)
import GHC.Exts (oneShot)

newtype Write a = Write (Buffer -> IO a)

type Json = Write ()

-- | 'oneShot' lets GHC pass the buffer as one more argument, where it would allocate a closure.
writing :: (Buffer -> IO a) -> Write a
writing action = Write (oneShot action)

instance Functor Write where
  fmap = liftM

instance Applicative Write where
  pure = liftIO . pure
  (<*>) = ap

instance Monad Write where
  first >>= next = writing (\buffer -> write buffer . next =<< write buffer first)

instance MonadIO Write where
  liftIO action = writing (const action)

instance MonadFail Write where
  fail = liftIO . fail

-- | Adds to what the buffer holds.
write :: Buffer -> Write a -> IO a
write buffer (Write action) = action buffer

-- | One value, in place of what the buffer held.
render :: Buffer -> Json -> IO CStringLen
render buffer value = cutTo buffer 0 >> write buffer (value >> dropComma) >> bytesFrom buffer 0

-- | If the first action fails in a way that @attempt@ catches, its output gives way to the second's.
orElse :: (IO a -> IO (Either failure a)) -> Write a -> (failure -> Write a) -> Write a
orElse attempt action instead = writing $ \buffer -> do
  before <- size buffer
  let recover failure = cutTo buffer before >> write buffer (instead failure)
  either recover pure =<< attempt (write buffer action)

-- | Writes here, and then moves the result to the end of another buffer. These may nest.
moveTo :: Buffer -> Json -> Json
moveTo other value = writing $ \buffer -> do
  before <- size buffer
  write buffer value
  write other . bytes =<< bytesFrom buffer before
  cutTo buffer before
{-# INLINE moveTo #-}

-- | The values in another buffer.
contentsOf :: Buffer -> Json
contentsOf other = bytes =<< liftIO (bytesFrom other 0)

bytes :: CStringLen -> Json
bytes (first, count) = writing $ \buffer ->
  when (count > 0) . append buffer count $ \end -> copyBytes end (castPtr first) count

byte :: Int -> Json
byte value = writing $ \buffer -> append buffer 1 (`poke` fromIntegral value)
{-# NOINLINE byte #-}

ascii :: Char -> Json
ascii = byte . ord

utf8 :: Char -> Json
utf8 character
  | code < 0x80 = byte code
  | code < 0x800 = lead 0xC0 6 >> follow 0
  -- How GHC holds the bytes of a file name that its locale cannot decode.
  | code >= 0xDC80 && code <= 0xDCFF = byte code
  | code < 0x10000 = lead 0xE0 12 >> follow 6 >> follow 0
  | otherwise = lead 0xF0 18 >> follow 12 >> follow 6 >> follow 0
  where
    code = ord character
    lead marker shift = byte (marker .|. code `shiftR` shift)
    follow shift = byte (0x80 .|. (code `shiftR` shift .&. 0x3F))

dropComma :: Json
dropComma = writing $ \buffer -> do
  (first, count) <- bytesFrom buffer 0
  final <- if count == 0 then pure 0 else peekByteOff first (count - 1)
  when (final == (fromIntegral (ord ',') :: Word8)) (cutTo buffer (count - 1))

close :: Char -> Json
close bracket = dropComma >> ascii bracket >> ascii ','
{-# NOINLINE close #-}

-- | Text that is not quoted.
raw :: String -> Json
raw text = mapM_ utf8 text >> ascii ','

null' :: Json
null' = raw "null"

bool :: Bool -> Json
bool truth = raw (if truth then "true" else "false")

int :: Int -> Json
int value = when (value < 0) (ascii '-') >> digits (fromIntegral (abs value)) >> ascii ','
{-# NOINLINE int #-}

digits :: Word -> Json
digits value = writing $ \buffer -> append buffer count (\end -> fill end (count - 1) value)
  where
    count = countFrom 1 10
    countFrom known limit = if value < limit then known else countFrom (known + 1) (limit * 10)
    fill end index rest = do
      let (higher, digit) = rest `quotRem` 10
      pokeByteOff end index (fromIntegral (ord '0') + fromIntegral digit :: Word8)
      when (index > 0) (fill end (index - 1) higher)

string :: String -> Json
string text = ascii '"' >> mapM_ escape text >> ascii '"' >> ascii ','
  where
    escape c
      | c < ' ' || c == '"' || c == '\\' =
        mapM_ ascii ("\\u00" ++ map intToDigit [ord c `shiftR` 4, ord c .&. 15])
      | otherwise = utf8 c

array :: Write a -> Write a
array members = ascii '[' *> members <* close ']'
{-# INLINE array #-}

list :: (a -> Json) -> [a] -> Json
list member = array . mapM_ member
{-# INLINE list #-}

optional :: (a -> Json) -> Maybe a -> Json
optional = maybe null'
{-# INLINE optional #-}

-- | A variant of an enumeration that has no contents.
tag :: String -> Json
tag = string

-- | A variant with one value in it.
tagged :: String -> Json -> Json
tagged name contents = open name >> contents >> close '}'
{-# INLINE tagged #-}

-- | A variant with several.
record :: String -> Json -> Json
record name = tagged name . array
{-# INLINE record #-}

open :: String -> Json
open name = ascii '{' >> string name >> dropComma >> ascii ':'
{-# NOINLINE open #-}
