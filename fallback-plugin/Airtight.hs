-- | What @-fplugin=Airtight@ loads on a compiler that Airtight does not support, so that one
-- project file serves every compiler. It checks nothing, and GHC's own checker stays on.
module Airtight (plugin) where

import Airtight.Compat
import Control.Exception (evaluate)
import Control.Monad.IO.Class (liftIO)
import Data.Version (showVersion)
import System.IO (hPutStr, stderr)
import System.IO.Unsafe (unsafePerformIO)
import System.Info (compilerVersion)

-- | Takes any @-fplugin-opt@, and ignores it.
plugin :: Plugin
plugin =
  vouched
    defaultPlugin
      { typeCheckResultAction = \_ _ env -> env <$ liftIO (evaluate notice),
        pluginRecompile = purePlugin
      }

-- | Printed once for the process. It is no warning, because that would fail under @-Werror@.
notice :: ()
notice =
  unsafePerformIO . hPutStr stderr $
    "Airtight supports GHC 9.0, 9.6 and 9.10. On GHC "
      ++ showVersion compilerVersion
      ++ " it leaves pattern matches to GHC's own checker.\n"
{-# NOINLINE notice #-}
