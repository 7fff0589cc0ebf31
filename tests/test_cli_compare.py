"""`airtight compare`, against real compilers."""

import re
from html.parser import HTMLParser

import pytest
from cli.command import CLEAN, PAPER, airtight, document, write
from compilers import BUILD, COMPILERS

GHC_8 = BUILD / "stock-ghc-8.8"
# GHC 8 comes with the rest of `make matrix`, and then it must be there.
needs_matrix = pytest.mark.skipif(len(COMPILERS) == 1, reason="needs make matrix")

SEMANTIC = {
    7: "false-alarm-removed",
    12: "agreed",
    20: "missed-by-ghc",
    26: "false-alarm-removed",
    31: "agreed",
    36: "false-alarm-removed",
    39: "false-alarm-removed",
}


def outcomes(module, column=0):
    return {it["span"]["line"]: it["against"][column]["outcome"] for it in module["findings"]}


def compare(folder, *arguments):
    return document("compare", *arguments, cwd=folder, status=CLEAN)


def test_each_compiler_runs_without_the_plugin(ghc):
    report = compare(PAPER, "--against", ghc.plugged, "Semantic.hs", "Structural.hs")
    semantic, structural = report["modules"]
    assert outcomes(semantic) == SEMANTIC
    assert outcomes(structural) == dict.fromkeys([8, 13, 19, 22, 35], "agreed")


@needs_matrix
def test_the_table_against_ghc_8_by_default():
    text = airtight("compare", "Semantic.hs", cwd=PAPER, status=CLEAN).stdout
    rows = [re.split(r"  +", line.strip()) for line in text.splitlines()]
    assert ["7:1", "magnitude", "exhaustive", "incomplete", "false alarm removed"] in rows
    assert ["12:1", "magnitudeBad", "incomplete", "incomplete", "agreed", "magnitudeBad 0"] in rows
    assert ["20:5", "switch", "redundant", "no warning", "missed by GHC"] in rows
    assert "GHC 8.8.4:  4 false alarms removed, 1 missed by GHC, 2 agreed, 0 where" in text


@needs_matrix
def test_a_module_that_ghc_8_rejects_is_never_clean(tmp_path):
    write(
        tmp_path,
        A="import Data.List (singleton)",
        Header="{-# LANGUAGE LinearTypes #-}\n",
        Importer="import A",
        Z="f :: Bool -> ()\nf True = ()",
    )
    files = sorted(it.name for it in tmp_path.iterdir())
    report = compare(tmp_path, "--against", GHC_8, "--against=ghc", *files)
    old, new = zip(*(it["rejections"] for it in report["modules"]))
    assert "singleton" in old[0] and "LinearTypes" in old[1] and "singleton" in old[2]
    assert old[3] is None and new == (None,) * 4
    assert outcomes(report["modules"][3]) == {3: "agreed"}
    assert [it["totals"]["rejected"] for it in report["against"]] == [3, 0]
    for form in "text", "html":
        arguments = [f"--format={form}", "--against", GHC_8, "A.hs"]
        shown = airtight("compare", *arguments, cwd=tmp_path, status=CLEAN).stdout
        assert "GHC 8.8.4 rejects this module" in shown


@pytest.mark.parametrize(
    "compiler, limit",
    [("ghc", "models"), pytest.param(GHC_8, "iterations", marks=needs_matrix)],
    ids=["9.0", "8.8"],
)
def test_giving_up_is_told_apart_from_a_false_alarm(tmp_path, compiler, limit):
    write(tmp_path, A="f :: Bool -> Bool -> ()\nf True True = ()\nf False _ = ()\nf _ False = ()")
    wrapper = tmp_path / "impatient-ghc"
    wrapper.write_text(f'#!/bin/sh\nexec "{compiler}" -fmax-pmcheck-{limit}=1 "$@"\n')
    wrapper.chmod(0o755)
    (module,) = compare(tmp_path, "--against", wrapper, "A.hs")["modules"]
    assert outcomes(module) == {3: "ghc-gave-up"}
    assert module["findings"][0]["verdict"] == "exhaustive"


def test_nested_matches_are_told_apart(tmp_path):
    write(
        tmp_path,
        A="f :: Bool -> Int -> ()\n"
        "f True n = case n of\n"
        "  _ | n < 0 -> ()\n"
        "    | n >= 0 -> ()\n"
        "g :: Bool -> ()\n"
        "g b = case b of\n"
        "  _ -> ()\n"
        "  True -> ()\n"
        "h :: [a] -> ([a], a)\n"
        "h ys = let xs@(~[x]) = ys in (xs, x)",
    )
    (module,) = compare(tmp_path, "--against=ghc", "A.hs")["modules"]
    assert [(it["context"], it["against"][0]["outcome"]) for it in module["findings"]] == [
        ("an equation for ‘f’", "agreed"),
        ("a case alternative", "false-alarm-removed"),
        ("a case alternative", "agreed"),
        ("an irrefutable pattern", "agreed"),
    ]


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_source_stays_text(tmp_path):
    clause = 'f "</pre><script src=x>&amp;" True = ()'
    (tmp_path / "<img src=x>.hs").write_text(
        f"module A where\nf :: String -> Bool -> ()\n{clause}\n"
    )
    arguments = ["--against=ghc", "--format=html", "-o", "page.html", "<img src=x>.hs"]
    assert airtight("compare", *arguments, cwd=tmp_path, status=CLEAN).stdout == ""
    page = Page((tmp_path / "page.html").read_text(encoding="utf-8"))
    assert not page.tags & {"script", "img", "link"} and not page.attributes & {"src", "href"}
    for expected in clause, "<img src=x>.hs", "agreed", "Counterexample: f ":
        assert expected in page.text
