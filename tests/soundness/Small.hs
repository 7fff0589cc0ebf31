-- | The data types of the generated functions. small.py describes them to the generator.
module Small where

import Data.Int
import Data.Word

data Colour = Red | Green | Blue deriving (Eq, Ord, Enum, Bounded, Show)

data Mark = Blank | Flag {raised :: !Bool, tint :: Colour} | Dot {tint :: Colour} deriving (Eq, Ord)

data Reading = Off | Level {level :: Int8} | Stuck !Bool deriving (Eq, Ord, Show)

newtype Age = Age {years :: Word8} deriving (Eq, Ord, Show)
