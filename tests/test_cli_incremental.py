"""A later audit compiles only what an edit affects, and says what a first audit would."""

import os
import re
import shutil

import pytest
from cli.command import CLEAN, COULD_NOT_CHECK, FINDINGS, FIXTURES, Folder, classes, write
from compilers import BUILD, SYSTEM, run

# Notes what GHC prints when it is run for summaries.
WRAPPER = """#!/bin/bash
set -o pipefail
case "$*" in
  *summary=*) echo ran >>'{log}'; '{ghc}' "$@" 2>&1 | tee -a '{log}' ;;
  *) exec '{ghc}' "$@" ;;
esac
"""
SHARE = "share :: Int -> Int\nshare n = n `div` people"
ENTRY = """name: dep
version: 0
id: dep-0
key: dep-0
exposed: True
exposed-modules: Dep
import-dirs: "${pkgroot}/library"
"""


class Watched(Folder):
    def __init__(self, tmp_path, ghc=SYSTEM):
        super().__init__(tmp_path)
        self.log, self.wrapper = tmp_path / "log", tmp_path / "ghc"
        real = shutil.which("ghc") if ghc == SYSTEM else BUILD / f"stock-ghc-{ghc.version}"
        self.wrapper.write_text(WRAPPER.format(log=self.log, ghc=real))
        self.wrapper.chmod(0o755)

    def again(self, *arguments, status):
        """The modules that were compiled, or None if GHC was not run; and the verdicts."""
        self.log.write_text("")
        report = self.document("--ghc", self.wrapper, *arguments, status=status)
        printed = self.log.read_text()
        return set(re.findall(r"Compiling (\S+)", printed)) if printed else None, classes(report)


@pytest.fixture
def folder(tmp_path):
    return Watched(tmp_path)


def test_an_edit_compiles_the_modules_that_it_affects(ghc, tmp_path):
    folder = Watched(tmp_path, ghc)
    write(
        folder.path,
        Base="data Side = L | R deriving Eq\npeople :: Int\npeople = 2",
        Share=f"import Base\n{SHARE}\npick s | s == L = () | s == R = ()",
        Apart="lead :: [a] -> a\nlead xs = head xs",
        Top="import Apart\nimport Share\ntop = (lead [share], pick)",
    )
    compiled, safe = folder.again("Top.hs", status=CLEAN)
    assert compiled == {"Base", "Share", "Apart", "Top"} and set(safe.values()) == {"safe"}
    assert folder.again("Top.hs", status=CLEAN) == (None, safe)

    # With the same size and date, as a file that is moved into place can have.
    before = (folder.path / "Base.hs").stat()
    folder.edit("Base.hs", "= 2", "= 0")
    os.utime(folder.path / "Base.hs", ns=(before.st_atime_ns, before.st_mtime_ns))
    compiled, verdicts = folder.again("--fail-on=unknown", "Top.hs", status=FINDINGS)
    assert compiled == {"Base"} and verdicts["share"] != "safe"

    folder.edit("Share.hs", "`div` people", "`div` 3")
    assert folder.again("Top.hs", status=CLEAN) == ({"Share"}, safe)

    folder.edit("Base.hs", " deriving Eq", "\ninstance Eq Side where _ == _ = False")
    compiled, verdicts = folder.again("--fail-on=unknown", "Top.hs", status=FINDINGS)
    assert "Apart" not in compiled and verdicts["pick"] != "safe"


def test_modules_that_go_come_back_or_take_anothers_place(folder):
    write(folder.path, Top="import Lib\ntop = lead [()]")
    folder.save("lib/Lib.hs", "module Lib where\nlead xs = head xs\n")
    arguments = "Top.hs", "--", "-ilib"
    assert folder.again(*arguments, status=CLEAN)[1] == {"lead": "safe"}
    write(folder.path, Top="")
    assert folder.again(*arguments, status=CLEAN) == ({"Top"}, {})
    write(folder.path, Top="import Lib\ntop = lead [()]")
    assert folder.again(*arguments, status=CLEAN)[1] == {"lead": "safe"}

    write(folder.path, Lib="lead xs = other xs\nother xs = last xs")
    os.utime(folder.path / "Lib.hs", (0, 0))
    assert folder.again(*arguments, status=CLEAN)[1] == {"other": "safe"}
    for name in "Lib.hs", "lib/Lib.hs":
        (folder.path / name).unlink()
    assert folder.again(*arguments, status=COULD_NOT_CHECK)[1] == {}


def test_flags_and_included_files(folder):
    write(
        folder.path,
        A='{-# LANGUAGE CPP #-}\n#include "people.h"\nshare :: Int -> Int\nshare n = div n PEOPLE',
    )
    folder.save("late/people.h", "#ifndef PEOPLE\n#define PEOPLE 2\n#endif\n")
    arguments = "A.hs", "--", "-Iearly", f"-I{folder.path}/late"
    safe, fails = ({"A"}, {"share": "safe"}), ({"A"}, {"share": "fails"})
    assert folder.again(*arguments, "-DPEOPLE=0", status=FINDINGS) == fails
    assert folder.again(*arguments, status=CLEAN) == safe
    assert folder.again(*arguments, status=CLEAN)[0] is None
    folder.edit("late/people.h", "2", "0")
    assert folder.again(*arguments, status=FINDINGS) == fails
    folder.save("early/people.h", "#define PEOPLE 3\n")
    assert folder.again(*arguments, status=CLEAN) == safe


def test_what_a_splice_runs_and_reads(ghc, tmp_path):
    folder = Watched(tmp_path, ghc)
    write(
        folder.path,
        Less="less :: Int\nless = 1",
        Count="import Language.Haskell.TH.Syntax\nimport Less\ncount = do\n"
        '  addDependentFile "people"\n  lift . subtract less . read =<< runIO (readFile "people")',
        A=f"{{-# LANGUAGE TemplateHaskell #-}}\nimport Count\n{SHARE} where people = $count",
    )
    folder.save("people", "2")
    assert folder.again("A.hs", status=CLEAN)[1]["share"] == "safe"
    assert folder.again("A.hs", status=CLEAN)[0] is None
    folder.edit("Less.hs", "= 1", "= 2")
    assert folder.again("A.hs", status=FINDINGS)[1]["share"] == "fails"
    folder.save("people", "3")
    compiled, verdicts = folder.again("--entry=share", "A.hs", status=CLEAN)
    assert compiled == {"A"} and verdicts["share"] == "safe"


def test_a_preprocessor_is_run_every_time(folder):
    write(folder.path, A=f"{{-# OPTIONS_GHC -F -pgmF ./append #-}}\n{SHARE}")
    folder.save("append", '#!/bin/sh\ncat "$2" people >"$3"\n')
    (folder.path / "append").chmod(0o755)
    for people, status in (2, CLEAN), (0, FINDINGS):
        folder.save("people", f"people = {people}\n")
        folder.again("A.hs", status=status)


def test_a_complete_pragma_that_changes_reaches_the_importers(folder):
    synonym = "{-# LANGUAGE PatternSynonyms #-}\nmodule Yes where\npattern Yes = True\n"
    write(folder.path, A="import Yes\nyes = Yes")
    for pragma in "", "{-# COMPLETE Yes #-}", "":
        folder.save("Yes.hs", synonym + pragma)
        assert folder.again("A.hs", status=CLEAN)[0] == {"Yes", "A"}


def test_a_dependency_that_is_rebuilt_in_place(folder):
    def build(text):
        folder.save("dep/Dep.hs", f"module Dep where\ndata T = {text}\n")
        SYSTEM.stock("-this-unit-id=dep-0", "-outputdir=library", "dep/Dep.hs", cwd=folder.path)

    build("K")
    run("ghc-pkg", "init", folder.path / "db")
    run("ghc-pkg", "register", "--package-db", folder.path / "db", "-", input=ENTRY)
    write(folder.path, A="import Dep\nf K = ()")
    folder.env["GHC_PACKAGE_PATH"] = f"{folder.path}/db:"
    assert folder.again("A.hs", status=CLEAN) == ({"A"}, {})
    assert folder.again("A.hs", status=CLEAN) == (None, {})
    build("K | L")
    assert folder.again("--fail-on=unknown", "A.hs", status=FINDINGS)[0] == {"A"}
    run("ghc-pkg", "unregister", "--package-db", folder.path / "db", "dep")
    folder.again("A.hs", status=COULD_NOT_CHECK)


def test_another_plugin_a_damaged_cache_and_none(folder, tmp_path):
    write(folder.path, A=f"{SHARE}\npeople = 2")
    compiled = {"A"}, {"share": "safe"}
    # The plugin beside a copy of the command, whose engine can be changed.
    prefix = tmp_path / "prefix"
    shutil.copytree(BUILD / "lib/airtight/ghc-9.0.2", prefix / "lib/airtight/ghc-9.0.2")
    folder.command = shutil.copy(folder.command, prefix)
    assert folder.again("A.hs", status=CLEAN) == compiled
    assert folder.again("A.hs", status=CLEAN)[0] is None
    next(prefix.rglob("libairtight_engine.so")).touch()
    assert folder.again("A.hs", status=CLEAN) == compiled

    for name in "*.summary.json", "state.json":
        next((tmp_path / "cache").rglob(name)).write_text("{")
        assert folder.again("A.hs", status=CLEAN) == compiled
    assert folder.again("--no-cache", "A.hs", status=CLEAN) == compiled
    folder.env["AIRTIGHT_CACHE"] = str(folder.log / "not a folder")
    assert folder.again("A.hs", status=CLEAN) == compiled


def test_an_edit_in_one_package_leaves_those_that_it_uses_alone(folder):
    shutil.copytree(FIXTURES / "linked", folder.path, dirs_exist_ok=True)
    (folder.wrapper.parent / "ghc-pkg").symlink_to(shutil.which("ghc-pkg"))
    _, verdicts = folder.again(status=FINDINGS)
    assert folder.again(status=FINDINGS) == (None, verdicts)
    folder.edit("app/src/Main.hs", "head name", "last name")
    assert folder.again(status=FINDINGS) == ({"Main"}, verdicts)
    folder.edit("core/src/Core.hs", "'?' : name", "name")
    compiled, verdicts = folder.again(status=FINDINGS)
    assert "Core" in compiled and verdicts["hidden"] == "fails"
