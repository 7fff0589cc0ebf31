"""The command on cabal and Stack projects, and once installed."""

import fcntl
import json
import os
import re
import shutil
import time

import pytest
from cli.command import (
    AIRTIGHT,
    CLEAN,
    COULD_NOT_CHECK,
    FINDINGS,
    FIXTURES,
    OFFLINE,
    STACK_SETTINGS,
    airtight,
    contents,
    document,
    found,
)
from compilers import BUILD, COMPILERS, ROOT, SYSTEM, markers, run


def place(source, tmp_path):
    """Options that run the command in a copy of a project, for a user who has never run cabal."""
    folder = shutil.copytree(source, tmp_path / "a project")
    names = ["CABAL_DIR", "CABAL_CONFIG", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "AIRTIGHT_CACHE"]
    return {"cwd": folder, "env": {**dict.fromkeys(names, ""), "HOME": str(tmp_path / "home")}}


def marked(folder):
    files = sorted(folder.rglob("*.hs"))
    return [(str(it.relative_to(folder)), *marker) for it in files for marker in markers(it)]


def test_a_project_of_several_packages_and_components(tmp_path):
    there = place(FIXTURES / "shop", tmp_path)
    shop = there["cwd"]
    (shop / "dist-newstyle").mkdir()
    (shop / "dist-newstyle" / "kept").write_text("the user's own build")
    before = contents(shop)
    tests = "--cabal-arg=--enable-tests"

    first = document("check", tests, status=FINDINGS, **there)
    assert found(first) == marked(shop)
    assert first["files"] == sorted(str(it) for it in before if it.suffix == ".hs")
    assert document("check", tests, status=FINDINGS, **there) == first
    assert contents(shop) == before

    traced = document("trace", "--cabal", tests, "src/Shop/Price.hs", status=CLEAN, **there)
    assert traced["files"] == ["src/Shop/Price.hs"]
    assert "discount" in [it["name"] for it in traced["functions"]]

    (shop / "cabal.project").write_text("packages: .\n")
    (shop / "test" / "Main.hs").write_text("main :: IO ()\nmain = absent\n")
    broken = document("check", tests, status=COULD_NOT_CHECK, **there)
    assert broken["files"] == ["app/Main.hs", "internal/Stock.hs", "src/Shop/Price.hs"]
    (error,) = broken["errors"]
    assert "test/Main.hs:2:8: error:" in error and "absent" in error


def test_a_preprocessor_runs_with_the_path_and_the_data_that_cabal_gave_it(tmp_path):
    there = place(FIXTURES / "preprocessed", tmp_path)
    there["env"]["PRIVATE"] = "the user's own variable"
    assert found(document("check", status=FINDINGS, **there)) == marked(there["cwd"])
    records = [it.read_text() for it in (tmp_path / "home").rglob("airtight-unit.json")]
    assert records and not any("PRIVATE" in it for it in records)


def test_a_source_folder_shared_through_dots_or_a_link_is_reported_once(tmp_path):
    there = place(FIXTURES / "sharing", tmp_path)
    expected = marked(there["cwd"])
    (there["cwd"] / "two" / "link").symlink_to("../common")
    report = document("check", status=FINDINGS, **there)
    assert report["files"] == ["common/Common.hs"]
    assert found(report) == expected


def test_a_custom_packages_former_components_are_forgotten(tmp_path):
    there = place(FIXTURES / "custom", tmp_path)
    folder = there["cwd"]
    assert document("check", status=CLEAN, **there)["files"] == ["Kept.hs", "old/Old.hs"]
    (folder / "old").rename(folder / "new")
    description = folder / "custom.cabal"
    description.write_text(description.read_text().replace(" old", " new"))
    assert document("check", status=CLEAN, **there)["files"] == ["Kept.hs", "new/Old.hs"]
    description.write_text(description.read_text() + "  buildable: False\n")
    assert document("check", status=CLEAN, **there)["files"] == ["Kept.hs"]


def test_an_annotation_can_take_its_value_from_a_sibling(ghc, tmp_path):
    there = place(FIXTURES / "annotated", tmp_path)
    before = contents(there["cwd"])
    files = [] if ghc == SYSTEM else ["Annotated.hs"]
    report = document("check", "--ghc", ghc.plugged, *files, status=FINDINGS, **there)
    assert found(report) == marked(there["cwd"])
    assert contents(there["cwd"]) == before


def test_a_stack_project_is_checked_and_audited(tmp_path):
    there = place(FIXTURES / "shop", tmp_path)
    shop = there["cwd"]
    there["env"].update(STACK_ROOT=str(tmp_path / "stack"), CABAL_DIR=str(tmp_path / "cabal"))
    (shop / "cabal.project").unlink()
    (shop / "stack.yaml").write_text(f"{STACK_SETTINGS}packages: [., tools]\n")
    before, expected = contents(shop), marked(shop)

    def offline(*arguments, status):
        words = [*OFFLINE[1:], AIRTIGHT, *arguments, "--format=json", "--stack-arg=--test"]
        return json.loads(airtight(*words, command=OFFLINE[0], status=status, **there).stdout)

    first = offline("check", status=FINDINGS)
    assert found(first) == expected
    assert offline("check", status=FINDINGS) == first
    assert first["files"] == sorted(str(it) for it in before if it.suffix == ".hs")
    assert {
        it: text for it, text in contents(shop).items() if ".stack-work" not in it.parts
    } == before

    (shop / "app").rename(shop / "desk")
    description = shop / "shop.cabal"
    description.write_text(description.read_text().replace("till", "desk").replace("app", "desk"))
    assert found(offline("check", status=FINDINGS)) == marked(shop)

    (shop / "tools/src/Tools.hs").write_text("module Tools where\nf :: [a] -> a\nf xs = head xs\n")
    audited = offline("audit", "--stack", "tools/src/Tools.hs", status=FINDINGS)
    assert audited["files"] == ["tools/src/Tools.hs"]
    assert [(it["subject"], it["verdict"]) for it in audited["obligations"]] == [("head", "fails")]


def test_the_cache_drops_what_is_idle_or_orphaned_unless_it_is_in_use(tmp_path):
    there = place(FIXTURES / "shop" / "tools", tmp_path)
    projects = tmp_path / "home/.cache/airtight/projects"
    here, gone = there["cwd"], tmp_path / "gone"
    others = {"recent": (29, here), "idle": (31, here), "orphan": (0, gone), "busy": (31, gone)}
    for name, (days, origin) in others.items():
        (projects / name).mkdir(parents=True)
        (projects / name / "origin").write_text(str(origin))
        (projects / name / "lock").touch()
        os.utime(projects / name / "lock", (time.time() - days * 86400,) * 2)
    with (projects / "busy/lock").open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        airtight("check", status=FINDINGS, **there)
    (own,) = (it for it in projects.iterdir() if it.name not in others)
    assert {it.name for it in projects.iterdir()} == {own.name, "recent", "busy"}
    assert (own / "origin").read_text() == str(here)


def test_a_dependency_that_cabal_lacks_is_named(tmp_path):
    there = place(FIXTURES / "shop" / "tools", tmp_path)
    description = there["cwd"] / "tools.cabal"
    description.write_text(description.read_text().replace("base", "base, absent-package"))
    assert "absent-package" in airtight("check", status=COULD_NOT_CHECK, **there).stderr


@pytest.mark.skipif(len(COMPILERS) == 1, reason="needs make matrix")
def test_compilers_with_no_ghc_pkg_beside_them(tmp_path):
    there = place(FIXTURES / "shop" / "tools", tmp_path)
    compilers = ["--ghc", COMPILERS[-1].plugged, "--against", BUILD / "stock-ghc-8.8"]
    (module,) = document("compare", *compilers, status=CLEAN, **there)["modules"]
    assert module["rejections"] == [None]
    assert [it["against"][0]["outcome"] for it in module["findings"]] == ["agreed"]


def test_an_installed_tree_can_be_moved_and_needs_nothing_of_the_checkout(tmp_path):
    run(ROOT / "scripts" / "install", tmp_path / "first place")
    prefix = (tmp_path / "first place").rename(tmp_path / "prefix")
    installed = prefix / "bin" / "airtight"
    there = place(FIXTURES / "shop" / "tools", tmp_path)
    # The loader logs every library that any of the processes opens.
    there["env"].update(LD_DEBUG="files", LD_DEBUG_OUTPUT=str(tmp_path / "loader"))
    report = document("check", command=installed, status=FINDINGS, **there)
    assert found(report) == marked(there["cwd"])
    loaded = "".join(it.read_text() for it in tmp_path.glob("loader.*"))
    (engine,) = set(re.findall(r"calling init: (.*libairtight_engine.so)", loaded))
    assert engine.startswith(f"{prefix}/") and f"{ROOT}/" not in loaded
    (home,) = (prefix / "lib" / "airtight").iterdir()
    (registration,) = (home / "package.db").glob("*.conf")
    assert f"{ROOT}/" not in registration.read_text()
