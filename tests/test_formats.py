"""Files that users stored as version 1 keep opening.

A stored file is never made again; a new version gets a folder of its own, made in tests/formats by

    ../../build/ghc -fno-code -W Stored.hs -fplugin-opt=Airtight:{audit,inspect,report=v1,dump=v1}
"""

import json

import pytest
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
