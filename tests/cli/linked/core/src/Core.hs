module Core (exposed, reexported, initial) where

import Api

exposed :: String -> Char
exposed name = head name

initial :: String -> Char
initial name = hidden ('?' : name)
