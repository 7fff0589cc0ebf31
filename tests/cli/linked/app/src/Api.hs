module Api where

import Core

helper :: String -> Char
helper name = head name

relay :: String -> Char
relay name = reexported name
