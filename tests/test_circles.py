"""The check in `make lint` that no modules of a crate import each other."""

import pytest
from compilers import ROOT, run

ONE_WAY = {"a.rs": "use crate::b::B;\npub struct A;\n", "b.rs": "pub struct B;\n"}


def check(folder, files):
    for name, code in files.items():
        (folder / "src" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "src" / name).write_text(code)
    return run(ROOT / "scripts/circles.py", folder, check=False)


@pytest.mark.parametrize(
    "root, way_back",
    [
        ("", "use crate::a::A;"),
        ("", "use super::{\n    a::{self as other},\n};"),
        ("", "fn f() -> crate::a::A {}"),
        ("", "use crate::a::*;"),
        ("pub use a::A;", "use crate::A;"),
        ("pub use a::A as Other;", "fn f() { crate::Other::new() }"),
        ("pub use a::*;", "use crate::A;"),
        ("use self::a::A;", "use super::*;\nfn f(_: A) {}"),
        ("", "#[cfg(test)]\nmod tests {\n}\nuse crate::a::A;"),
    ],
)
def test_a_circle_fails_however_it_is_written(tmp_path, root, way_back):
    result = check(tmp_path, {**ONE_WAY, "lib.rs": root, "b.rs": f"pub struct B;\n{way_back}\n"})
    assert result.returncode == 1
    assert result.stderr.endswith(("a -> b -> a\n", "b -> a -> b\n"))


def test_a_circle_may_run_through_children(tmp_path):
    files = {"lib.rs": "", "c/mod.rs": "pub struct C;", "c/d.rs": "use super::super::a::A;"}
    result = check(tmp_path, {**ONE_WAY, **files, "b.rs": "use crate::c::C;\npub struct B;"})
    assert result.returncode == 1 and "c -> a" in result.stderr


@pytest.mark.parametrize(
    "code",
    [
        "use crate::Root;",
        "use super::*;\nfn f(_: Root) {}",
        "use anyhow::anyhow;\nuse other::a::A;",
        "// use crate::a::A;",
        "#[cfg(test)]\nmod tests {\n    use crate::a::A;\n}",
    ],
)
def test_parents_other_crates_comments_and_tests_make_no_circle(tmp_path, code):
    root = "pub use a::A;\npub struct Root;"
    result = check(tmp_path, {**ONE_WAY, "lib.rs": root, "b.rs": f"pub struct B;\n{code}\n"})
    assert (result.returncode, result.stderr) == (0, "")


def test_a_folder_without_a_crate_fails(tmp_path):
    assert check(tmp_path, {}).stderr == "there is no crate here\n"
