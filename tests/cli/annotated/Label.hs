module Label where

label :: String
label = reverse "lebal"
