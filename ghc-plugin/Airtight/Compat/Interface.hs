{-# LANGUAGE CPP #-}

-- | Text in a module's interface, with the same names on every compiler.
module Airtight.Compat.Interface (carrying, carried, isThrownAway) where

import Airtight.Compat.Ghc
#if MIN_VERSION_ghc(9,6,0)
import GHC.Driver.Backend (backendGeneratesCode)
import GHC.Types.SourceText (SourceText (SourceText))
#endif
#if MIN_VERSION_ghc(9,8,0)
import qualified GHC.Data.FastString as Fast
import GHC.Utils.Encoding (utf8EncodeShortByteString)
#endif

-- | A fixity keeps its digit as it was written, which may be any text. Unlike an annotation, it gets
-- into the interface of a module for which no code is written.
carrying :: String -> Fixity
carried :: Fixity -> Maybe String
#if MIN_VERSION_ghc(9,8,0)
carrying contents = Fixity (SourceText uninterned) 0 InfixN
  where
    -- GHC never frees a string that it has interned, and an editor makes an offer at each keystroke. An
    -- interface holds one offer, so they can all share the number of a string that nothing else uses.
    uninterned = (mkFastString "\0an offer") {Fast.n_chars = length contents, Fast.fs_sbs = utf8EncodeShortByteString contents}
carried (Fixity (SourceText contents) _ _) = Just (unpackFS contents)
#else
carrying contents = Fixity (SourceText contents) 0 InfixN
carried (Fixity (SourceText contents) _ _) = Just contents
#endif
carried _ = Nothing

-- | Whether no other process can come to read the interface, as under a plain @-fno-code@.
isThrownAway :: DynFlags -> Bool
isThrownAway flags = not (makesCode || gopt Opt_WriteInterface flags) && isNoLink (ghcLink flags)
  where
#if MIN_VERSION_ghc(9,6,0)
    makesCode = backendGeneratesCode (backend flags)
#else
    makesCode = hscTarget flags /= HscNothing
#endif
