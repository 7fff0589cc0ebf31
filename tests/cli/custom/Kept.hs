module Kept where
