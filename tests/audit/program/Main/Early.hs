module Main.Early where

import {-# SOURCE #-} Main.Cycle

shown :: String
shown = show late
