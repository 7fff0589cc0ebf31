"""Has GHC check a module of generated functions with the plugin, and run a marked copy of it."""

import json
import re
import shutil
from collections import defaultdict
from pathlib import Path

from compilers import CHECK, option, run

from .syntax import Listing, MarkedListing

# GHCi runs the object code, so the wrapper is all that is needed of a compiler.
RUN = ["-v0", "-w", "-O0", "-fobject-code", "-fpedantic-bottoms", "-ignore-dot-ghci"]


def prepare(ghc, folder):
    """Compiles the modules that all batches share."""
    folder.mkdir()
    for name in ("Small.hs", "Driver.hs"):
        shutil.copy(Path(__file__).with_name(name), folder)
    run(ghc, *RUN, "-e", "return ()", "Driver.hs", cwd=folder)


def as_call(counterexample):
    """Puts `undefined` for each `_` that is not in a literal."""
    literal_or_hole = r"""(?<![\w'])'(\\.[^']*|[^'\\])'|"(\\.|[^"\\])*"|\b_\b"""
    return re.sub(
        literal_or_hole, lambda it: "undefined" if it[0] == "_" else it[0], counterexample
    )


def as_test(counterexample):
    """Turns `x = 1, m = Just _` into an expression that is true of just those values."""
    if counterexample == "any input":
        return "True"
    bindings = [it.split(" = ") for it in re.split(r", (?=\w+ = )", counterexample)]
    return " && ".join(
        f"(case {name} of {{ {value.replace('undefined', '_')} -> True; _ -> False }})"
        for name, value in bindings
    )


class Batch:
    def __init__(self, ghc, folder, functions):
        self.ghc, self.folder, self.functions = ghc, folder, functions
        is_rebound = any(it.is_rebound for it in functions)
        self.imports = sorted({line for it in functions for line in it.imports})
        self.plain = Listing("Generated", [it.name for it in functions], is_rebound, self.imports)
        for function in functions:
            self.plain.add(function)

    def check(self, *options):
        """The plugin's report."""
        (self.folder / "Generated.hs").write_text(self.plain.text())
        flags = option("report=report", *options)
        run(self.ghc, *CHECK, "-outputdir", "checked", *flags, "Generated.hs", cwd=self.folder)
        (path,) = (self.folder / "report").glob("Generated-*.json")
        return json.loads(path.read_text(encoding="utf-8"))

    def execute(self, examples, witnesses, deletions):
        """What happened, for each function and example: a map from an event to an input.

        `examples` are calls by name, `witnesses` are inner counterexamples by their match's mark,
        and `deletions` are, for a function's name, the sets of marks that its variants go without.
        An event is the words that Driver.hs prints, with a match's mark in place of its line.
        """
        tests = {mark: as_test(it) for mark, it in witnesses.items()}
        marked = MarkedListing(tests, self.plain.is_rebound, self.imports)
        actions = []
        for function in self.functions:
            marked.add(function)
            names = [function.name]
            for deleted in deletions.get(function.name, []):
                suffix = "'" * len(names)
                marked.add(function, suffix, deleted)
                names.append(function.name + suffix)
            actions.append(f'sweep "{function.name}" [{", ".join(names)}]')
        actions += [f'example "{name}" ({as_call(call)})' for name, call in examples.items()]
        main = "main :: IO ()\nmain = sequence_\n  [ " + "\n  , ".join(actions) + "\n  ]\n"
        (self.folder / "Main.hs").write_text(marked.text() + main)
        events = defaultdict(dict)
        output = run(self.ghc, *RUN, "-e", "main", "Main.hs", cwd=self.folder, timeout=3600).stdout
        for line in output.splitlines():
            name, event, arguments = line.split("\t")
            words = [word if word.isalpha() else int(word) for word in event.split()]
            if "Unmatched" in words:
                words[-1] = marked.matches[words[-1]][1].mark
            events[name][tuple(words)] = name + arguments
        return events
