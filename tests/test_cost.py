"""What keeps the plugin cheap on ordinary code, counted in things that no clock affects."""

import json
import re

import pytest
from compilers import CHECK, option, verdicts

ORDINARY = """
data Tree# a = Leaf# | Node# {left# :: Tree# a, item# :: a, right# :: Tree# a}

insert# :: Ord a => a -> Tree# a -> Tree# a
insert# x Leaf# = Node# Leaf# x Leaf#
insert# x tree@(Node# l y r)
  | x < y = tree {left# = insert# x l}
  | otherwise = case r of
      Leaf# -> Node# l y (Node# Leaf# x Leaf#)
      _ -> Node# l y (insert# x r)

split# :: Int -> [a] -> String
split# n xs = show (length front) ++ " and " ++ show (length back)
  where
    (front, back) = splitAt n xs
"""
WITHOUT_Z3 = {
    "a sum that overflows": "f :: Int -> Int -> ()\n"
    "f i n | i >= n = () | i + 1 >= n = () | i + 2 < n = () | i + 3 < n = () | otherwise = ()",
    "a large multiple": "f :: Word -> ()\n"
    "f w | w < 2 ^ 48 = () | w `mod` 65536 /= 0 = () | even (w `div` 65536) = () | otherwise = ()",
    "a length out of bounds": "f :: [a] -> ()\n"
    "f xs | length xs >= 8 = case xs of { _ : _ -> () } | otherwise = ()",
    "the slots of a hash trie": "f :: Word -> Word -> Word -> Int -> ()\n"
    "f used h k s | used .&. slot h == 0 = () | slot h == slot k = ()\n"
    "  | popCount (used .&. (slot h - 1)) > 9 = () | otherwise = ()\n"
    "  where slot w = bit (fromIntegral (w `unsafeShiftR` s .&. 31)) :: Word",
    "a numerical method": "f :: Double -> Double -> Double -> ()\n"
    "f a b x | a <= 1 || b <= 1 || x <= 0 || x >= 1 = ()\n"
    "  | step > 40 && step < 90 = () | min 1 (step * a / b) < x - 3 = () | otherwise = ()\n"
    "  where step = ((a - 1) / x - (b - 1) / (1 - x)) / (a + b)",
}


def dumped(ghc, folder, source):
    """The warnings for a module, and its dump."""
    path = folder / "M.hs"
    path.write_text(
        f"{{-# LANGUAGE DeriveGeneric #-}}\nmodule M where\nimport Data.Bits\n{source}\n"
    )
    output = ghc.check(path, *option("dump=dumps"))
    (dump,) = (folder / "dumps").iterdir()
    return verdicts(output), json.loads(dump.read_text(encoding="utf-8"))


def test_it_allocates_less_than_the_checker_that_it_replaces(ghc, tmp_path):
    copies = (ORDINARY.replace("#", str(number)) for number in range(300))
    (tmp_path / "M.hs").write_text("module M where\n" + "".join(copies))

    def allocated(compiler):
        output = compiler(*CHECK, "M.hs", "+RTS", "-t", "-RTS", cwd=tmp_path).stderr
        return int(re.search(r"<<ghc: (\d+) bytes", output)[1])

    assert allocated(ghc.run) < allocated(ghc.stock)


def test_ghc_does_not_hash_the_libraries_that_the_plugin_links(ghc, tmp_path):
    (tmp_path / "M.hs").write_text("module M where\n")
    ghc.run("-c", "M.hs", cwd=tmp_path)
    interface = ghc.stock("--show-iface", "M.hi", cwd=tmp_path).stdout
    assert "plugin_hash" in interface and "libHS" not in interface


@pytest.mark.parametrize("source", WITHOUT_Z3.values(), ids=WITHOUT_Z3)
def test_common_arithmetic_makes_no_z3_context(ghc, tmp_path, source):
    found, dump = dumped(ghc, tmp_path, source)
    stats = dump["report"]["stats"]
    assert (found, stats["z3_contexts"], stats["undecided"]) == ([], 0, 0)
    assert stats["settled_by_values"] > 0


def test_z3_is_given_each_shared_part_once(ghc, tmp_path):
    """Expanding them at each use would take it so long that this never finished."""
    cases = "".join(f"if n == {it} then x `div` {it + 2} else " for it in range(300))
    source = f"f :: Int -> Integer -> ()\nf n x | x < 0 = () | ({cases}x) <= x = ()"
    found, dump = dumped(ghc, tmp_path, source)
    assert (found, dump["report"]["stats"]["matches_reaching_z3"]) == ([], 1)


@pytest.mark.parametrize(
    "function",
    ["f n | odd' n = () | otherwise = ()\n{}", "f n | odd' n = () | otherwise = () where {}"],
    ids=["top-level", "local"],
)
def test_a_recursive_function_is_not_desugared(ghc, tmp_path, function):
    def questions(body):
        source = "f :: Int -> ()\n" + function.format(f"odd' k = {body}")
        return dumped(ghc, tmp_path, source)[1]["answers"]

    # The first word of a question about a term is 1.
    recursive, plain = (
        sum(question[0] == 1 for question, _ in questions(body))
        for body in ("odd' (k - 2 :: Int) :: Bool", "odd (k - 2 :: Int)")
    )
    assert (recursive, plain) == (0, 1)
