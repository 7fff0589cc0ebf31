"""Airtight as users get it: built by cabal from a git URL, a tarball or a checkout.

Each of these builds the plugin anew, so each is made once and then put to several uses.
"""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path

import pytest
from compilers import COMPILERS, ROOT, SYSTEM, TESTS, Compiler, markers, run, verdicts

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


def built_project(ghc, home, settings, variables):
    project = Project(ghc, home / "my project", variables)
    shutil.copytree(TESTS / "manners/consumer", project.folder)
    (project.folder / "src").mkdir()
    shutil.copy(SEMANTIC, project.folder / "src")
    (home / "config").write_text(f"store-dir: {home / 'store'}\nlogs-dir: {home / 'logs'}\n")
    (project.folder / "cabal.project").write_text(f"packages: .\n{settings}")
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
def profiled_from_tarball(tmp_path_factory, checkout, cargo_folder):
    home = tmp_path_factory.mktemp("tarball")
    (home / "config").touch()
    sdist = ["sdist", f"--builddir={home / 'dist'}", f"--output-dir={home}"]
    run("cabal", f"--config-file={home / 'config'}", *sdist, cwd=checkout)
    (tarball,) = home.glob("airtight-*.tar.gz")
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
def test_a_missing_prerequisite_gets_one_message(setup_program, checkout, tmp_path, missing):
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
    assert result.stderr.count("To build Airtight, install:") == 1, result.stderr
    assert ("rustup.rs" in result.stderr) == ("cargo" in missing)
    assert ("libz3-dev" in result.stderr) == ("libz3" in missing)
