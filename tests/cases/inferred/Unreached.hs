-- A match that never runs cannot fail, but that proves nothing of it.
module Unreached (idle, stubbed, defensive) where

unused :: Maybe Int -> Int
unused (Just n) = n -- expect: incomplete; crashes: unused Nothing

idle :: Maybe Int -> Int
idle m = 0
  where
    Just n = m -- expect: incomplete
    local (Just k) = k -- expect: incomplete

stubbed :: Int
stubbed = helper (later 1)
  where
    helper (Just n) = n -- expect: incomplete
    later :: Int -> Maybe Int
    later n = if n > 0 then later (n - 1) else undefined

-- No caller passes [], and its clause is still no mistake.
defensive :: Int -> Int
defensive n = first [n]
  where
    first [] = 0
    first (x : _) = x
