"""The modules under cases/ carry their verdicts as `-- expect:` comments (model-labelled).

Their full text is kept in snapshots/. To rewrite those: AIRTIGHT_ACCEPT=1 scripts/test -k snapshot
"""

import os
import re
from functools import cache

import pytest
from compilers import CHECK, SYSTEM, TESTS, markers, supports, warnings
from soundness.batch import as_call
from wording import internals

CASES = TESTS / "cases"
MODULES = sorted(CASES.rglob("*.hs"))
FOLDERS = sorted({module.parent for module in MODULES})
pytestmark = pytest.mark.xdist_group("cases")


def name(path):
    return str(path.relative_to(CASES))


@cache
def checked(ghc, folder):
    """One run for a whole folder, since starting GHC costs more than checking a module."""
    files = [module.name for module in sorted(folder.glob("*.hs")) if supports(ghc, module)]
    return warnings(ghc.run(*CHECK, *files, cwd=folder).stderr) if files else []


def warnings_of(ghc, module):
    return [it for it in checked(ghc, module.parent) if it.file == module.name]


@pytest.mark.parametrize("module", MODULES, ids=name)
def test_verdicts(ghc, module):
    if not supports(ghc, module):
        pytest.skip("needs a newer compiler")
    found = warnings_of(ghc, module)
    assert sorted((it.line, it.kind) for it in found) == markers(module)
    assert not [it.text for it in found if "not decided" in it.text]


@pytest.mark.parametrize("folder", [it for it in FOLDERS if it.name != "newer"], ids=name)
def test_snapshot(folder):
    found = sorted(checked(SYSTEM, folder), key=lambda it: (it.file, it.line))
    text = "\n".join(it.text.strip() + "\n" for it in found)
    snapshot = TESTS / "snapshots" / f"{folder.name}.txt"
    if os.environ.get("AIRTIGHT_ACCEPT"):
        snapshot.write_text(text, encoding="utf-8")
    assert text == snapshot.read_text(encoding="utf-8")


@pytest.mark.parametrize("snapshot", sorted(TESTS.glob("snapshots/*.txt")), ids=lambda it: it.name)
def test_no_snapshot_shows_the_compilers_internals(snapshot):
    assert internals(snapshot.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize("folder", FOLDERS, ids=name)
def test_no_message_shows_the_compilers_internals(ghc, folder):
    assert [line for it in checked(ghc, folder) for line in internals(it.text)] == []


def test_a_counterexample_shows_all_that_it_hangs_on(ghc):
    found = warnings_of(ghc, CASES / "reports" / "UnnamedInputs.hs")
    examples = [it.text.strip().splitlines()[-1].strip() for it in found if "a case" in it.text]
    assert examples == [f"Counterexample: {it}" for it in ("b = False", "n = 5", "b = False")]


def crashes(ghc, module, calls):
    """What each call throws when it is pasted into GHCi, with `undefined` for each `_`."""
    thrown = "(\\e -> print (show (e :: E.SomeException)))"
    attempts = []
    for call in calls:
        call = as_call(call)
        attempts += ["-e", f"E.try (E.evaluate ({call})) >>= either {thrown} (const (print ()))"]
    imports = ["-e", "import qualified Control.Exception as E"]
    flags = ["-w", "-XImplicitParams", "-XMagicHash"]
    # GHCi's prompt takes the module's imports, but not its extensions.
    if "OverloadedStrings" in module.read_text(encoding="utf-8"):
        imports += ["-e", ":seti -XOverloadedStrings"]
    return ghc.stock(
        *flags, module.name, *imports, *attempts, cwd=module.parent
    ).stdout.splitlines()


def top_level_counterexamples(module):
    lines = module.read_text(encoding="utf-8").splitlines()
    for warning in warnings_of(SYSTEM, module):
        example = re.search(r"^ +Counterexample: (.*)", warning.text, re.MULTILINE)
        if (
            example
            and "In an equation" in warning.text
            and not lines[warning.line - 1][0].isspace()
        ):
            yield warning.line, example[1]


# GHC 9.0 cannot interpret unboxed tuples and sums.
@pytest.mark.parametrize(
    "folder", [it for it in FOLDERS if it.name not in ("newer", "language")], ids=name
)
def test_counterexamples_crash_in_their_own_match(folder):
    tried = 0
    for module in sorted(folder.glob("*.hs")):
        examples = list(top_level_counterexamples(module))
        thrown = crashes(SYSTEM, module, [call for _, call in examples]) if examples else []
        assert len(thrown) == len(examples)
        for (line, call), message in zip(examples, thrown):
            assert re.search(rf"{module.name}:\(?{line}\b.*Non-exhaustive", message), call
        tried += len(examples)
    assert tried
