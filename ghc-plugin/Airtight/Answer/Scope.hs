-- | Where a name comes from, and how the module can write it.
module Airtight.Answer.Scope (origin, qualifier, inScope) where

import Airtight.Compat.Ghc
import Airtight.Json
import Airtight.Session
import Airtight.Types (standardModule)
import Data.List (sortOn)
import Data.Maybe (isNothing, listToMaybe)
import qualified GHC.LanguageExtensions as Extension
import GHC.Tc.Types (TcGblEnv (tcg_mod, tcg_rdr_env))
import GHC.Types.Avail (availName)

-- | Its package and module, unless the package is a standard one or the one being compiled.
origin :: Session -> Name -> Json
origin session name = optional place $ case nameModule_maybe name of
  Just home | isImported session name && isNothing (standardModule name) -> Just home
  _ -> Nothing
  where
    place home = list string [unitString (moduleUnit home), moduleNameString (moduleName home)]

isImported :: Session -> Name -> Bool
isImported session =
  any ((/= moduleUnit (tcg_mod (moduleEnv session))) . moduleUnit) . nameModule_maybe

-- | The shortest that the module can put before an imported name, if it cannot do without.
qualifier :: Session -> Name -> Json
qualifier session name = optional string $ case lookupGRE_Name scope name of
  Just element
    | spellings <- unambiguous (concat (lookupOccEnv scope (getOccName name))) element,
      all isQual spellings ->
      listToMaybe (sortOn length [moduleNameString it | Qual it _ <- spellings])
  _ -> Nothing
  where
    scope = tcg_rdr_env (moduleEnv session)

-- | The ways to write a thing that cannot be taken for one of its namesakes.
unambiguous :: [GlobalRdrElt] -> GlobalRdrElt -> [RdrName]
unambiguous namesakes element = [it | it <- greRdrNames element, [_] <- [pickGREs it namesakes]]

-- | The values of this name from other packages, under each qualifier that leaves no doubt.
inScope :: Session -> String -> Json
inScope session wanted = array $ do
  list
    (\(spelling, name) -> array (string (written spelling) >> origin session name))
    [ (spelling, name)
      | element <- elements,
        -- For a method or a bundled synonym this is its parent, which is declared beside it.
        let name = availName (availFromGRE element),
        isImported session name,
        spelling <- unambiguous elements element
    ]
  bool . xopt Extension.OverloadedStrings =<< liftIO (inTc session getDynFlags)
  where
    elements = concatMap (concat . lookupOccEnv (tcg_rdr_env (moduleEnv session)) . ($ wanted)) [mkVarOcc, mkDataOcc]
    written (Qual prefix _) = moduleNameString prefix ++ "." ++ wanted
    written _ = wanted
