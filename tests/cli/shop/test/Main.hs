main :: IO ()
main = print (paid True)

paid :: Bool -> Int
paid True = 1 -- expect: incomplete
