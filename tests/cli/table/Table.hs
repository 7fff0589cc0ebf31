module Table where

first :: [a] -> a
first rows = head rows

final :: [a] -> a
final rows = last rows

rest :: [a] -> [a]
rest rows = tail rows

spare :: [a] -> [a]
spare rows = init rows
