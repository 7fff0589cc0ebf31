{-# LANGUAGE BangPatterns #-}
{-# LANGUAGE MagicHash #-}

-- | Writes JSON straight into a buffer. Records are arrays, in the order of @rust-core/wire@.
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
    rawBytes,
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
import Control.Monad (ap, liftM, unless, when)
import Control.Monad.IO.Class (MonadIO (liftIO))
import Data.Bits (shiftR, (.&.), (.|.))
import Data.ByteString (ByteString)
import Data.ByteString.Unsafe (unsafeUseAsCStringLen)
import Data.Char (intToDigit, ord)
import Data.Word (Word8)
import Foreign (castPtr, copyBytes, peekByteOff, plusPtr, pokeByteOff)
import Foreign.C (CStringLen)
import GHC.Base (unsafeChr)
import GHC.Exts (Addr#, Int (I#), Ptr (Ptr), cstringLength#, oneShot)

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
render buffer value = cutTo buffer 0 >> write buffer value >> dropComma buffer >> bytesFrom buffer 0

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

-- | A value that is already JSON.
rawBytes :: ByteString -> Json
rawBytes value = writing (\buffer -> unsafeUseAsCStringLen value (write buffer . bytes)) >> ascii ','

bytes :: CStringLen -> Json
bytes (first, count) = writing $ \buffer ->
  when (count > 0) . append buffer count $ \end -> copyBytes end (castPtr first) count

-- | Puts a byte at an offset.
put :: Ptr Word8 -> Int -> Char -> IO ()
put start offset character = pokeByteOff start offset (fromIntegral (ord character) :: Word8)

byte :: Int -> Json
byte !value = writing $ \buffer -> append buffer 1 (\end -> pokeByteOff end 0 (fromIntegral value :: Word8))
{-# INLINE byte #-}

ascii :: Char -> Json
ascii = byte . ord
{-# INLINE ascii #-}

-- | A literal of our own, which needs no escape, between two others.
wrapped :: Addr# -> Addr# -> Addr# -> Json
wrapped before text after = writing $ \buffer ->
  append buffer (size' before + size' text + size' after) $ \end ->
    copy before end >> copy text (end `plusPtr` size' before) >> copy after (end `plusPtr` (size' before + size' text))
  where
    size' literal = I# (cstringLength# literal)
    copy literal end = copyBytes end (Ptr literal) (size' literal)
{-# INLINE wrapped #-}

utf8 :: Char -> Json
utf8 character
  | code < 0x80 = byte code
  | otherwise = beyondAscii code
  where
    code = ord character
{-# INLINE utf8 #-}

beyondAscii :: Int -> Json
beyondAscii code
  | code < 0x800 = mapM_ byte [lead 0xC0 6, follow 0]
  -- How GHC holds the bytes of a file name that its locale cannot decode.
  | code >= 0xDC80 && code <= 0xDCFF = byte code
  | code < 0x10000 = mapM_ byte [lead 0xE0 12, follow 6, follow 0]
  | otherwise = mapM_ byte [lead 0xF0 18, follow 12, follow 6, follow 0]
  where
    lead marker shift = marker .|. code `shiftR` shift
    follow shift = 0x80 .|. (code `shiftR` shift .&. 0x3F)

dropComma :: Buffer -> IO ()
dropComma buffer = do
  (first, count) <- bytesFrom buffer 0
  unless (count == 0) $ do
    final <- peekByteOff first (count - 1)
    when (final == (fromIntegral (ord ',') :: Word8)) (cutTo buffer (count - 1))
{-# INLINE dropComma #-}

open :: Char -> Buffer -> IO ()
open !bracket !buffer = write buffer (ascii bracket)
{-# NOINLINE open #-}

close :: Char -> Buffer -> IO ()
close !bracket !buffer = dropComma buffer >> append buffer 2 (\end -> put end 0 bracket >> put end 1 ',')
{-# NOINLINE close #-}

-- | Text that is not quoted.
raw :: String -> Json
raw text = mapM_ utf8 text >> ascii ','

null' :: Json
null' = wrapped ""# "null"# ","#
{-# NOINLINE null' #-}

bool :: Bool -> Json
bool truth = if truth then wrapped ""# "true"# ","# else wrapped ""# "false"# ","#
{-# NOINLINE bool #-}

int :: Int -> Json
int value = writing (`decimal` value)

decimal :: Buffer -> Int -> IO ()
decimal !buffer !value = do
  when (value < 0) (write buffer (ascii '-'))
  append buffer (count + 1) (\end -> fill end (count - 1) magnitude >> put end count ',')
  where
    !magnitude = fromIntegral (abs value) :: Word
    !count = digitsFrom 1 10
    digitsFrom !known !limit = if magnitude < limit then known else digitsFrom (known + 1) (limit * 10)
    fill !end !index !rest = case rest `quotRem` 10 of
      (higher, digit) -> do
        put end index (unsafeChr (ord '0' + fromIntegral digit))
        when (index > 0) (fill end (index - 1) higher)

string :: String -> Json
string text = ascii '"' >> mapM_ escape text >> ascii '"' >> ascii ','
  where
    escape c
      | c < ' ' || c == '"' || c == '\\' =
        mapM_ ascii ("\\u00" ++ map intToDigit [ord c `shiftR` 4, ord c .&. 15])
      | otherwise = utf8 c

array :: Write a -> Write a
array members = writing (open '[') *> members <* writing (close ']')
{-# INLINE array #-}

list :: (a -> Json) -> [a] -> Json
list member = array . mapM_ member
{-# INLINE list #-}

optional :: (a -> Json) -> Maybe a -> Json
optional = maybe null'
{-# INLINE optional #-}

-- | A variant of an enumeration that has no contents.
tag :: Addr# -> Json
tag name = wrapped "\""# name "\","#
{-# NOINLINE tag #-}

-- | A variant with one value in it.
tagged :: Addr# -> Json -> Json
tagged name contents = openVariant name >> contents >> writing (close '}')
{-# INLINE tagged #-}

-- | A variant with several.
record :: Addr# -> Json -> Json
record name contents = tagged name (array contents)
{-# INLINE record #-}

openVariant :: Addr# -> Json
openVariant name = wrapped "{\""# name "\":"#
{-# NOINLINE openVariant #-}
