{-# LANGUAGE GADTs, PatternSynonyms, ViewPatterns #-}

-- | The data types of the generated functions. small.py describes them to the generator.
module Small where

import Data.Int
import Data.Void
import Data.Word

data Colour = Red | Green | Blue deriving (Eq, Ord, Enum, Bounded, Show)

data Mark = Blank | Flag {raised :: !Bool, tint :: Colour} | Dot {tint :: Colour} deriving (Eq, Ord)

data Reading = Off | Level {level :: Int8} | Stuck !Bool deriving (Eq, Ord, Show)

newtype Age = Age {years :: Word8} deriving (Eq, Ord, Show)

data Tag a where
  IsBool :: Tag Bool
  IsColour :: Tag Colour
  IsByte :: Tag Int8
  IsAny :: Tag a

-- | A value whose type its tag gives away.
data Some where
  Some :: Tag a -> a -> Some

-- | Two of its constructors can build nothing at the type @Slot Bool@.
data Slot a where
  Vacant :: !Void -> Slot a
  Tagged :: !(Tag a) -> Colour -> Slot a
  Lazy :: Void -> Slot a
  Byte :: Int8 -> Slot Int8

pattern Warm :: Colour
pattern Warm = Red

pattern Cool :: Bool -> Colour
pattern Cool deep <- (depth -> Just deep)

{-# COMPLETE Warm, Cool #-}

depth :: Colour -> Maybe Bool
depth colour = if colour == Red then Nothing else Just (colour == Blue)
