-- | What it costs to send a parcel. Two of these four functions have a bug.
module Postage (Size (..), size, price, discount, change) where

data Size = Letter | Packet | Parcel deriving (Eq, Show)

-- | Right: every weight in grams has a size.
size :: Int -> Size
size grams
  | grams <= 100 = Letter
  | grams > 100 && grams <= 2000 = Packet
  | grams > 2000 = Parcel

-- | Wrong: it crashes on a packet of exactly 500 grams.
price :: Size -> Int -> Int
price Letter _ = 95
price Packet grams
  | grams < 500 = 270
  | grams > 500 = 450
price Parcel grams = 700 + grams `div` 10

-- | Wrong: nobody ever gets 20 percent off.
discount :: Int -> Int
discount items
  | items >= 10 = 5
  | items >= 100 = 20
  | otherwise = 0

-- | Right: one of the three always holds.
change :: Int -> Int -> String
change paid due
  | paid < due = show (due - paid) ++ " cents to go"
  | paid == due = "thank you"
  | paid > due = show (paid - due) ++ " cents back"
