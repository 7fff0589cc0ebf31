-- GHC reads this module's interface for every build, and keeps all that it mentions in memory.
{-# OPTIONS_GHC -O0 -fomit-interface-pragmas #-}

-- | Pattern-match warnings that understand guards, GADTs and laziness. Use @-fplugin=Airtight@.
--
-- This side decides nothing. For each type-checked module, in "Airtight.Check":
--
-- 1. "Airtight.Lower" reduces its matches to guard trees ("Airtight.Tree").
-- 2. "Airtight.Encode" writes them as JSON, and keeps their terms and types in a session.
-- 3. "Airtight.Engine" runs the Rust engine, whose questions "Airtight.Answer" answers.
-- 4. The warnings that come back are emitted as GHC's own.
module Airtight (plugin) where

import Airtight.Check (check)
import qualified Airtight.Compat as Compat
import qualified Airtight.Deriving as Deriving
import qualified Airtight.Engine as Engine
import qualified Airtight.Run.Mark as Mark
import qualified Airtight.Splices as Splices
import Control.Monad.IO.Class (liftIO)
import GHC.Driver.Plugins

-- | Options go after @-fplugin-opt=Airtight:@, and are described in @docs/options.md@:
-- @oracle=smt@, @oracle=structural@, @assume=lawful@, @keep-catch-alls@, @ignore-callers@,
-- @audit@, @inspect@, @report=DIR@, @report-only@, @dump=DIR@, @stats@ and @fault=KIND@.
--
-- A module is recompiled when the options or the engine change, and not otherwise.
plugin :: Plugin
plugin =
  Compat.takeOver
    defaultPlugin
      { renamedResultAction = \_ env group -> (env, group) <$ Deriving.note env group,
        spliceRunAction = \_ code -> code <$ Splices.note code,
        typeCheckResultAction = \options -> maybe (check options) (\it _ -> liftIO . Mark.markPlaces it) (Mark.requested options),
        installCoreToDos = \options -> pure . maybe id ((:) . Mark.countBranches) (Mark.requested options),
        pluginRecompile = fmap MaybeRecompile . Engine.fingerprint
      }
