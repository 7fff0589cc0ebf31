main :: IO ()
main = print . paid . null =<< getLine

paid :: Bool -> Int
paid True = 1 -- expect: incomplete
