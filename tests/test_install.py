"""Airtight as users get it: built by cabal or Stack from a git URL, a tarball or a checkout.

Each of these builds the plugin anew, so each is made once and then put to several uses.
"""

import json
import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from cli.command import AIRTIGHT, OFFLINE, STACK_SETTINGS
from compilers import BUILD, COMPILERS, ROOT, SYSTEM, TESTS, Compiler, markers, run, verdicts

pytestmark = pytest.mark.xdist_group("install")

SEMANTIC = TESTS / "cases/paper/Semantic.hs"
# As in a user's shell: nothing that tells the build where anything of ours is.
BARE = ["env", "-i", f"PATH={os.environ['PATH']}", f"HOME={Path.home()}", "LC_ALL=C.UTF-8"] + [
    f"{name}={os.environ[name]}" for name in ("CARGO_HOME", "RUSTUP_HOME") if name in os.environ
]
# These builds test the packaging, and optimising would triple their cost.
UNOPTIMISED_ENGINE = {"CARGO_PROFILE_RELEASE_OPT_LEVEL": "0"}


@dataclass
class Project:
    """A copy of tests/manners/consumer, with a cabal store of its own and no package index."""

    ghc: Compiler
    folder: Path
    variables: list
    first_build: str = ""

    def cabal(self, *arguments, **options):
        config = f"--config-file={self.folder.parent / 'config'}"
        command = [*self.ghc.enter, *BARE, *self.variables, "cabal", config, *arguments]
        result = run(*command, cwd=self.folder, timeout=1800, **options)
        return result.stdout + result.stderr

    @property
    def executable(self):
        return next(path for path in self.folder.glob("dist-*/**/consumer") if path.is_file())


def new_project(ghc, home, settings, variables):
    project = Project(ghc, home / "my project", variables)
    shutil.copytree(TESTS / "manners/consumer", project.folder)
    (project.folder / "src").mkdir()
    shutil.copy(SEMANTIC, project.folder / "src")
    (home / "config").write_text(f"store-dir: {home / 'store'}\nlogs-dir: {home / 'logs'}\n")
    (project.folder / "cabal.project").write_text(f"packages: .\n{settings}")
    return project


def built_project(ghc, home, settings, variables):
    project = new_project(ghc, home, settings, variables)
    project.first_build = project.cabal("build")
    return project


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A repository of the working tree's tracked files, at a path with a space."""
    folder = tmp_path_factory.mktemp("repository") / "check out"
    for name in run("git", "ls-files", "-z", cwd=ROOT).stdout.split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "--message=Snapshot"]):
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def cargo_folder(tmp_path_factory, checkout):
    """Holds the engine's dependencies, built once."""
    folder = tmp_path_factory.mktemp("cargo")
    build = ["build", "--release", "--locked", "--package", "airtight-engine"]
    run("cargo", *build, "--target-dir", folder, cwd=checkout, env=UNOPTIMISED_ENGINE)
    yield folder
    shutil.rmtree(folder)


def thrifty_project(ghc, home, settings, cargo_folder):
    """Cargo starts from a copy, since what it builds in a newer system may not run in an older."""
    shutil.copytree(cargo_folder, home / "cargo")
    variables = {"CARGO_TARGET_DIR": home / "cargo", **UNOPTIMISED_ENGINE}
    settings += "package *\n  optimization: False\n"
    return built_project(ghc, home, settings, [f"{name}={it}" for name, it in variables.items()])


@pytest.fixture(scope="module", params=COMPILERS, ids=lambda compiler: compiler.version)
def from_git(request, tmp_path_factory, checkout, cargo_folder):
    """The system's compiler gets no variable and no setting beyond the repository."""
    commit = run("git", "rev-parse", "HEAD", cwd=checkout).stdout.strip()
    source = (
        f"source-repository-package\n  type: git\n"
        f"  location: {checkout.as_uri()}\n  tag: {commit}\n"
    )
    home = tmp_path_factory.mktemp("git")
    if request.param == SYSTEM:
        return built_project(SYSTEM, home, source, [])
    return thrifty_project(request.param, home, source, cargo_folder)


@pytest.fixture(scope="module")
def tarball(tmp_path_factory, checkout):
    home = tmp_path_factory.mktemp("sdist")
    (home / "config").touch()
    sdist = ["sdist", f"--builddir={home / 'dist'}", f"--output-dir={home}"]
    run("cabal", f"--config-file={home / 'config'}", *sdist, cwd=checkout)
    (archive,) = home.glob("airtight-*.tar.gz")
    return archive


@pytest.fixture(scope="module")
def profiled_from_tarball(tmp_path_factory, tarball, cargo_folder):
    home = tmp_path_factory.mktemp("tarball")
    settings = f"packages: {tarball}\nprofiling: True\npackage airtight\n  documentation: True\n"
    return thrifty_project(SYSTEM, home, settings, cargo_folder)


def assert_airtight_warned(output):
    assert sorted(set(verdicts(output))) == markers(SEMANTIC), output
    assert "Counterexample: magnitudeBad 0" in output


def test_a_git_url_gives_the_warnings(from_git):
    assert_airtight_warned(from_git.first_build)
    assert verdicts(from_git.first_build) == markers(SEMANTIC)


def test_the_executable_holds_neither_z3_nor_the_engine(from_git):
    enter, executable = from_git.ghc.enter, from_git.executable
    assert run(*enter, executable).stdout == "3\n"
    libraries = run(*enter, "ldd", executable).stdout
    assert "libc.so" in libraries
    assert "z3" not in libraries and "airtight" not in libraries
    contents = executable.read_bytes()
    assert b"airtight_check" not in contents and b"Z3_mk_context" not in contents


def test_a_second_cabal_build_does_nothing(from_git):
    assert "Up to date" in from_git.cabal("build")


def test_cabal_repl(from_git):
    output = from_git.cabal("repl", "lib:consumer", input="magnitude (-41) + 1\n")
    assert_airtight_warned(output)
    assert "42\n" in output


def test_cabal_haddock(from_git):
    # The flag only spares the dependencies, which cabal would build again to document them.
    from_git.cabal("haddock", "--disable-documentation", "lib:consumer")
    (page,) = from_git.folder.glob("dist-*/**/html/consumer/Semantic.html")
    assert "magnitudeBad" in page.read_text(encoding="utf-8")


def test_the_tarball_gives_the_warnings(profiled_from_tarball):
    assert_airtight_warned(profiled_from_tarball.first_build)


def test_the_plugin_has_documentation(profiled_from_tarball):
    (page,) = profiled_from_tarball.folder.parent.glob("store/**/Airtight.html")
    assert "-fplugin-opt" in page.read_text(encoding="utf-8")


def test_a_profiling_build_runs_and_profiles(profiled_from_tarball, tmp_path):
    assert run(profiled_from_tarball.executable, "+RTS", "-p", cwd=tmp_path).stdout == "3\n"
    assert "magnitude" in (tmp_path / "consumer.prof").read_text()


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize(
    "version, supported",
    [(it, True) for it in ("9.0.1", "9.6.1", "9.6.7", "9.10.1")]
    + [(it, False) for it in ("9.2.8", "9.8.4", "9.12.2")],
)
def test_cabal_and_the_command_agree_on_what_is_supported(checkout, tmp_path, version, supported):
    """The system's compiler under another number is enough for the solver."""
    for tool, question, answer in [
        ("ghc", "--numeric-version", version),
        ("ghc-pkg", "--version", f"GHC package manager version {version}"),
    ]:
        lie = f'[ "$1" = {question} ] && echo {answer} && exit'
        script(tmp_path / tool, f'{lie}\nexec {tool} "$@"')
    project = new_project(SYSTEM, tmp_path, "packages: airtight\n", [])
    (project.folder / "airtight").symlink_to(checkout)
    project.cabal("build", "--dry-run", f"--with-compiler={tmp_path / 'ghc'}")
    plan = json.loads((project.folder / "dist-newstyle/cache/plan.json").read_text())
    assert plan["compiler-id"] == f"ghc-{version}"
    (package,) = (it for it in plan["install-plan"] if it["pkg-name"] == "airtight")
    opens_engine = any(it.startswith("unix-") for it in package["components"]["lib"]["depends"])
    assert opens_engine == supported
    refusal = run(AIRTIGHT, "check", "--ghc", tmp_path / "ghc", SEMANTIC, check=False).stderr
    assert ("Airtight supports GHC 9.0, 9.6 and 9.10" not in refusal) == supported


@pytest.mark.skipif(not (BUILD / "stock-ghc-8.8").exists(), reason="needs make matrix")
def test_another_compiler_builds_without_cargo_and_keeps_its_own_checker(tarball, tmp_path):
    ghc = BUILD / "stock-ghc-8.8"
    home = Path(run(ghc, "--print-libdir").stdout.strip())
    libraries = run(ghc, "-e", 'putStr =<< System.Environment.getEnv "LD_LIBRARY_PATH"').stdout
    ghc_pkg = [home / "bin/ghc-pkg", "--global-package-db", home / "package.conf.d"]
    script(tmp_path / "ghc-pkg", f'exec {shlex.join(map(str, ghc_pkg))} "$@"')
    settings = (
        f"packages: {tarball}\nwith-compiler: {ghc}\nwith-hc-pkg: {tmp_path / 'ghc-pkg'}\n"
        "package airtight\n  flags: +strict\n"
        "package consumer\n  ghc-options: -Werror -Wwarn=incomplete-patterns"
        " -Wwarn=overlapping-patterns -fplugin-opt=Airtight:assume=lawful\n"
    )
    path = without({"cargo", "pkg-config"}, tmp_path / "bin")
    variables = [f"PATH={path}", f"HOME={tmp_path}", f"LD_LIBRARY_PATH={libraries}"]
    project = new_project(SYSTEM, tmp_path, settings, variables)
    (project.folder / "src/Second.hs").write_text("module Second where\n")
    description = project.folder / "consumer.cabal"
    description.write_text(description.read_text().replace("  Semantic", "  Semantic, Second"))

    output = project.cabal("build", "lib:consumer")
    assert verdicts(output) == verdicts(Compiler("8.8", ghc, ()).check(SEMANTIC)) != []
    assert output.count("On GHC 8.8 it leaves pattern matches to GHC's own checker.") == 1
    assert not list(tmp_path.rglob("libairtight_engine*"))
    refusal = run(AIRTIGHT, "check", "--ghc", ghc, SEMANTIC, check=False)
    assert refusal.returncode == 2 and "GHC 8.8.4 is not supported" in refusal.stderr


@pytest.mark.skipif(COMPILERS[-1] == SYSTEM, reason="needs make matrix")
def test_the_fallback_passes_werror_and_safe_haskell_on_a_newer_api(tmp_path):
    (tmp_path / "Inferred.hs").write_text("module Inferred where\n")
    (tmp_path / "M.hs").write_text("{-# LANGUAGE Safe #-}\nmodule M where\nimport Inferred ()\n")
    flags = ["-XHaskell2010", "-dynamic", "-Wall", "-Werror", "-package=ghc", "-outputdir=out"]
    flags.append(f"-i{ROOT / 'fallback-plugin'}")
    for name in "Inferred.hs", "M.hs":
        file = tmp_path / name
        file.write_text("{-# OPTIONS_GHC -fplugin=Airtight #-}\n" + file.read_text())
    result = COMPILERS[-1].stock(*flags, "M", cwd=tmp_path)
    assert result.stderr.count("GHC's own checker") == 1


def test_stack_takes_the_package_as_a_git_entry(checkout, cargo_folder, tmp_path):
    folder = new_project(SYSTEM, tmp_path, "", []).folder
    (folder / "cabal.project").unlink()
    commit = run("git", "rev-parse", "HEAD", cwd=checkout).stdout.strip()
    (folder / "stack.yaml").write_text(
        f"{STACK_SETTINGS}extra-deps:\n- git: {checkout.as_uri()}\n  commit: {commit}\n"
        "ghc-options:\n  $everything: -O0\n"
    )
    variables = {"STACK_ROOT": str(tmp_path / "stack"), "CARGO_TARGET_DIR": str(cargo_folder)}
    options = {"cwd": folder, "env": {**variables, **UNOPTIMISED_ENGINE}, "timeout": 1800}
    assert_airtight_warned(run(*OFFLINE, "stack", "build", **options).stderr)

    options["env"]["AIRTIGHT_CACHE"] = str(tmp_path / "cache")
    checked = run(*OFFLINE, AIRTIGHT, "check", check=False, **options)
    assert checked.returncode == 1, checked.stderr
    assert_airtight_warned(checked.stdout)


@pytest.fixture(scope="module")
def workplace(checkout, cargo_folder):
    """The checkout, with the scripts' own cargo folder leading to the shared one."""
    (checkout / "target").symlink_to(cargo_folder)
    with (checkout / ".git/info/exclude").open("a") as ignored:
        ignored.write("/target\n")
    return checkout


def test_the_wrapper_builds_in_a_path_with_a_space(workplace):
    run(workplace / "scripts/build", "ghc", env=UNOPTIMISED_ENGINE, timeout=1800)
    assert_airtight_warned(Compiler(SYSTEM.version, workplace / "build/ghc", ()).check(SEMANTIC))


def test_the_demo_shows_both_checkers_every_time_and_leaves_the_checkout_clean(workplace):
    def demo():
        return run(workplace / "scripts/demo", env=UNOPTIMISED_ENGINE, timeout=1800).stdout

    output = demo()
    _, alone, plugged, crash = output.split("\n=== ")
    size, price, dead_guard, change = 8, 15, 25, 30
    assert verdicts(alone) == [(line, "incomplete") for line in (size, price, change)]
    assert verdicts(plugged) == [(price, "incomplete"), (dead_guard, "redundant")]
    assert "Counterexample: price Packet 500" in plugged
    assert "Non-exhaustive patterns in function price" in crash
    assert demo() == output
    assert run("git", "status", "--porcelain", cwd=workplace).stdout == ""
    assert not list(workplace.glob("examples/*/dist-newstyle"))


def without(programs, folder):
    """A PATH that has all of the system's programs but these."""
    folder.mkdir()
    for program in Path("/usr/bin").iterdir():
        if program.name not in programs:
            (folder / program.name).symlink_to(program)
    return folder


@pytest.fixture(scope="module")
def setup_program(tmp_path_factory, checkout):
    folder = tmp_path_factory.mktemp("setup")
    SYSTEM.stock("-dynamic", "-outputdir", folder, "-o", folder / "Setup", "Setup.hs", cwd=checkout)
    run(folder / "Setup", "configure", f"--builddir={folder}", cwd=checkout)
    return folder / "Setup"


@pytest.mark.parametrize("missing", ["cargo", "libz3", "cargo and libz3"])
def test_a_missing_prerequisite_gets_one_line(setup_program, checkout, tmp_path, missing):
    programs = without({"cargo", "cc", "pkg-config"}, tmp_path / "bin")
    # Setup.hs looks for libz3 with these two, and never gets as far as running cargo.
    finds_z3 = "/bin/false" if "libz3" in missing else "/bin/true"
    (programs / "cc").symlink_to(finds_z3)
    (programs / "pkg-config").symlink_to(finds_z3)
    if "cargo" not in missing:
        (programs / "cargo").symlink_to("/bin/false")
    command = [setup_program, "build", f"--builddir={setup_program.parent}"]
    variables = {"PATH": str(programs), "HOME": str(tmp_path)}
    result = run(*command, cwd=checkout, env=variables, check=False)
    assert result.returncode == 1
    (line,) = result.stderr.splitlines()
    assert line.startswith("To build Airtight, install ")
    assert ("rustup.rs" in result.stderr) == ("cargo" in missing)
    assert ("libz3-dev" in result.stderr) == ("libz3" in missing)
