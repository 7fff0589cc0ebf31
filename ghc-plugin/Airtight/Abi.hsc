-- | The constants and structures of @airtight.h@. If the header changes, this stops compiling.
module Airtight.Abi
  ( abiVersion,
    Question (..),
    decodeQuestion,
    TypeWord (..),
    decodeTypeWord,
    Words,
    peekWords,
    Outcome (..),
    Warning (..),
    peekOutcome,
    Plan (..),
    toPlan,
  )
where

import Data.Bits ((.&.))
import Data.Int (Int64)
import Data.Word (Word32)
import Foreign (Ptr, nullPtr, peekArray, peekByteOff, plusPtr)
import Foreign.C (CSize, CString)
import qualified GHC.Foreign
import System.IO (utf8)

#include "airtight.h"
#include "signatures.h"

abiVersion :: Word32
abiVersion = #{const AIRTIGHT_ABI_VERSION}

data Question
  = Fragment
  | Symbol
  | Family
  | Signatures
  | Consistent
  | Normalise
  | Instance
  | Complete
  | Describe
  | Name
  | Scope
  | Core
  | Place
  | Holders
  | Callers
  | Callees
  | Excerpt
  | Offer

decodeQuestion :: Int64 -> Maybe Question
decodeQuestion word =
  lookup
    word
    [ (#{const AIRTIGHT_QUESTION_FRAGMENT}, Fragment),
      (#{const AIRTIGHT_QUESTION_SYMBOL}, Symbol),
      (#{const AIRTIGHT_QUESTION_FAMILY}, Family),
      (#{const AIRTIGHT_QUESTION_SIGNATURES}, Signatures),
      (#{const AIRTIGHT_QUESTION_CONSISTENT}, Consistent),
      (#{const AIRTIGHT_QUESTION_NORMALISE}, Normalise),
      (#{const AIRTIGHT_QUESTION_INSTANCE}, Instance),
      (#{const AIRTIGHT_QUESTION_COMPLETE}, Complete),
      (#{const AIRTIGHT_QUESTION_DESCRIBE}, Describe),
      (#{const AIRTIGHT_QUESTION_NAME}, Name),
      (#{const AIRTIGHT_QUESTION_SCOPE}, Scope),
      (#{const AIRTIGHT_QUESTION_CORE}, Core),
      (#{const AIRTIGHT_QUESTION_PLACE}, Place),
      (#{const AIRTIGHT_QUESTION_HOLDERS}, Holders),
      (#{const AIRTIGHT_QUESTION_CALLERS}, Callers),
      (#{const AIRTIGHT_QUESTION_CALLEES}, Callees),
      (#{const AIRTIGHT_QUESTION_EXCERPT}, Excerpt),
      (#{const AIRTIGHT_QUESTION_OFFER}, Offer)
    ]

data TypeWord = Variable | Skolem | Constructor | Apply | Opaque | Equality

decodeTypeWord :: Int64 -> Maybe TypeWord
decodeTypeWord word =
  lookup
    word
    [ (#{const AIRTIGHT_TYPE_WORD_VARIABLE}, Variable),
      (#{const AIRTIGHT_TYPE_WORD_SKOLEM}, Skolem),
      (#{const AIRTIGHT_TYPE_WORD_CONSTRUCTOR}, Constructor),
      (#{const AIRTIGHT_TYPE_WORD_APPLY}, Apply),
      (#{const AIRTIGHT_TYPE_WORD_OPAQUE}, Opaque),
      (#{const AIRTIGHT_TYPE_WORD_EQUALITY}, Equality)
    ]

data Words

peekWords :: Ptr Words -> IO [Int64]
peekWords question = do
  count <- #{peek AirtightWords, count} question :: IO CSize
  peekArray (fromIntegral count) =<< #{peek AirtightWords, data} question

data Outcome = Outcome
  { outcomeError :: Maybe String,
    outcomeText :: String,
    outcomeWants :: Word32,
    outcomeWarnings :: [Warning]
  }

data Warning = Warning
  { warningPlace :: Int,
    warningCode :: Word32,
    warningFlag :: String,
    warningText :: String
  }

peekOutcome :: Ptr Outcome -> IO Outcome
peekOutcome outcome = do
  failure <- #{peek AirtightOutcome, error} outcome
  first <- #{peek AirtightOutcome, warnings} outcome
  count <- #{peek AirtightOutcome, count} outcome :: IO CSize
  Outcome
    <$> (if failure == nullPtr then pure Nothing else Just <$> peekText failure)
    <*> (peekText =<< #{peek AirtightOutcome, text} outcome)
    <*> #{peek AirtightOutcome, wants} outcome
    <*> mapM peekWarning (take (fromIntegral count) (iterate (`plusPtr` #{size AirtightWarning}) first))

peekWarning :: Ptr Warning -> IO Warning
peekWarning warning =
  Warning
    <$> (fromIntegral <$> (#{peek AirtightWarning, place} warning :: IO Word32))
    <*> #{peek AirtightWarning, code} warning
    <*> (peekText =<< #{peek AirtightWarning, flag} warning)
    <*> (peekText =<< #{peek AirtightWarning, text} warning)

peekText :: CString -> IO String
peekText = GHC.Foreign.peekCString utf8

-- | What the engine needs to be sent, given the options.
data Plan = Plan
  { wantsOutput :: Bool,
    wantsAudit :: Bool,
    wantsFunctions :: Bool,
    wantsOffer :: Bool,
    partialNames :: [String]
  }

toPlan :: Word32 -> String -> Plan
toPlan wants names =
  Plan
    { wantsOutput = wants .&. #{const AIRTIGHT_WANTS_OUTPUT} /= 0,
      wantsAudit = wants .&. #{const AIRTIGHT_WANTS_AUDIT} /= 0,
      wantsFunctions = wants .&. #{const AIRTIGHT_WANTS_FUNCTIONS} /= 0,
      wantsOffer = wants .&. #{const AIRTIGHT_WANTS_NO_OFFER} == 0,
      partialNames = words names
    }
