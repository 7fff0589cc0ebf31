-- A hidden constructor keeps its invariant only if nothing else can apply it.
{-# LANGUAGE PatternSynonyms #-}
module Constructions
  ( Kept, kept, useKept,
    Parsed, useParsed,
    Counted, counted, useCounted,
    Ranged, ranged, useRanged,
    Generic', useGeneric,
    Data', data', useData,
    Mapped, mapped, useMapped,
    Derived, derived, useDerived,
    Coerced, coerced, useCoerced, Raw (..),
    Updated, updated, divisor, useUpdated,
    Shared, shared, width, useShared,
    Synonym, pattern Made, useSynonym,
    Leaked, leaked, useLeaked,
    Opened, open, useOpened,
    Thrown, thrown, useThrown,
  )
where

import Constructions.Fields
import Constructions.Types
