{-# LANGUAGE BangPatterns #-}
{-# LANGUAGE ViewPatterns #-}

-- Every right-hand side is (), so whatever a call forces, matching forced.
module Forcing where

data Strict = Strict !Bool Bool deriving (Show)

newtype Wrapped = Wrapped Bool deriving (Show)

f :: Bool -> Bool -> ()
f _ True = ()
f True True = ()
f _ False = ()

first :: (Bool, Bool) -> ()
first (x, _) = ()

berry :: Bool -> Bool -> Bool -> ()
berry True False _ = ()
berry False _ True = ()
berry _ True False = ()

nested :: Maybe (Bool, Maybe Bool) -> ()
nested (Just (True, Just False)) = ()
nested (Just (_, _)) = ()

pairs :: [Bool] -> [Bool] -> ()
pairs [] _ = ()
pairs (_ : True : _) [] = ()
pairs _ _ = ()

banged :: Bool -> Maybe Bool -> Bool -> ()
banged !_ (Just !_) _ = ()
banged _ _ _ = ()

lazy :: (Bool, Bool) -> Wrapped -> ()
lazy ~(True, _) (Wrapped _) = ()

unwrapped :: Wrapped -> Bool -> ()
unwrapped (Wrapped True) False = ()

strictField :: Strict -> ()
strictField (Strict _ _) = ()

guarded :: Int -> Bool -> Bool -> ()
guarded n p q
  | n > 0 && p = ()
  | n < 0 || q = ()
  | otherwise = ()

literal :: Int -> Bool -> ()
literal 0 True = ()
literal _ _ = ()

patternGuard :: Maybe Bool -> Bool -> ()
patternGuard m p
  | Just inner <- m, inner, p = ()
  | otherwise = ()

viewed :: (Bool, Bool) -> Bool -> ()
viewed (snd -> True) True = ()
viewed _ _ = ()

sequenced :: Bool -> Bool -> ()
sequenced p q | p `seq` True = ()

opaque :: [Bool] -> Bool -> ()
opaque xs p | alternates xs = ()
opaque _ _ = ()

alternates :: [Bool] -> Bool
alternates xs = and (zipWith (/=) xs (drop 1 xs))
