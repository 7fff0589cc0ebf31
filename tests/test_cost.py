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
}


def dumped(ghc, folder, source):
    """The warnings for a module, and its dump."""
    path = folder / "M.hs"
    path.write_text(f"{{-# LANGUAGE DeriveGeneric #-}}\nmodule M where\n{source}\n")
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
