"""The same warnings in every way of running GHC, and for every kind of source."""

import json

import pytest
from compilers import markers, option, verdicts, warnings
from manners.support import FIXTURES, GUARDS, WARN, copy_fixture, reports, visible, write_guards

# Under GHC2021 no module is inferred safe, plugin or not.
HASKELL_2010 = "-XHaskell2010"


@pytest.mark.parametrize(
    "mode, products",
    [
        ("-c", [".o"]),
        ("-fno-code", []),
        ("-c -fno-code", []),
        ("-dynamic-too", [".o", ".dyn_o"]),
        ("-c -dynamic-too", [".o", ".dyn_o"]),
        ("-haddock -fwrite-ide-info", [".o", ".hie"]),
    ],
)
def test_build_modes(ghc, tmp_path, mode, products):
    expected = write_guards(tmp_path, "M")
    assert verdicts(ghc.run(*mode.split(), *WARN, "M.hs", cwd=tmp_path).stderr) == expected
    assert all((tmp_path / "M").with_suffix(suffix).exists() for suffix in products)


def test_ghc_forbids_plugins_with_an_external_interpreter(ghc, tmp_path):
    expected = write_guards(tmp_path, "M")
    refused = ghc.run("-fexternal-interpreter", "M", cwd=tmp_path, check=False)
    assert "Plugins require -fno-external-interpreter" in refused.stderr
    output = ghc.check(tmp_path / "M.hs", "-fexternal-interpreter", "-fno-external-interpreter")
    assert verdicts(output) == expected


def ghci(ghc, folder, lines, *arguments):
    arguments = ["--interactive", "-ignore-dot-ghci", "-v0", *WARN, *arguments]
    return ghc.run(*arguments, cwd=folder, input="\n".join(lines) + "\n")


@pytest.mark.parametrize("mode", ["-fbyte-code", "-fobject-code"])
def test_ghci_checks_again_on_reload(ghc, tmp_path, mode):
    expected = write_guards(tmp_path, "M")
    edited = (tmp_path / "M.hs").read_text().replace("n > 0", "n >= 0") + "new True = 'x'\n"
    edit = [f'writeFile "M.hs" {json.dumps(edited)}', ":! touch -d tomorrow M.hs"]
    result = ghci(ghc, tmp_path, [":reload", *edit, ":reload", "holed 0"], mode, "M.hs")
    assert verdicts(result.stderr) == [*expected, (6, "incomplete")]
    assert result.stdout == "1\n"


@pytest.mark.parametrize(
    "line, kind",
    [
        ("f True = 1 :: Int", "incomplete"),
        ("let f True = 1 :: Int", "incomplete"),
        ("f :: Bool -> Int; f _ = 1; f True = 2", "redundant"),
        ("(\\m -> case m of Just n -> n) (Just 'x')", "incomplete"),
        ('data T = A | B; instance Show T where show A = "A"', "incomplete"),
    ],
)
@pytest.mark.parametrize("modules", [[], ["M.hs"]], ids=["alone", "after a module"])
def test_warnings_at_the_prompt_are_not_lost(ghc, tmp_path, line, kind, modules):
    (tmp_path / "M.hs").write_text("module M where\n")
    found = warnings(ghci(ghc, tmp_path, [line], *modules).stderr)
    assert [(it.file, it.kind) for it in found] == [("<interactive>", kind)]


def test_ghci_obeys_set(ghc, tmp_path):
    expected = write_guards(tmp_path, "M")
    lines = [":set -w", ":load M", ":set -Wincomplete-patterns -fforce-recomp", ":load M"]
    assert verdicts(ghci(ghc, tmp_path, lines).stderr) == expected


@pytest.mark.parametrize("mode", ["-fno-code", "-no-link"])
def test_naming_the_plugin_twice_warns_once(ghc, tmp_path, mode):
    expected = write_guards(tmp_path, "M", "{-# OPTIONS_GHC -fplugin=Airtight #-}\n")
    assert verdicts(ghc.run(mode, *WARN, "M", cwd=tmp_path).stderr) == expected


@pytest.mark.parametrize("mode", ["-fno-code", "-no-link"])
def test_boot_files(ghc, tmp_path, mode):
    copy_fixture("boot", tmp_path)
    expected = sorted(markers(tmp_path / "Even.hs") + markers(tmp_path / "Odd.hs"))
    assert verdicts(ghc.run(mode, *WARN, "Odd", cwd=tmp_path).stderr) == expected


def test_a_safe_module_imports_one_inferred_safe(ghc, tmp_path):
    expected = write_guards(tmp_path, "Inferred")
    header = "{-# LANGUAGE Safe #-}\nmodule M where\nimport Inferred ()\n"
    expected += write_guards(tmp_path, "M", header)
    assert verdicts(ghc.run(HASKELL_2010, *WARN, "M", cwd=tmp_path).stderr) == expected


def test_safe_modules_beside_a_second_plugin_need_ghcs_flag(ghc, tmp_path):
    write_guards(tmp_path, "Inferred")
    (tmp_path / "M.hs").write_text("{-# LANGUAGE Safe #-}\nmodule M where\nimport Inferred ()\n")
    (tmp_path / "Idle.hs").write_text(
        "module Idle where\nimport GHC.Plugins\nplugin = defaultPlugin\n"
    )
    shared = ["-package", "ghc", "-dynamic", HASKELL_2010, "-fforce-recomp", "-c"]
    ghc.stock(*shared, "Idle.hs", cwd=tmp_path)
    arguments = [*shared, "-fplugin=Idle", "Inferred.hs", "M.hs"]
    assert "Can't be safely imported" in ghc.run(*arguments, cwd=tmp_path, check=False).stderr
    ghc.run("-fplugin-trustworthy", *arguments, cwd=tmp_path)


def test_an_unsafe_module_stays_unsafe(ghc, tmp_path):
    write_guards(tmp_path, "Risky", "module Risky where\nimport System.IO.Unsafe ()\n")
    write_guards(tmp_path, "M", "{-# LANGUAGE Safe #-}\nmodule M where\nimport Risky ()\n")
    assert (
        "Can't be safely imported" in ghc.run(HASKELL_2010, "M", cwd=tmp_path, check=False).stderr
    )


def test_safe_modules_with_the_plugin_in_a_pragma(ghc, tmp_path):
    expected = write_guards(tmp_path, "Inferred", "{-# OPTIONS_GHC -fplugin=Airtight #-}\n")
    (tmp_path / "M.hs").write_text("{-# LANGUAGE Safe #-}\nmodule M where\nimport Inferred ()\n")
    assert (
        verdicts(ghc.stock(*visible(ghc), HASKELL_2010, *WARN, "M", cwd=tmp_path).stderr)
        == expected
    )


@pytest.mark.parametrize("mode", ["-fno-code", "-no-link"])
def test_template_haskell(ghc, tmp_path, mode):
    copy_fixture("splices", tmp_path)
    expected = markers(tmp_path / "Spliced.hs")
    assert verdicts(ghc.run(mode, *WARN, "Spliced", cwd=tmp_path).stderr) == expected


def test_a_gap_in_a_splice_is_reported_once_and_stops_the_build(ghc, tmp_path):
    code = "t :: Int\nt = $(case reverse \"ab\" of ('b' : _) -> [|1|])\n"
    (tmp_path / "T.hs").write_text("{-# LANGUAGE TemplateHaskell #-}\nmodule T where\n" + code)
    built = ghc.run(*WARN, "-Werror", *option("report=out"), "T.hs", cwd=tmp_path, check=False)
    assert built.returncode == 1
    assert verdicts(built.stderr) == [(4, "incomplete")]
    (report,) = reports(tmp_path / "out")
    assert [it["kind"] for match in report["matches"] for it in match["warnings"]] == ["incomplete"]


def test_spliced_matches_are_checked_when_ghc_would_check_them(ghc, tmp_path):
    copy_fixture("splices", tmp_path)
    (tmp_path / "M.hs").write_text(
        "{-# LANGUAGE TemplateHaskell #-}\nmodule M where\nimport Quotes\npartial\n"
    )
    for flags in ([], ["-fenable-th-splice-warnings"]):
        arguments = ["-fno-code", *WARN, *flags, "M"]
        stock = verdicts(ghc.stock(*arguments, cwd=tmp_path).stderr)
        assert verdicts(ghc.run(*arguments, cwd=tmp_path).stderr) == stock
    assert stock == [(4, "incomplete")]


def test_cpp(ghc, tmp_path):
    (tmp_path / "included.h").write_text("\n\n\n\n\n\n\n\n\n\nincluded True = 'x'\n")
    header = "{-# LANGUAGE CPP #-}\n#if 0\nnot Haskell\n#endif\n"
    ((line, _),) = write_guards(tmp_path, "M", header, '#include "included.h"\n')
    found = warnings(ghc.run("-fno-code", *WARN, "M.hs", cwd=tmp_path).stderr)
    assert sorted((it.file, it.line) for it in found) == [("M.hs", line), ("included.h", 11)]


def test_literate_source(ghc, tmp_path):
    code = "".join(f"> {line}\n" for line in ["module M where", *GUARDS.splitlines()])
    (tmp_path / "M.lhs").write_text(f"Some prose.\n\n{code}")
    output = ghc.check(tmp_path / "M.lhs")
    assert verdicts(output) == [(7, "incomplete")]
    assert "Counterexample: holed 0" in output


def test_deferred_type_errors(ghc):
    module = FIXTURES / "Deferred.hs"
    output = ghc.check(module, "-fdefer-type-errors", "-Wdeferred-type-errors")
    assert verdicts(output) == markers(module)
    assert "[-Wdeferred-type-errors]" in output


def test_a_type_error_is_passed_on_unchanged(ghc):
    arguments = ["-fno-code", *WARN, FIXTURES / "Deferred.hs"]
    ours, stock = ghc.run(*arguments, check=False), ghc.stock(*arguments, check=False)
    assert (ours.returncode, ours.stderr) == (1, stock.stderr)


@pytest.mark.parametrize("locale, name", [("C.UTF-8", "größe Ω"), ("C", "gr??e ?")])
def test_non_ascii_names(ghc, tmp_path, locale, name):
    source = "module M where\ndata T = Ä | Ω\ngröße :: T -> Int\ngröße Ä = 1\n"
    (tmp_path / "M.hs").write_text(source, encoding="utf-8")
    output = ghc.check(tmp_path / "M.hs", *option("report=out"), env={"LC_ALL": locale})
    assert f"Counterexample: {name}\n" in output
    ((match,),) = [report["matches"] for report in reports(tmp_path / "out")]
    assert match["warnings"][0]["counterexample"]["input"] == "größe Ω"


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_folders_with_spaces_and_non_ascii_letters(ghc, tmp_path, locale):
    # Under the C locale GHC itself cannot open a source file with such a letter in its path.
    folder = tmp_path / ("my sources" if locale == "C" else "mes écrits")
    folder.mkdir()
    expected = write_guards(folder, "M")
    options = option(f"report={folder / 'ré ports'}")
    result = ghc.run("-fno-code", *WARN, *options, folder / "M.hs", env={"LC_ALL": locale})
    assert verdicts(result.stderr) == expected
    assert [report["file"] for report in reports(folder / "ré ports")] == [str(folder / "M.hs")]
