module Shop.Price (price, discount) where

import Stock

price :: Item -> Int
price = \case -- expect: incomplete
  Tea -> 3
  Bun -> 1

discount :: Item -> Int
discount item
  | item == Tea = 1
  | item /= Tea = 0
