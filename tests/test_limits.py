"""Huge matches: exact below the stated limits, and safely given up above them, on a small stack."""

import re

import pytest
from compilers import CHECK, ROOT, run, warnings

# An eighth of the usual C stack, and 4 GB of address space.
CONFINED = ["sh", "-c", 'ulimit -s 1024 && ulimit -v 4194304 && exec "$@"', "sh"]


def limit(file, name):
    return int(re.search(rf"{name}\b.* = ([\d_]+)", (ROOT / file).read_text())[1])


def list_pattern(size):
    return f"f :: [()] -> ()\nf [{', '.join(['()'] * size)}] = ()"


def or_chain(size):
    """Exhaustive, but only by every one of its terms."""
    # Without parentheses GHC itself takes gigabytes to reassociate the operators.
    terms = " || (".join(f"x == {n}" for n in range(size)) + ")" * (size - 1)
    return f"f :: Int -> ()\nf x | {terms} = () | x < 0 = () | x >= {size} = ()"


def nested_cases(depth):
    """The innermost case is exhaustive only by what the outermost one learnt."""
    cases = "".join(f"case x of {{ {n} -> (); _ -> " for n in range(depth - 2))
    return (
        "f :: Bool -> Int -> ()\n"
        f"f b x = case b of {{ False -> (); True -> {cases}case b of {{ True -> () {'}' * depth}"
    )


def check(ghc, folder, declarations):
    """The warnings for these declarations. Those for a small match on either side must survive."""
    source = f"module M where\nsmall True = ()\n{declarations}\nlater True = ()\n"
    (folder / "M.hs").write_text(source)
    output = run(*CONFINED, ghc.plugged, *CHECK, "M.hs", cwd=folder, timeout=120).stderr
    first, *found, last = sorted(warnings(output), key=lambda it: it.line)
    assert (first.line, last.line) == (2, source.count("\n"))
    return found


def test_a_list_pattern_of_10_000_elements(ghc, tmp_path):
    clauses = list_pattern(10_000)
    gap, dead = check(ghc, tmp_path, clauses + "\n" + clauses.splitlines()[1])
    assert (gap.kind, dead.kind) == ("incomplete", "redundant")
    assert "Counterexample: f []" in gap.text
    assert len(gap.text + dead.text) < 2000


def test_a_chain_of_10_000_alternatives(ghc, tmp_path):
    assert check(ghc, tmp_path, or_chain(10_000)) == []


def test_1_000_nested_cases(ghc, tmp_path):
    assert check(ghc, tmp_path, nested_cases(1_000)) == []


@pytest.mark.parametrize(
    "generate, size",
    [
        (list_pattern, limit("rust-core/coverage/src/lib.rs", "MAX_STEPS") // 2 + 1),
        (nested_cases, limit("rust-core/coverage/src/lib.rs", "MAX_NESTING") + 10),
    ],
    ids=["steps", "nesting"],
)
def test_above_a_limit_the_match_is_reported_as_unchecked(system_ghc, tmp_path, generate, size):
    (warning,) = check(system_ghc, tmp_path, generate(size))
    assert (warning.line, warning.kind) == (4, "unchecked")
    assert "above Airtight's limits" in warning.text


def test_a_guard_above_the_limit_is_opaque_and_the_warning_says_so(system_ghc, tmp_path):
    size = limit("ghc-plugin/Airtight/Encode/Core.hs", "maxNodes") // 8
    (warning,) = check(system_ghc, tmp_path, or_chain(size))
    assert (warning.line, warning.kind) == (4, "incomplete")
    assert "not decided within Airtight's budget" in warning.text
    assert "\n    Counterexample" not in warning.text
