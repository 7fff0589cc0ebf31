-- | The names that GHC makes up, and what the source has in their place.
module Airtight.Names (spelling, asWritten, isMatcher) where

import Airtight.Compat.Ghc
import Data.Char (isLower)
import Data.List (isPrefixOf, stripPrefix)
import GHC.Builtin.Names (ipClassKey)

-- | The engine takes a name that starts with @$@ and a letter for one that no user can write.
spelling :: Var -> String
spelling name
  | Just (cls, [label, _]) <- splitTyConApp_maybe (varType name),
    getUnique cls == ipClassKey,
    Just parameter <- isStrLitTy label =
    '?' : unpackFS parameter
  -- The variables that a splice binds are system names too, but have its span.
  | isId name && isSystemName (varName name) && not (isGoodSrcSpan (getSrcSpan name)) && any isLower (take 1 own) = '$' : own
  | otherwise = own
  where
    own = occNameString (asWritten (getOccName name))

asWritten :: OccName -> OccName
asWritten name
  | not (isDerivedOccName name) = name
  -- Under DuplicateRecordFields a selector may be called $sel:field:Con.
  | Just selector <- stripPrefix "$sel:" (occNameString name) = mkVarOcc (takeWhile (/= ':') selector)
  -- A synonym's builder.
  | Just synonym <- stripPrefix "$b" (occNameString name) = mkDataOcc synonym
  | otherwise = name

isMatcher :: Id -> Bool
isMatcher = isPrefixOf "$m" . getOccString
