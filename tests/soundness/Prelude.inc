-- This starts each generated module, since the plugin looks only into a module's own definitions.
pattern Zero :: (Eq a, Num a) => a
pattern Zero = 0
pattern Positive :: (Ord a, Num a) => a -> a
pattern Positive n <- n@((> 0) -> True)
pattern Halves :: Bits a => a -> Bool -> a
pattern Halves high low <- ((\n -> (shiftR n 1, testBit n 0)) -> (high, low))
pattern Flipped :: (a ~ Bool) => a -> a
pattern Flipped b <- (not -> b) where Flipped b = not b
pattern Coerced :: Coercible a Bool => Bool -> a
pattern Coerced b <- (coerce -> b)
pattern Absent :: Maybe a
pattern Absent = Nothing
pattern Present :: a -> Maybe a
pattern Present x <- Just !x
pattern (:>) :: a -> [a] -> [a]
pattern x :> rest = x : rest
pattern Signal :: Colour -> Mark
pattern Signal {hue} = Flag True hue
pattern Truth :: () => (a ~ Bool) => Tag a
pattern Truth = IsBool

label :: Colour -> String
label colour = case colour of Red -> "red"; Green -> "green"; Blue -> "glacial"
initial :: Colour -> Char
initial colour = case colour of Red -> 'r'; _ -> 'g'
weight :: Colour -> Double
weight colour = case colour of Red -> 0.5; Green -> -1; Blue -> 0 / 0

skewed :: Num a => Integer -> a
skewed n = fromInteger (case n of 0 -> 1; 3 -> 4; _ -> n)
ifThenElse :: Bool -> a -> a -> a
ifThenElse test yes no = case test of True -> yes; False -> no
