-- | Marks the terms that the C preprocessor chose, and that another platform may have otherwise.
--
-- GHC keeps no trace of a macro, so the source is compared with the preprocessor's output. In
-- doubt a term is marked, which can only cost a warning of a dead clause.
module Airtight.Configuration (Configuration, configurationOf, markUse, markDefinition, markAlways, marked) where

import qualified Airtight.Compat as Compat
import Airtight.Compat.Ghc
import Airtight.Fault (attempt)
import Airtight.Tree (Term)
import Data.ByteString.Char8 (ByteString)
import qualified Data.ByteString.Char8 as Bytes
import Data.ByteString.Internal (fromForeignPtr)
import Data.Char (isSpace)
import Data.IORef
import Data.IntSet (IntSet)
import qualified Data.IntSet as IntSet
import Data.Set (Set)
import qualified Data.Set as Set
import GHC.Data.StringBuffer (StringBuffer (StringBuffer))
import qualified GHC.LanguageExtensions as Extension
import System.IO.Unsafe (unsafeInterleaveIO)

data Configuration
  = Unpreprocessed
  | -- | The source is an editor's buffer, which a plugin cannot read. Any term may hold a macro.
    Unsaved
  | -- | The lines of the output, and the source files that have been compared with it.
    Preprocessed (Set ByteString) (IORef [(FastString, Maybe File)])

data File = File
  { -- | The directives, and the lines that hold a macro.
    rewritten :: IntSet,
    -- | The lines under an @#if@.
    conditional :: IntSet
  }

configurationOf :: ModSummary -> IO Configuration
configurationOf summary
  | xopt Extension.Cpp (ms_hspp_opts summary) = do
    saved <- attempt (and <$> traverse (Compat.isSourceOf summary) (ml_hs_file (ms_location summary)))
    if saved == Right True
      then Preprocessed <$> unsafeInterleaveIO (foldMap Set.fromList <$> output) <*> newIORef []
      else pure Unsaved
  | otherwise = pure Unpreprocessed
  where
    -- An editor keeps the output in memory alone, and names the source in its place.
    output = case ms_hspp_buf summary of
      Just (StringBuffer bytes size start) -> pure (Just (rows (fromForeignPtr bytes start (size - start))))
      Nothing -> linesOf (ms_hspp_file summary)

-- | For a guard or a scrutinee. An @#if@ around it holds the rest of its match too, and so does not count.
markUse :: Configuration -> SrcSpan -> Term -> Term
markUse = mark [rewritten]

markDefinition :: Configuration -> SrcSpan -> Term -> Term
markDefinition = mark [rewritten, conditional]

mark :: [File -> IntSet] -> Configuration -> SrcSpan -> Term -> Term
mark kinds (Preprocessed output files) (RealSrcSpan place _) value = do
  file <- liftIO (compared output files (srcSpanFile place))
  let touches = any (<= srcSpanEndLine place) . IntSet.lookupGE (srcSpanStartLine place)
  if all (\it -> any (touches . ($ it)) kinds) file then markAlways value else value
mark _ Unsaved _ value = markAlways value
mark _ _ _ value = value

markAlways :: Term -> Term
markAlways = fmap (App (Var marker))

-- | The term under a mark.
marked :: CoreExpr -> Maybe CoreExpr
marked (App (Var name) inner) | name == marker = Just inner
marked _ = Nothing

marker :: Id
marker = mkTemplateLocal 0 unitTy

compared :: Set ByteString -> IORef [(FastString, Maybe File)] -> FastString -> IO (Maybe File)
compared output files name = maybe first pure . lookup name =<< readIORef files
  where
    first = do
      file <- fmap (compareWith output) <$> linesOf (unpackFS name)
      file <$ modifyIORef' files ((name, file) :)

compareWith :: Set ByteString -> [ByteString] -> File
compareWith output source =
  File (numbers (map (`Set.notMember` output) source)) (numbers (map (> 0) (scanl deeper 0 source)))
  where
    numbers flags = IntSet.fromDistinctAscList [number | (number, True) <- zip [1 ..] flags]
    deeper :: Int -> ByteString -> Int
    deeper depth row = case fmap (Bytes.dropWhile isSpace) <$> Bytes.uncons row of
      Just ('#', directive)
        | Bytes.pack "if" `Bytes.isPrefixOf` directive -> depth + 1
        | Bytes.pack "endif" `Bytes.isPrefixOf` directive -> depth - 1
      _ -> depth

linesOf :: FilePath -> IO (Maybe [ByteString])
linesOf path = either (const Nothing) (Just . rows) <$> attempt (Bytes.readFile path)

-- | Without the margins, which literate source and line endings change.
rows :: ByteString -> [ByteString]
rows = map trim . Bytes.lines
  where
    trim = fst . Bytes.spanEnd isSpace . Bytes.dropWhile (\it -> isSpace it || it == '>')
