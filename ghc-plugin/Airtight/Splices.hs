-- | The code that runs while a module is compiled: in its splices and annotations.
--
-- The type checker's output holds only what that code gave, so it is kept as it goes by.
module Airtight.Splices (note, splicesIn) where

import Airtight.Compat.Syntax (plain)
import Airtight.View (LExpr)
import Data.Dynamic (fromDynamic, toDyn)
import qualified Data.Map.Strict as Map
import Data.Typeable (Proxy (..), TypeRep, typeRep)
import GHC.Hs (GhcTc, LHsExpr)
import GHC.Tc.Utils.Monad (TcGblEnv (tcg_th_state), TcM, getGblEnv, readTcRef, updTcRef)

-- | Last first.
newtype Splices = Splices [LExpr]

note :: LHsExpr GhcTc -> TcM ()
note code = do
  env <- getGblEnv
  earlier <- splicesIn env
  updTcRef (tcg_th_state env) (Map.insert splicesKey (toDyn (Splices (plain code : earlier))))

splicesIn :: TcGblEnv -> TcM [LExpr]
splicesIn env = do
  state <- readTcRef (tcg_th_state env)
  pure $ case fromDynamic =<< Map.lookup splicesKey state of
    Just (Splices code) -> code
    Nothing -> []

splicesKey :: TypeRep
splicesKey = typeRep (Proxy :: Proxy Splices)
