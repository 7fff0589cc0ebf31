module Api where

reexported :: String -> Char
reexported name = last name

hidden :: String -> Char
hidden name = head name

unused :: String -> Char
unused name = head name
