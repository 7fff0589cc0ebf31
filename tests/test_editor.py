"""The plugin in an editor, through a program that takes Haskell Language Server's steps.

For the long session at full length, with its figures:
AIRTIGHT_EDITOR_CHECKS=500 scripts/test tests/test_editor.py -k memory -s
"""

import os
import re

import pytest
from compilers import CHECK, COMPILERS, SYSTEM, TESTS, markers, option, supports, verdicts, warnings
from editor.client import SOURCES, Editor, build
from manners.support import (
    FIXTURES,
    GUARDS,
    MovedPlugin,
    copy_fixture,
    diagnostics,
    plugin_home,
    write_guards,
)

pytestmark = pytest.mark.xdist_group("editor")

PLUGIN = "-fplugin=Airtight"
WARNINGS = [it for it in CHECK if it.startswith(("-w", "-W"))]
CHECKS = int(os.environ.get("AIRTIGHT_EDITOR_CHECKS", "40"))
EDITED = SOURCES / "Edited.hs"


# The server itself does not run on the system's compiler.
@pytest.fixture(
    scope="module", params=[it for it in COMPILERS if it != SYSTEM], ids=lambda it: it.version
)
def ghc(request):
    return request.param


@pytest.fixture(scope="module")
def server(ghc, tmp_path_factory):
    return build(ghc, tmp_path_factory.mktemp("server"))


@pytest.fixture
def start(ghc, server, tmp_path):
    """Starts an editor with a project's flags."""
    editors = []

    def start(*flags, folder=tmp_path, database=plugin_home(ghc) / "package.db"):
        visible = ["-package-db", database, "-plugin-package", "airtight"]
        editors.append(Editor([*server, *visible, *flags], folder, tmp_path / "buffer"))
        return editors[-1]

    yield start
    for editor in editors:
        editor.close()


def test_without_the_plugin_the_editor_shows_ghcs_false_alarm(start, tmp_path):
    expected = write_guards(tmp_path, "M")
    assert verdicts(start("-Wall").check("M.hs")) == [(3, "incomplete"), *expected]


@pytest.mark.parametrize("folder", os.environ.get("AIRTIGHT_EDITOR_CASES", "paper newer").split())
def test_the_editor_shows_what_a_build_does(ghc, start, folder):
    folder = TESTS / "cases" / folder
    files = sorted(it.name for it in folder.glob("*.hs") if supports(ghc, it))
    editor = start(PLUGIN, *WARNINGS, folder=folder)
    shown = [it for file in files for it in warnings(editor.check(file))]
    built = warnings(ghc.run(*CHECK, *files, cwd=folder).stderr)
    assert sorted(it.text.strip() for it in shown) == sorted(it.text.strip() for it in built) != []


def test_the_buffer_counts_and_not_the_file(start, tmp_path):
    expected = write_guards(tmp_path, "M")
    saved = (tmp_path / "M.hs").read_text()
    editor = start(PLUGIN, "-Wall", "-Werror")
    assert verdicts(editor.check("M.hs")) == expected
    assert editor.check("M.hs", saved.replace("n > 0", "n >= 0")) == ""
    (moved,) = diagnostics(editor.check("M.hs", "\n\n" + saved.replace("n > 0", "n /= 7")))
    assert re.match(r"M.hs:7:1: warning: .*\[-Wincomplete-patterns\]", moved)
    assert moved.endswith("Counterexample: holed 7")


def test_pragmas_choose_the_plugin_and_the_warnings(start):
    def shown(*pragmas):
        header = "".join(f"{{-# OPTIONS_GHC {it} #-}} " for it in pragmas)
        return [
            line for line, _ in verdicts(editor.check("M.hs", f"{header}module M where\n{GUARDS}"))
        ]

    editor = start("-Wall")
    assert shown(PLUGIN) == [5]
    assert shown() == [3, 5]
    assert shown(PLUGIN, "-Wno-incomplete-patterns") == []
    assert shown(PLUGIN, *option("oracle=structural")) == [3, 5]
    editor = start(PLUGIN)
    assert shown() == []
    assert shown("-Wall") == [5]
    assert shown("-Wall", PLUGIN) == [5]
    assert shown("-Wall", "-fclear-plugins") == [3, 5]


def test_the_desugarers_other_warnings_stay(start):
    source = (
        "module M where\n"
        'foreign import ccall "abs" magnitude :: Int -> Int\n'
        "backwards :: [Int]\nbackwards = [5 .. 3]\n"
        "many :: Bool -> Bool -> Int\nmany True True = 0\nmany _ False = 1\nmany False _ = 2\n"
    )
    flags = ["-Wall", "-fmax-pmcheck-models=0"]
    stock = diagnostics(start(*flags).check("M.hs", source))
    assert "Enumeration is empty" in stock[0] and any("ran into" in it for it in stock)
    assert diagnostics(start(PLUGIN, *flags).check("M.hs", source)) == stock[:1]


def test_type_errors_and_holes_cost_no_warning_and_add_none(start):
    editor = start(PLUGIN, *WARNINGS, "-Wdeferred-type-errors", "-Wtyped-holes", folder=FIXTURES)
    output = editor.check("Deferred.hs")
    assert verdicts(output) == markers(FIXTURES / "Deferred.hs")
    assert "[-Wdeferred-type-errors]" in output and "[-Wtyped-holes]" in output
    assert "[-Wdeferred-out-of-scope-variables]" not in output


def test_a_gap_in_a_splice_comes_once(start):
    source = (
        "{-# LANGUAGE TemplateHaskell #-}\nmodule M where\nt :: Int\n"
        "t = $(case reverse \"ab\" of ('b' : _) -> [|1|])\n"
    )
    assert verdicts(start(PLUGIN, *WARNINGS).check("M.hs", source)) == [(4, "incomplete")]


def test_a_match_in_a_rewrite_rule_is_still_seen_by_both_checkers(start):
    """One warning would be right, but the desugarer has no hook after the rules."""
    source = (
        "module M where\nf :: Bool -> Int\nf = fromEnum\n"
        '{-# RULES "f" forall b. f b = case b of True -> 1 #-}\n'
    )
    assert verdicts(start(PLUGIN, *WARNINGS).check("M.hs", source)) == [(4, "incomplete")] * 2


def test_no_clause_is_dead_for_a_macros_sake_even_before_it_is_saved(start):
    module = TESTS / "cases/language/Platform.hs"
    editor = start(PLUGIN, *WARNINGS, folder=module.parent)
    assert verdicts(editor.check(module.name)) == markers(module)
    edited = "\n" * 3 + module.read_text() + GUARDS
    assert verdicts(editor.check(module.name, edited)) == [(edited.count("\n"), "incomplete")]


def test_an_import_is_known_by_its_interface_and_not_by_a_discarded_edit(start, tmp_path):
    copy_fixture("derived", tmp_path)
    types = (tmp_path / "Types.hs").read_text()
    derived = types.replace("instance Eq Written where\n  _ == _ = False", "  deriving Eq")
    editor = start(PLUGIN, *WARNINGS)
    editor.check("Types.hs")
    editor.check("Types.hs", derived, request="draft")
    assert verdicts(editor.check("User.hs")) == markers(tmp_path / "User.hs")
    editor.check("Types.hs", derived)
    assert verdicts(editor.check("User.hs")) == []


def test_a_check_that_is_cancelled_while_the_engine_loads_spoils_no_other(ghc, start, tmp_path):
    expected = write_guards(tmp_path, "M")
    slow = MovedPlugin(ghc, tmp_path)
    slow.compile_engine(
        "#include <time.h>\n__attribute__((constructor)) void dawdle(void) {\n"
        "  struct timespec left = {0, 500000000};\n  while (nanosleep(&left, &left)) {}\n}"
    )
    editor = start(PLUGIN, *WARNINGS, database=slow.database)
    editor.cancel("M.hs", None, delay=200_000)
    assert verdicts(editor.check("M.hs")) == expected


def test_memory_is_flat_over_many_checks_and_cancellations(start):
    editor = start(PLUGIN, *WARNINGS, folder=SOURCES)

    def session(numbers):
        """Checks an edit for each number, and cancels one before every other. Counts those hit."""
        stopped = 0
        for number in numbers:
            text = EDITED.read_text().replace("1000", str(number))
            if number % 2:
                stopped += editor.cancel(EDITED.name, text, editor.spent * (number % 20) / 20)
            (warning,) = warnings(editor.check(EDITED.name, text))
            assert warning.text.strip().endswith(f"Counterexample: holed {number}")
        return stopped

    session(range(10))
    before = editor.holdings()
    stopped = session(range(10, 10 + CHECKS))
    after = editor.holdings()
    print(f"\n{CHECKS} checks, and {stopped} cancelled inside the plugin\n{before}\n{after}")
    assert stopped > 0
    assert after.haskell_bytes - before.haskell_bytes < 100_000
    assert after.c_bytes - before.c_bytes < 100_000
    assert after.files == before.files
