"""The audit as a gate: baselines, comments that accept, airtight.toml, and the forms for CI."""

import json

import pytest
from cli.command import CLEAN, COULD_NOT_CHECK, FINDINGS, Folder, airtight, classes, write

# Nothing is known of `os`, so what takes it is unknown.
OLD = """module A where
import System.Info (arch, os)
lead :: Char
lead = head os
ratio :: Int -> Int -> Int
ratio a b = a `div` b
name :: Bool -> String
name flag = case flag of True -> "yes"
"""
REFORMATTED = """module A where

import System.Info (arch, os)

name :: Bool -> String
name flag =
  case
    flag
  of
    True -> "yes"

ratio :: Int -> Int -> Int
ratio a b =
  a `div` -- people
  (b)

lead :: Char
lead =
  head $
    os
"""
AGAINST = "--baseline=known.json", "A.hs"


@pytest.fixture
def folder(tmp_path):
    folder = Folder(tmp_path)
    folder.save("A.hs", OLD)
    return folder


@pytest.fixture
def gated(folder):
    folder.audit("--write-baseline=known.json", "--fail-on=unknown", "A.hs", status=CLEAN)
    return folder


def standings(report):
    return sorted((it["declaration"], it["baseline"]) for it in report["obligations"])


def fingerprints(run):
    return sorted(it["partialFingerprints"]["airtight/v1"] for it in run["results"])


def test_a_baseline_and_fingerprints_survive_moving_and_reformatting(gated):
    written = (gated.path / "known.json").read_text()
    assert [json.loads(it.rstrip(",")) for it in written.splitlines()[3:-2]] == [
        {"file": "A.hs", "declaration": name, "subject": subject, "near": near, "verdict": verdict}
        for name, subject, near, verdict in [
            ("lead", "head", "os", "unknown"),
            ("name", "incomplete match", "flag", "fails"),
            ("ratio", "div", "b", "fails"),
        ]
    ]
    before = fingerprints(gated.sarif("A.hs", status=FINDINGS))
    gated.save("A.hs", REFORMATTED)
    text = gated.audit("--fail-on=unknown", *AGAINST, status=CLEAN).stdout
    assert text.splitlines()[1] == "Against known.json: 0 new, 0 worsened, 3 known, 0 stale."
    run = gated.sarif(*AGAINST, status=CLEAN)
    assert fingerprints(run) == before and len(set(before)) == 3
    assert {it["baselineState"] for it in run["results"]} == {"unchanged"}
    gated.audit("--write-baseline=known.json", "A.hs", status=CLEAN)
    assert (gated.path / "known.json").read_text() == written


def test_only_a_new_or_worsened_place_fails_the_gate(gated):
    gated.edit("A.hs", "lead = head os", "lead = max (head arch) (head os)")
    text = gated.audit(*AGAINST, status=CLEAN).stdout
    assert text.startswith("A.hs:4:13: unknown (new) ‘head’") and "A.hs:4:25" not in text
    gated.audit("--fail-on=unknown", *AGAINST, status=FINDINGS)

    gated.save("A.hs", OLD.replace("Char\nlead =", "String -> Char\nlead os ="))
    report = gated.document(*AGAINST, status=FINDINGS)
    assert standings(report) == [("lead", "worsened"), ("name", "known"), ("ratio", "known")]


def test_a_stale_entry_is_reported_and_fails_nothing(gated):
    gated.edit("A.hs", "a `div` b", "a `div` 2")
    text = gated.audit(*AGAINST, status=CLEAN).stdout
    assert text.startswith("A.hs: stale ‘div’ in ‘ratio’, near ‘b’. The baseline can drop it.")

    write(gated.path, B="")
    other = "--baseline=known.json", "B.hs"
    assert gated.document(*other, status=CLEAN)["baseline"]["stale"] == []
    (gated.path / "A.hs").unlink()
    assert len(gated.document(*other, status=CLEAN)["baseline"]["stale"]) == 3


def test_writing_a_baseline_loses_nothing_else(gated):
    written = (gated.path / "known.json").read_text()
    write(gated.path, B="")
    gated.audit("--write-baseline=known.json", "B.hs", status=CLEAN)
    assert (gated.path / "known.json").read_text() == written
    gated.save("known.json", written.replace("[\n", "[\n<<<<<<< ours\n"))
    gated.audit("--write-baseline=known.json", "A.hs", status=CLEAN)
    assert (gated.path / "known.json").read_text() == written

    refusal = gated.audit("--write-baseline", "A.hs", "B.hs", status=COULD_NOT_CHECK).stderr
    assert "A.hs is not a baseline" in refusal and (gated.path / "A.hs").read_text() == OLD
    # It would always pass.
    gated.audit("--write-baseline=next.json", *AGAINST, status=COULD_NOT_CHECK)


def test_an_audit_that_misses_a_module_leaves_the_baseline_alone(gated):
    written = (gated.path / "known.json").read_text()
    gated.edit("A.hs", "head os", "absent")
    result = gated.audit("--write-baseline=known.json", "A.hs", status=COULD_NOT_CHECK)
    assert "known.json is not written" in result.stderr
    assert (gated.path / "known.json").read_text() == written
    assert gated.document(*AGAINST, status=COULD_NOT_CHECK)["baseline"]["stale"] == []


@pytest.mark.parametrize(
    "name, text, complaint",
    [
        ("other", "", "there is no baseline known.json; write it with --write-baseline"),
        ("known.json", '{"version": 1, "places": [\n<<<<<<< ours', "known.json is damaged"),
        ("known.json", '{"version": 1, "places": [{}]}', "missing field `file`"),
        ("known.json", '{"version": 999}', "known.json has version 999"),
        ("airtight.toml", "version = 1\n\nentries = []", "airtight.toml:3: unknown key `entries`"),
        ("airtight.toml", "\n[audit]\nentry = []", "airtight.toml:2: unknown key `audit`"),
        ("airtight.toml", 'fail-on = "safe"', "airtight.toml:1: unknown value `safe`"),
        ("airtight.toml", '\r\nentry = "main"\r\n', "airtight.toml:2: invalid type"),
        ("airtight.toml", 'exclude = ["a**b"]', "airtight.toml:1: Pattern syntax error"),
        ("airtight.toml", "\n\nentry = [main", "airtight.toml:3: "),
        ("airtight.toml", "version = 999\nlater = 1", "airtight.toml has version 999"),
    ],
)
def test_a_mistake_in_a_baseline_or_the_settings_is_named(folder, name, text, complaint):
    folder.save(name, text)
    assert complaint in folder.audit(*AGAINST, status=COULD_NOT_CHECK).stderr


def test_a_comment_with_a_reason_accepts_one_place(folder):
    lines = [
        "module A where",
        "beside xs = head xs :: () -- airtight: accept: the caller checks",
        "above :: Bool -> ()",
        "-- Airtight: accept: only for True,",
        "-- as documented",
        "above True = ()",
        "two xs = [head xs, last xs] :: [()] {- airtight: accept last: <tested> -}",
        "bare xs = head xs :: () -- airtight: accept",
        'quoted xs = head xs : "-- airtight: accept: no comment"',
        "proved = head [()] -- airtight: accept: needless",
        "-- airtight: accept: nothing here",
    ]
    folder.save("A.hs", "\n".join(lines))
    report = folder.document("A.hs", status=FINDINGS)
    accepted = [it for it in report["obligations"] if "accepted" in it]
    assert sorted((it["declaration"], it["subject"], it["accepted"]) for it in accepted) == [
        ("above", "incomplete match", "only for True,"),
        ("beside", "head", "the caller checks"),
        ("two", "last", "<tested>"),
    ]
    assert report["counts"]["accepted"] == 3
    assert report["counts"]["safe"] == report["totals"]["safe"] == 1
    for note, (line, words) in zip(
        report["notes"], [(8, "no reason"), (10, "is safe"), (11, "no place")], strict=True
    ):
        assert note.startswith(f"A.hs:{line}: ") and words in note
    assert "&lt;tested&gt;" in folder.audit("--format=html", "A.hs", status=FINDINGS).stdout

    folder.save("A.hs", "\n".join(lines[:2]))
    text = folder.audit("--fail-on=unknown", "A.hs", status=CLEAN).stdout
    assert text.startswith("A.hs:2:13: accepted ‘head’") and "Accepted: the caller checks" in text
    assert "0 fail, 0 unknown, 1 accepted, 0 safe (0%)." in text
    (result,) = folder.sarif("A.hs", status=CLEAN)["results"]
    assert result["suppressions"] == [{"kind": "inSource", "justification": "the caller checks"}]
    folder.audit("--write-baseline=known.json", "A.hs", status=CLEAN)
    assert json.loads((folder.path / "known.json").read_text())["places"] == []


def test_flags_win_over_the_settings(gated):
    gated.save("airtight.toml", '\ufeffentry = ["lead"]\nfail-on = "unknown"\n')
    assert classes(gated.document("A.hs", status=FINDINGS))["ratio"] == "unreachable"
    gated.audit("--fail-on=fails", "A.hs", status=CLEAN)
    assert (
        classes(gated.document("--entry=ratio", "A.hs", status=FINDINGS))["lead"] == "unreachable"
    )

    gated.save("airtight.toml", 'baseline = "known.json"\n')
    gated.audit("A.hs", status=CLEAN)
    gated.audit("--no-baseline", "A.hs", status=FINDINGS)
    gated.save("none.json", '{"version": 1, "places": []}')
    gated.audit("--baseline=none.json", "A.hs", status=FINDINGS)


def test_an_excluded_module_is_not_reported_but_its_calls_count(folder):
    folder.save("Lib.hs", "module Lib where\nf :: [a] -> a\nf xs = head xs\n")
    folder.save("old/Top.hs", "module Top where\nimport Lib\ng :: [()] -> ()\ng xs@[] = f xs")
    folder.save("airtight.toml", 'exclude = ["./old/"]')
    report = folder.document("old/Top.hs", status=FINDINGS)
    assert report["files"] == ["Lib.hs"] and classes(report) == {"f": "fails"}
    airtight("check", "old/Top.hs", cwd=folder.path, status=CLEAN)
    assert folder.document("--exclude=L*.hs", "old/Top.hs", status=FINDINGS)["files"] == [
        "old/Top.hs"
    ]
    refusal = folder.audit("--exclude=**/*.hs", "old/Top.hs", status=COULD_NOT_CHECK)
    assert "every module is excluded" in refusal.stderr


def test_annotations_for_github_keep_the_users_text_as_text(folder):
    folder.save("a,b.hs", "module B where\nimport A\n(%) :: [a] -> a\n(%) xs =\thead xs\n")
    folder.audit("--write-baseline=known.json", "A.hs", status=CLEAN)
    folder.edit("A.hs", "head os", "head arch")
    folder.env["GITHUB_WORKSPACE"] = str(folder.path.parent)
    text = folder.audit(
        "--format=github", "--baseline=known.json", "A.hs", "a,b.hs", status=FINDINGS
    )
    error, warning, stale, totals, *_ = text.stdout.splitlines()
    assert error.startswith(
        "::error file=a project/a%2Cb.hs,line=4,endLine=4,col=10,endColumn=13,title=Can fail::"
    )
    assert "%25" in error and "%0AIt needs `xs` not empty." in error
    assert warning.startswith("::warning file=a project/A.hs,line=4,")
    assert stale.startswith(
        "::notice title=Stale baseline entry::A.hs: ‘head’ in ‘lead’, near ‘os’"
    )
    assert totals.startswith("Audited 4 places")


def test_check_has_annotations_and_fingerprints_too(folder):
    def check(form):
        return airtight(
            "check", f"--format={form}", "A.hs", cwd=folder.path, status=FINDINGS
        ).stdout

    assert check("github").startswith("::warning file=A.hs,line=8,endLine=8,col=13,")
    before = fingerprints(json.loads(check("sarif"))["runs"][0])
    folder.save("A.hs", REFORMATTED + "again flag = case flag of False -> ()\n")
    after = fingerprints(json.loads(check("sarif"))["runs"][0])
    assert set(before) < set(after)
