-- | Catching what GHC or the plugin throws, so that it costs a check and not the build.
module Airtight.Fault (attempt) where

import Control.Exception

-- | The result, or the text of a synchronous exception. Ctrl-C still gets through.
attempt :: IO a -> IO (Either String a)
attempt action = either (fmap Left . describe) (pure . Right) =<< synchronous action
  where
    -- Showing an exception can throw another.
    describe failure =
      let text = displayException failure
       in either (const "an exception that cannot be shown") (const text)
            <$> synchronous (evaluate (foldr seq () text))

synchronous :: IO a -> IO (Either SomeException a)
synchronous = tryJust $ \failure -> case fromException failure of
  Just (SomeAsyncException _) -> Nothing
  Nothing -> Just failure
