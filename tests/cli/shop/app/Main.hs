import Shop.Price ()

main :: IO ()
main = print (change 1)

change :: Int -> Int
change n
  | n >= 0 = n
  | n > 5 = 5 -- expect: redundant
  | otherwise = 0
