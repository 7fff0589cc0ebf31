"""The plugin changes nothing but pattern-match warnings, and those the same way every time."""

import re
import shutil

import pytest
from compilers import PLAIN, TESTS, option, run, verdicts, warnings
from manners.support import (
    FIXTURES,
    WARN,
    MovedPlugin,
    compiled,
    copy_fixture,
    diagnostics,
    visible,
    write_guards,
)


@pytest.mark.parametrize("flags", ["-O0", "-O2", "-O0 -fhpc", "-O0 -g"])
def test_generated_code_is_the_same(ghc, tmp_path, flags):
    copy_fixture("varied", tmp_path)

    def code(compile_with):
        dump = ["-ddump-simpl", "-dsuppress-uniques", "-ddump-to-file", "-dsuppress-timestamps"]
        arguments = ["-Wall", "-fforce-recomp", "-outputdir", "out", *flags.split(), *dump]
        compile_with(*arguments, "-dynamic", "Main.hs", "-o", "main", cwd=tmp_path)
        core = {path.name: without_uniques(path) for path in tmp_path.glob("out/**/*.dump-simpl")}
        assert len(core) == 2
        return core, [machine_code(tmp_path / "out" / name) for name in ("Main.o", "Varied.o")]

    assert code(ghc.run) == code(ghc.stock)


def without_uniques(path):
    """Loading any plugin shifts GHC's uniques, and demand signatures always show them."""
    return re.sub(r"\b[a-z]\w+->(?=[A-Z0-9])", "->", path.read_text())


def machine_code(path):
    section = path.with_suffix(".text")
    run("objcopy", "--output-target=binary", "--only-section=.text*", path, section)
    assert section.stat().st_size > 0
    return section.read_bytes()


@pytest.mark.parametrize("mode", ["-fno-code", "-no-link"])
def test_all_other_warnings_are_unchanged(ghc, tmp_path, mode):
    copy_fixture("varied", tmp_path)

    def others(compile_with):
        output = compile_with(mode, "-fforce-recomp", "-Weverything", *PLAIN, "Main", cwd=tmp_path)
        assert warnings(output.stderr)
        return [block for block in diagnostics(output.stderr) if not warnings(block)]

    stock = others(ghc.stock)
    for flag in ("overflowed-literals", "empty-enumerations", "identities", "name-shadowing"):
        assert any(f"-W{flag}]" in block for block in stock)
    # GHC's checker desugars each guard once more, and so repeats the warnings inside it.
    assert others(ghc.run) == list(dict.fromkeys(stock))


@pytest.mark.parametrize("mode", [["-no-link"], ["-fno-code", "-fwrite-interface"]], ids=" ".join)
def test_only_a_changed_option_recompiles(ghc, tmp_path, mode):
    copy_fixture("derived", tmp_path)

    def build(*options):
        return compiled(ghc.run(*mode, *WARN, *option(*options), "User", cwd=tmp_path).stdout)

    assert build() == ["Types", "User"]
    assert build() == []
    assert build("assume=lawful") == ["Types", "User"]
    assert build("assume=lawful") == []


def test_a_changed_engine_recompiles(ghc, tmp_path):
    write_guards(tmp_path, "M")
    plugin = MovedPlugin(ghc, tmp_path)
    shutil.copy(plugin.real_engine, plugin.engine)
    assert compiled(plugin.run("M").stdout) == ["M"]
    assert compiled(plugin.run("M").stdout) == []
    plugin.compile_engine('const char *airtight_build_id(void) { return "another"; }')
    assert compiled(plugin.run("M").stdout) == ["M"]


def test_a_parallel_build_gives_the_serial_warnings(ghc, tmp_path):
    modules = [*TESTS.glob("cases/paper/*.hs"), *TESTS.glob("cases/traps/*.hs")]

    def build(jobs):
        arguments = [jobs, "-fno-code", "-outputdir", tmp_path, *WARN, *modules]
        return sorted(diagnostics(ghc.run(*arguments).stderr))

    serial = build("-j1")
    assert len(serial) > len(modules)
    for _ in range(3):
        assert build("-j2") == serial


def test_a_second_plugin_runs_beside_ours_in_either_order(ghc, tmp_path):
    shutil.copy(FIXTURES / "Second.hs", tmp_path)
    ghc.stock("-package", "ghc", "-dynamic", "Second.hs", cwd=tmp_path)
    expected = write_guards(tmp_path, "M")
    for order in (["Airtight", "Second"], ["Second", "Airtight"]):
        plugins = [f"-fplugin={name}" for name in order]
        arguments = [*visible(ghc), *plugins, "-dynamic", "-fforce-recomp", *WARN, "-c", "M.hs"]
        result = ghc.stock("-package", "ghc", *arguments, cwd=tmp_path)
        assert verdicts(result.stderr) == expected
        assert "second: checked" in result.stdout and "second: hooked" in result.stdout


@pytest.mark.parametrize("mode", ["-fno-code", "-no-link"])
def test_a_pragma_loads_the_plugin_for_its_module_alone(ghc, tmp_path, mode):
    write_guards(tmp_path, "Before")
    header = "{-# OPTIONS_GHC -fplugin=Airtight #-}\nmodule With where\nimport Before ()\n"
    write_guards(tmp_path, "With", header)
    write_guards(tmp_path, "After", "module After where\nimport With ()\n")
    found = warnings(ghc.stock(*visible(ghc), mode, *WARN, "After", cwd=tmp_path).stderr)
    assert [(it.file, "Counterexample" in it.text) for it in found] == [
        *[("Before.hs", False)] * 2,
        ("With.hs", True),
        *[("After.hs", False)] * 2,
    ]
