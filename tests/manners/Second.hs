{-# LANGUAGE CPP #-}

-- Another plugin, which says when it runs. Where GHC has phase hooks it installs one, as ours does.
module Second (plugin) where

import GHC.Plugins
#if __GLASGOW_HASKELL__ >= 906
import GHC.Driver.Hooks
import GHC.Driver.Pipeline.Execute (runPhase)
import GHC.Driver.Pipeline.Phases
#endif

plugin :: Plugin
plugin = hooked defaultPlugin {typeCheckResultAction = \_ _ env -> env <$ liftIO (putStrLn "second: checked")}

hooked :: Plugin -> Plugin
#if __GLASGOW_HASKELL__ >= 906
hooked it = it {driverPlugin = \_ env -> pure env {hsc_hooks = chain (hsc_hooks env)}}
  where
    chain hooks = hooks {runPhaseHook = Just (announce (maybe (PhaseHook runPhase) id (runPhaseHook hooks)))}
    announce (PhaseHook run) = PhaseHook (\phase -> putStrLn "second: hooked" >> run phase)
#else
hooked it = it {dynflagsPlugin = \_ flags -> flags <$ putStrLn "second: hooked"}
#endif
