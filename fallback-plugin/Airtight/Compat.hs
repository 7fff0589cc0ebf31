{-# LANGUAGE CPP #-}

-- | The little of GHC's API that the fallback needs, from 8.8 on.
module Airtight.Compat (Plugin (..), defaultPlugin, purePlugin, vouched) where

#if MIN_VERSION_ghc(9,0,0)
import GHC.Plugins
#else
import GhcPlugins
#endif

-- | Keeps GHC from inferring a module as unsafe only because this plugin ran on it.
vouched :: Plugin -> Plugin
#if MIN_VERSION_ghc(9,2,0)
vouched plugin = plugin {driverPlugin = \_ env -> pure env {hsc_dflags = vouch (hsc_dflags env)}}
  where
    vouch flags
      | all (== mkModuleName "Airtight") (pluginModNames flags) = gopt_set flags Opt_PluginTrustworthy
      | otherwise = flags
#else
vouched = id
#endif
