#!/usr/bin/env python3
"""Fails if the modules of a Rust crate import each other in a circle: circles.py FOLDER...

Each folder is searched for crates. A module may use its ancestors and its descendants. Any other
use is an edge between two siblings, those under which the two modules lie. A name belongs to the
module that defines it, so a re-export hides nothing. Calls of methods are not seen.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

Name = tuple[str, ...]

DEFINITION = r"\b(?:const(?! fn)|enum|fn|static|struct|trait|type) (\w+)"
INLINE_TESTS = r"(?ms)^#\[cfg\(test\)\]\nmod \w+ \{$.*?^\}$"


def expanded(tree: str) -> Iterator[tuple[str, Name]]:
    """Each name that a tree such as `a::{b as c, d::*}` brings into scope, with its path."""
    prefixes: list[Name] = [()]
    path: Name = ()
    name = ""
    for token in [*re.findall(r"as \w+|\w+|[{},*]", tree), ","]:
        if token == "{":
            prefixes.append(prefixes[-1] + path)
            path = ()
        elif token in ",}":
            if path:
                whole = tuple(it for it in prefixes[-1] + path if it != "self")
                yield name or whole[-1], whole
            if token == "}":
                prefixes.pop()
            path, name = (), ""
        elif token.startswith("as "):
            name = token.removeprefix("as ")
        else:
            path += (token,)


class Crate:
    def __init__(self, source: Path) -> None:
        self.code: dict[Name, str] = {}
        for file in sorted(source.rglob("*.rs")):
            name = file.relative_to(source).with_suffix("").parts
            is_folder = name[-1] == "mod" or name in (("lib",), ("main",))
            code = re.sub(INLINE_TESTS, "", file.read_text(encoding="utf-8"))
            self.code[name[:-1] if is_folder else name] = re.sub("//.*", "", code)
        self.imports = {
            module: [
                item
                for tree in re.findall(r"(?m)^\s*(?:pub\S* )?use ([^;]+);", code)
                for item in expanded(tree)
            ]
            for module, code in self.code.items()
        }

    def lookup(self, module: Name, name: str, seen: frozenset[Name]) -> Name | None:
        """Where a name that is in scope in a module is defined, if in this crate."""
        own = (*module, name)
        if own in seen or module not in self.code:
            return None
        if own in self.code or name in re.findall(DEFINITION, self.code[module]):
            return own
        for given, path in self.imports[module]:
            if given in (name, "*"):
                wanted = (*path[:-1], name) if given == "*" else path
                if found := self.resolve(module, wanted, seen | {own}):
                    return found
        return None

    def resolve(self, module: Name, path: Name, seen: frozenset[Name] = frozenset()) -> Name | None:
        """The module or the item of this crate that a path leads to, or into."""
        for part in path:
            if module not in self.code or part in ("self", "*"):
                continue
            steps = {"crate": (), "super": module[:-1]}
            found = steps[part] if part in steps else self.lookup(module, part, seen)
            if found is None:
                return None
            module = found
        return module

    def paths(self, module: Name) -> set[Name]:
        """All that a module may be naming. Any word could have come in with a `*`."""
        written = re.findall(r"\w+(?:::\w+)+", self.code[module])
        paths = {path for _, path in self.imports[module]}
        for glob in [it for it in paths if it[-1] == "*"]:
            words = re.findall(r"(?<![.:\w])[A-Z]\w*|(?<![.:\w])\w+(?=\()", self.code[module])
            paths |= {(*glob[:-1], word) for word in words}
        return paths | {tuple(it.split("::")) for it in written}

    def edges(self) -> dict[Name, set[Name]]:
        graph = defaultdict(set)
        for module in self.code:
            for path in self.paths(module):
                used = self.resolve(module, path) or ()
                fork = next((at for at, it in enumerate(zip(module, used), 1) if it[0] != it[1]), 0)
                if fork and used[:fork] in self.code:
                    graph[module[:fork]].add(used[:fork])
        return graph


def main() -> None:
    sources = [it for folder in sys.argv[1:] for it in sorted(Path(folder).rglob("src"))]
    faults = [] if sources else ["there is no crate here"]
    for source in sources:
        try:
            TopologicalSorter(Crate(source).edges()).prepare()
        except CycleError as error:
            circle = " -> ".join("::".join(it) for it in reversed(error.args[1]))
            faults.append(f"{source}: modules import each other in a circle: {circle}")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
