"""An importing module knows derived instances and COMPLETE pragmas, however it is built."""

import pytest
from compilers import markers, run, verdicts
from manners.support import FIXTURES, WARN, copy_fixture

EXPECTED = markers(FIXTURES / "derived/User.hs")
UNINFORMED = [(6, "incomplete"), *EXPECTED, (12, "incomplete")]
ENTRY = """name: types
version: 0
id: types-0
key: types-0
exposed: True
exposed-modules: Types
import-dirs: ${pkgroot}/library
"""


@pytest.fixture
def folder(tmp_path):
    copy_fixture("derived", tmp_path)
    return tmp_path


@pytest.mark.parametrize("mode", ["-O0", "-O", "-fno-code", "-e return()"])
def test_in_one_run(ghc, folder, mode):
    assert verdicts(ghc.run(*mode.split(), *WARN, "User.hs", cwd=folder).stderr) == EXPECTED


@pytest.mark.parametrize("mode", ["--make", "-c", "-c -O"])
def test_from_the_interface_of_an_earlier_run(ghc, folder, mode):
    ghc.run(*mode.split(), *WARN, "Types.hs", cwd=folder)
    result = ghc.run(*mode.split(), *WARN, "User.hs", cwd=folder)
    assert "Compiling Types" not in result.stdout
    assert verdicts(result.stderr) == EXPECTED


def test_from_an_interface_written_without_code(ghc, folder):
    """An editor keeps these between sessions."""
    for module in ("Types", "User"):
        result = ghc.run("-fno-code", "-fwrite-interface", *WARN, module, cwd=folder)
    assert "Compiling Types" not in result.stdout
    assert verdicts(result.stderr) == EXPECTED


def check_against_package(ghc, folder, compile_with):
    """The warnings for User, with Types in a package that was built with no warning on."""
    compile_with("-w", "-this-unit-id", "types-0", "-outputdir", "library", "Types", cwd=folder)
    run(*ghc.enter, "ghc-pkg", "init", folder / "db")
    run(*ghc.enter, "ghc-pkg", "register", "--package-db", folder / "db", "-", input=ENTRY)
    return verdicts(ghc.check(folder / "User.hs", "-i", "-package-db", "db"))


def test_across_packages(ghc, folder):
    assert check_against_package(ghc, folder, ghc.run) == EXPECTED


def test_nothing_is_assumed_of_a_package_built_without_the_plugin(ghc, folder):
    assert check_against_package(ghc, folder, ghc.stock) == UNINFORMED
