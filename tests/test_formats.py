"""Files that users stored as version 1 keep opening.

A stored file is never made again; a new version gets a folder of its own, made in tests/formats by

    ../../build/ghc -fno-code -W Stored.hs -fplugin-opt=Airtight:{audit,inspect,report=v1,dump=v1}
    ../../build/airtight audit Stored.hs --write-{summaries=v1/audit,baseline=v1/audit/known.json}
"""

import json
import shutil

import pytest
from cli.command import CLEAN, FINDINGS, classes, document
from compilers import BUILD, TESTS, markers, option, run, verdicts
from manners.support import reports

FOLDER = TESTS / "formats"
(DUMP,) = FOLDER.glob("v1/*.dump.json")
(REPORT,) = set(FOLDER.glob("v1/*.json")) - {DUMP}


def replay(path):
    return run(BUILD / "airtight", "replay", path, check=False)


def altered_dump(folder, **fields):
    path = folder / DUMP.name
    path.write_text(json.dumps(json.loads(DUMP.read_bytes()) | fields))
    return path


def assert_replays(path):
    result = replay(path)
    assert verdicts(result.stdout) == markers(FOLDER / "Stored.hs"), result.stdout + result.stderr
    assert "Counterexample: magnitude 0" in result.stdout


def test_a_stored_dump_replays():
    assert_replays(DUMP)


def test_a_stored_report_is_read(tmp_path):
    """A dump holds a report, and is the one file that a user can hand to the command."""
    report = json.loads(REPORT.read_bytes())
    assert_replays(altered_dump(tmp_path, report=report))
    del report["matches"]
    assert "matches" in replay(altered_dump(tmp_path, report=report)).stderr


def fields(value, path=""):
    """The path and type of everything in a JSON value that is not null."""
    if isinstance(value, dict):
        return {it for key, inner in value.items() for it in fields(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {it for inner in value for it in fields(inner, f"{path}[]")}
    return set() if value is None else {(path, type(value))}


def test_a_new_report_has_every_field_of_a_stored_one(system_ghc, tmp_path):
    system_ghc.check(FOLDER / "Stored.hs", *option("audit", "inspect", f"report={tmp_path}"))
    (new,), stored = reports(tmp_path), json.loads(REPORT.read_bytes())
    assert new["version"] == stored["version"] == 1
    assert fields(stored) - fields(new) == set()


@pytest.mark.parametrize(
    "change, complaint",
    [({"version": 999}, "has version 999"), ({"answers": 0}, "not an Airtight dump")],
)
def test_a_dump_that_cannot_be_read_is_refused_with_the_reason(tmp_path, change, complaint):
    result = replay(altered_dump(tmp_path, **change))
    assert result.returncode == 2 and complaint in result.stderr


def test_stored_summaries_are_audited_with_and_without_their_index(tmp_path):
    stored = shutil.copytree(FOLDER / "v1/audit", tmp_path / "stored")
    for _ in "with", "without":
        report = document("audit", "--summaries", stored, env={"PATH": ""}, status=FINDINGS)
        assert classes(report) == {"magnitude": "fails", "share": "fails"}
        assert report["obligations"][0]["counterexample"]["input"] == "magnitude 0"
        (stored / "program.json").unlink(missing_ok=True)


def test_stored_settings_and_a_stored_baseline_still_gate(tmp_path):
    folder = shutil.copytree(FOLDER / "v1/audit", tmp_path / "project")
    shutil.copy(FOLDER / "Stored.hs", folder)
    report = document("audit", "--no-cache", "Stored.hs", cwd=folder, status=CLEAN)
    assert [it["baseline"] for it in report["obligations"]] == ["known", "known"]
    assert report["baseline"]["stale"] == []
