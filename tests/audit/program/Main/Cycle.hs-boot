module Main.Cycle where

data Late

instance Show Late

late :: Late
