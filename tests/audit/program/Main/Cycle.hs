module Main.Cycle where

import Main.Early (shown)

data Late = Late [Int]

instance Show Late where
  show (Late xs) = show (head xs) -- audit: throws; crashes: System.Environment.withArgs ["boot"] main

late :: Late
late = Late []

viaBoot :: String
viaBoot = shown
