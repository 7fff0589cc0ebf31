-- Runs of strings long enough to be walked as a trie get the verdicts that short ones do.
module Tables where

gap :: String -> Int
gap "" = 0 -- expect: incomplete; crashes: gap "e"
gap "a" = 1; gap "ab" = 1; gap "abc" = 1; gap "abd" = 1; gap "b" = 1; gap "ba" = 1
gap "if" = 1; gap "in" = 1; gap "int" = 1; gap "into" = 1; gap "let" = 1; gap "do" = 1
gap "done" = 1; gap "case" = 1; gap "cast" = 1; gap "of" = 1; gap "on" = 1; gap "or" = 1
gap "not" = 1; gap "no" = 1; gap "nor" = 1; gap "the" = 1; gap "then" = 1; gap "them" = 1

after :: String -> Int
after "a" = 1; after "ab" = 1; after "abc" = 1; after "abd" = 1; after "b" = 1; after "ba" = 1
after "if" = 1; after "in" = 1; after "int" = 1; after "into" = 1; after "let" = 1; after "do" = 1
after "done" = 1; after "case" = 1; after "cast" = 1; after "of" = 1; after "on" = 1; after "or" = 1
after "not" = 1; after "no" = 1; after "nor" = 1; after "the" = 1; after "then" = 1; after "them" = 1
after "int" = 2 -- expect: redundant
after ['d', 'o'] = 3 -- expect: redundant
after "don" = 4
after s
  | s == "then" = 5 -- expect: redundant
  | null s = 6
  | otherwise = 7

before :: String -> Int
before ('x' : _) = 0
before "a" = 1; before "ab" = 1; before "abc" = 1; before "abd" = 1; before "b" = 1; before "ba" = 1
before "if" = 1; before "in" = 1; before "int" = 1; before "into" = 1; before "let" = 1; before "do" = 1
before "done" = 1; before "case" = 1; before "cast" = 1; before "of" = 1; before "on" = 1; before "or" = 1
before "not" = 1; before "no" = 1; before "nor" = 1; before "the" = 1; before "then" = 1; before "them" = 1
before "xor" = 2 -- expect: redundant
before _ = 3
