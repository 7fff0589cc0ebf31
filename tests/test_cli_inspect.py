"""`airtight evaluatedness` and `airtight trace`."""

import ast
import re
from collections import Counter

from cli.command import CLEAN, FIXTURES, PAPER, airtight, document, write
from compilers import run

FORCING = FIXTURES / "Forcing.hs"


def shown(subcommand, file, function):
    """The lines between a function's heading and the legend, with single spaces."""
    text = airtight(subcommand, file, function, status=CLEAN).stdout
    blocks = text.split("\n\n")[1:-1]
    return [" ".join(line.split()) for block in blocks for line in block.splitlines()]


def test_the_papers_examples():
    assert shown("evaluatedness", FORCING, "f") == [
        *["f a b", "a: _", "b: b forces b"],
        *["f a False", "a: a forces a", "False: False"],
    ]
    assert shown("evaluatedness", FORCING, "first") == ["first a", "a: a forces a"]


def test_what_is_lazy_or_unsure_is_said():
    assert shown("evaluatedness", FORCING, "opaque")[1:] == [
        "xs: xs? may force xs, and perhaps what is inside it",
        "p: _",
        "Never forced: p (argument 2)",
    ]


def test_the_trace_explains_an_inaccessible_clause():
    assert shown("trace", PAPER / "Structural.hs", "pick") == [
        "At first every input is uncovered: pick a b",
        "line 12: pick _ True",
        *["covered pick a True", "divergent pick a b where b is ⊥", "uncovered pick a False"],
        "line 13: pick True True",
        *["covered nothing", "divergent pick a False where a is ⊥", "uncovered pick a False"],
        "Inaccessible: it covers nothing, but deleting it could change what is evaluated.",
        "line 14: pick _ False",
        *["covered pick a False", "divergent nothing", "uncovered nothing"],
        "Exhaustive: nothing is left uncovered.",
    ]


def test_the_trace_shows_term_and_type_constraints():
    assert shown("trace", PAPER / "Semantic.hs", "magnitudeBad")[-3:] == [
        "uncovered magnitudeBad n where n == 0",
        "Incomplete: what is still uncovered matches no clause.",
        "Counterexample: magnitudeBad 0",
    ]
    (dot,) = document("trace", PAPER / "Structural.hs", "dot", status=CLEAN)["functions"]
    assert "n ~ Zero" in dot["trace"][0]["covered"]["rows"][0]["types"]
    assert dot["trace"][1]["uncovered"] == {"rows": [], "cut": False}


def test_an_operator_of_the_named_file_alone(tmp_path):
    operator = "(<+>) :: Bool -> Bool -> ()\nTrue <+> _ = ()"
    write(tmp_path, A="import B ()\n" + operator, B=operator)
    lines = shown("evaluatedness", tmp_path / "A.hs", "(<+>)")
    assert lines == ["(<+>) a b", "a: a forces a", "b: _", "Never forced: b (argument 2)"]


def nest(patterns):
    return "".join(f"({it}, " for it in patterns) + "()" + ")" * len(patterns)


def claim(forcing):
    """Haskell that picks the forced part out of arguments that have the claim's shape."""
    shape = forcing["shape"]
    guards = [re.sub(r"(.*) is (.*)", r"\2 <- \1", it) for it in shape["terms"]] or ["True"]
    fitting = f"{nest(shape['patterns'])} | {', '.join(guards)} -> Just {forcing['forced']}"
    return f"picked . \\case {{ {fitting}; _ -> Nothing }}"


def test_every_claim_holds_when_the_function_is_run(tmp_path):
    report = document("evaluatedness", FORCING, status=CLEAN)
    # That one is there to be called from a guard, and forces on its right-hand side.
    functions = {it["name"]: it for it in report["functions"] if it["name"] != "alternates"}
    program = ["import Forcing", "import Holes", "main = do"]
    for name, it in functions.items():
        call = f"\\{nest(it['arguments'])} -> Forcing.{name} {' '.join(it['arguments'])}"
        claims = ", ".join(map(claim, it["evaluatedness"]))
        program.append(f'  trial "{name}" ({call}) [{claims}] inputs')
    (tmp_path / "Main.hs").write_text("\n".join(program) + "\n")
    output = run("ghc", "-w", "-XLambdaCase", f"-i{FIXTURES}", "-e", "main", tmp_path / "Main.hs")

    tried, exercised = Counter(), set()
    for name, diverged, picks in map(ast.literal_eval, output.stdout.splitlines()):
        forcings = functions[name]["evaluatedness"]
        must = may = False
        for index, (forcing, (is_hole, holds_hole)) in enumerate(zip(forcings, picks)):
            must |= is_hole and forcing["certain"]
            may |= is_hole or (holds_hole and forcing["deep"])
            if is_hole:
                exercised.add((name, index))
        assert must <= diverged <= may, (name, picks)
        # Only an opaque call excuses a hedge.
        assert must == may or name == "opaque", (name, picks)
        tried[name, diverged] += 1

    assert {name for name, _ in tried} == set(
        re.findall(r"(?m)^(\w+) ::.*\(\)$", FORCING.read_text())
    )
    assert len(exercised) == sum(len(it["evaluatedness"]) for it in functions.values())
    assert tried["lazy", False] and not tried["lazy", True]
