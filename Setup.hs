{-# LANGUAGE CPP #-}

-- | Builds the Rust engine with cargo before the plugin, and installs it beside the plugin.
-- On a compiler that gets the fallback plugin, which has no engine, this is a plain build.
module Main (main) where

#if __GLASGOW_HASKELL__ == 900 || __GLASGOW_HASKELL__ == 906 || __GLASGOW_HASKELL__ == 910
import Control.Monad (unless)
import Data.List (intercalate, sort)
import Data.Maybe (fromMaybe, isNothing)
import Distribution.PackageDescription
  ( BuildInfo (includeDirs),
    PackageDescription,
    emptyBuildInfo,
    updatePackageDescription,
  )
import Distribution.Simple
import Distribution.Simple.BuildPaths (autogenPackageModulesDir, dllExtension)
import Distribution.Simple.LocalBuildInfo
import Distribution.Simple.Setup
import Distribution.Simple.Utils
  ( createDirectoryIfMissingVerbose,
    die',
    getDirectoryContentsRecursive,
    installExecutableFile,
    rewriteFileEx,
  )
import Distribution.Verbosity (Verbosity)
import GHC.Fingerprint (fingerprintFingerprints, getFileHash)
import System.Directory (doesFileExist, findExecutable, getHomeDirectory, makeAbsolute)
import System.Environment (lookupEnv)
import System.Exit (ExitCode (..), die)
import System.FilePath ((<.>), (</>))
import System.Process (rawSystem, readProcessWithExitCode)
#if MIN_VERSION_Cabal(3,14,0)
import Distribution.Utils.Path (getSymbolicPath, makeSymbolicPath)
#else

-- | Later versions of Cabal give paths a type of their own.
getSymbolicPath, makeSymbolicPath :: FilePath -> FilePath
getSymbolicPath = id
makeSymbolicPath = id
#endif

main :: IO ()
main =
  defaultMainWithHooks
    simpleUserHooks
      { buildHook = \package local hooks flags -> do
          prepared <- prepare (fromFlag (buildVerbosity flags)) package local
          buildHook simpleUserHooks prepared local hooks flags,
        replHook = \package local hooks flags arguments -> do
          prepared <- prepare (fromFlag (replVerbosity flags)) package local
          replHook simpleUserHooks prepared local hooks flags arguments,
        haddockHook = \package local hooks flags -> do
          prepared <- prepare (fromFlag (haddockVerbosity flags)) package local
          haddockHook simpleUserHooks prepared local hooks flags,
        postCopy = \_ flags -> install (fromFlag (copyVerbosity flags)) (fromFlag (copyDest flags)),
        postInst = \_ flags -> install (fromFlag (installVerbosity flags)) NoCopyDest
      }

engineName :: LocalBuildInfo -> FilePath
engineName local = "libairtight_engine" <.> dllExtension (hostPlatform local)

buildFolder :: LocalBuildInfo -> FilePath
buildFolder = getSymbolicPath . buildDir

-- | Where cargo builds: with cabal's other files, unless the user shares a folder between projects.
targetFolder :: LocalBuildInfo -> IO FilePath
targetFolder local =
  makeAbsolute . fromMaybe (buildFolder local </> "cargo") =<< lookupEnv "CARGO_TARGET_DIR"

-- | Runs cargo, tells the plugin where the engine will be and what its own sources hash to, and
-- tells cabal where its header is.
prepare :: Verbosity -> PackageDescription -> LocalBuildInfo -> IO PackageDescription
prepare verbosity package local = do
  cargo <- prerequisites
  target <- targetFolder local
  -- The whole workspace picks the crates' features, so that the command can reuse this build.
  let arguments = ["build", "--release", "--locked", "--workspace", "--lib", "--target-dir", target]
  status <- rawSystem cargo arguments
  unless (status == ExitSuccess) $
    die' verbosity "cargo could not build Airtight's engine; its messages are above."
  sources <- sort <$> getDirectoryContentsRecursive "ghc-plugin"
  digest <- fingerprintFingerprints <$> mapM (getFileHash . ("ghc-plugin" </>)) sources
  built <- makeAbsolute (buildFolder local </> engineName local)
  let generated = getSymbolicPath (autogenPackageModulesDir local)
      installed = libdir (absoluteInstallDirs package local NoCopyDest) </> engineName local
  createDirectoryIfMissingVerbose verbosity True (generated </> "Airtight")
  installExecutableFile verbosity (target </> "release" </> engineName local) built
  rewriteFileEx verbosity (generated </> "Airtight" </> "Built.hs") $
    unlines
      [ "module Airtight.Built (engineFiles, engineName, pluginDigest) where",
        "engineName :: FilePath",
        "engineName = " ++ show (engineName local),
        "-- | Once installed, and in a build that is used in place.",
        "engineFiles :: [FilePath]",
        "engineFiles = " ++ show [installed, built],
        "pluginDigest :: String",
        "pluginDigest = " ++ show (show digest)
      ]
  let header = emptyBuildInfo {includeDirs = [makeSymbolicPath (target </> "release")]}
  pure (updatePackageDescription (Just header, []) package)

-- | The path of cargo. Stops with one line if it or libz3 is missing.
prerequisites :: IO FilePath
prerequisites = do
  rustup <- (</> ".cargo" </> "bin" </> "cargo") <$> getHomeDirectory
  hasRustup <- doesFileExist rustup
  cargo <- maybe (if hasRustup then Just rustup else Nothing) Just <$> findExecutable "cargo"
  hasZ3 <- findsZ3
  let missing =
        ["cargo, with Rust 1.88 or later (https://rustup.rs)" | isNothing cargo]
          ++ ["libz3 (apt install libz3-dev, dnf install z3-devel, or brew install z3)" | not hasZ3]
  -- Cabal's own way to stop would wrap the line.
  unless (null missing) $ die ("To build Airtight, install " ++ intercalate " and " missing ++ ".")
  pure (fromMaybe "cargo" cargo)

findsZ3 :: IO Bool
findsZ3 =
  (||)
    <$> succeeds "pkg-config" ["--exists", "z3"] ""
    <*> succeeds "cc" ["-xc", "-", "-lz3", "-o", "/dev/null"] "int main(void) { return 0; }"
  where
    succeeds program arguments input =
      maybe (pure False) (\path -> exitsWell <$> readProcessWithExitCode path arguments input)
        =<< findExecutable program
    exitsWell (status, _, _) = status == ExitSuccess

install :: Verbosity -> CopyDest -> PackageDescription -> LocalBuildInfo -> IO ()
install verbosity destination package local = do
  let folder = libdir (absoluteInstallDirs package local destination)
  createDirectoryIfMissingVerbose verbosity True folder
  installExecutableFile verbosity (buildFolder local </> engineName local) (folder </> engineName local)
#else
import Distribution.Simple (defaultMain)

main :: IO ()
main = defaultMain
#endif
