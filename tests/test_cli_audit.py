"""`airtight audit`: its answers in each form, its entry points, and stored summaries."""

import html
import re
import shutil

import pytest
from cli.command import (
    CLEAN,
    COULD_NOT_CHECK,
    FINDINGS,
    FIXTURES,
    Folder,
    audit_markers,
    classes,
    write,
)
from compilers import TESTS, option

CALLS = TESTS / "audit" / "Calls.hs"
OUTSIDE = (
    "Outside the audit: I/O errors, an explicit ‘fail’, other packages' partial functions,"
    " non-termination and resource exhaustion."
)
VERDICTS = {"first": "unknown", "final": "fails", "rest": "safe", "spare": "unreachable"}


@pytest.fixture
def folder(tmp_path):
    return Folder(tmp_path)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """Has a place of each kind. Its tests share one run of GHC, so none may edit it."""
    folder = Folder(tmp_path_factory.mktemp("table"))
    shutil.copytree(FIXTURES / "table", folder.path, dirs_exist_ok=True)
    return folder


def test_a_line_for_each_place_worst_first(folder):
    shutil.copy(CALLS, folder.path)
    text = folder.audit(CALLS.name, status=FINDINGS).stdout
    printed = [(it[1], int(it[0])) for it in re.findall(r"(?m)^Calls\.hs:(\d+):\d+: (\w+) ", text)]
    marked = [(verdict, line) for line, verdict in audit_markers(CALLS)]
    assert printed == sorted(marked, key=lambda it: ["fails", "unknown", "safe"].index(it[0]))
    assert "fails ‘error’ in ‘grade’. Counterexample: grade 50\n" in text
    assert text.splitlines()[-2].startswith(f"Audited {len(marked)} places in 1 module: ")


def test_text_explains_each_verdict(table):
    assert table.audit("Report.hs", status=FINDINGS).stdout.splitlines() == [
        "Table.hs:7:14: fails ‘last’ in ‘final’. Counterexample: footer []",
        "    It needs `rows` not empty.",
        "    Reached from ‘footer’ through ‘final’ (Report.hs:11).",
        "Table.hs:4:14: unknown ‘head’ in ‘first’"
        " (needs `rows` not empty; not shown at Report.hs:8)",
        "    May be reached from ‘header’ through ‘first’ (Report.hs:8).",
        "Table.hs:10:13: safe ‘tail’ in ‘rest’ (it needs `rows` not empty,"
        " which follows from the code of ‘rest’ and its call at Report.hs:14)",
        "Table.hs:13:14: safe ‘init’ in ‘spare’ (no entry point leads to ‘spare’)",
        "",
        "Audited 4 places in 2 modules: 1 fails, 1 unknown, 1 safe (33%), 1 unreachable.",
        OUTSIDE,
    ]


def test_json_counts_the_unreachable_apart_and_still_as_safe(table):
    report = table.document("Report.hs", status=FINDINGS)
    assert classes(report) == VERDICTS
    assert [it["verdict"] for it in report["obligations"]] == ["fails", "unknown", "safe", "safe"]
    assert report["totals"] == {"fails": 1, "unknown": 1, "safe": 2}
    assert report["counts"] == {
        "fails": 1,
        "unknown": 1,
        "accepted": 0,
        "safe": 1,
        "unreachable": 1,
    }
    assert all(it in OUTSIDE for it in report["outside"]) and len(report["outside"]) == 5
    fails, unknown, safe, _ = report["obligations"]
    assert fails["entry"] == {"module": "Report", "name": "footer"}
    assert fails["needs"] == unknown["needs"] == "`rows` not empty"
    assert (unknown["lost_at"]["file"], unknown["lost_at"]["line"]) == ("Report.hs", 8)
    assert "Report.hs:14" in safe["reason"]


def test_sarif_has_the_flow_and_the_call_that_loses_the_fact(table):
    def position(location):
        physical = location["physicalLocation"]
        return physical["artifactLocation"]["uri"], physical["region"]["startLine"]

    def flow(result):
        ((thread,),) = [it["threadFlows"] for it in result["codeFlows"]]
        return [position(it["location"]) for it in thread["locations"]]

    run = table.sarif("Report.hs", status=FINDINGS)
    fails, unknown = run["results"]
    assert (fails["level"], unknown["level"]) == ("error", "note")
    assert "footer []\nIt needs `rows` not empty." in fails["message"]["text"]
    assert flow(fails) == [("Report.hs", 11), ("Table.hs", 7)]
    assert flow(unknown) == [("Report.hs", 8), ("Table.hs", 4)]
    assert [position(it) for it in unknown["relatedLocations"]] == [("Report.hs", 8)]
    assert run["invocations"][0]["toolExecutionNotifications"][-1]["message"]["text"] == OUTSIDE


def test_the_page_shows_the_source_of_each_call_on_the_way(table):
    page = table.audit("--format=html", "Report.hs", status=FINDINGS).stdout
    badges = re.findall(r'class="badge \w+">(\w+)', page)
    assert badges == ["fails", "unknown", "safe", "unreachable"]
    chains = re.findall(r'(?s)<ol class="chain">.*?</ol>', page)
    marked = [re.findall(r"<mark[^>]*>(\w+)", it) for it in chains]
    assert marked == [["final", "last"], ["first", "head"]]
    assert "<b>" not in chains[1] and "&lt;b&gt;" in chains[1]
    text = html.unescape(re.sub("<[^>]*>", "", page))
    assert "footer rows = final rows" in text and "It needs `rows` not empty." in text
    assert OUTSIDE in text


def test_named_files_and_named_functions_are_the_entry_points(table):
    assert set(classes(table.document("Table.hs", status=FINDINGS)).values()) == {"fails"}
    narrowed = table.document("--entry=body", "--entry=Report.header", "Report.hs", status=CLEAN)
    assert classes(narrowed) == VERDICTS | {"final": "unreachable"}
    refusal = table.audit("--entry=absent", "Report.hs", status=COULD_NOT_CHECK).stderr
    assert 'no module defines the entry point "absent"' in refusal


def test_a_module_that_does_not_compile_may_call_anything(folder):
    write(folder.path, Lib="f :: [a] -> a\nf xs = head xs", Top="import Lib\nx = f [()] + absent")
    for entry in [], ["--entry=x"]:
        report = folder.document(*entry, "Top.hs", status=COULD_NOT_CHECK)
        assert "Top.hs:3:" in report["errors"][0] and report["files"] == ["Lib.hs"]
        assert classes(report)["f"] in ("fails", "unknown")
    assert "Top.hs:3:" in folder.audit("Top.hs", status=COULD_NOT_CHECK).stderr
    folder.edit("Top.hs", " + absent", "")
    assert classes(folder.document("Top.hs", status=CLEAN)) == {"f": "safe"}


def test_the_packages_of_a_project_are_one_program(folder, tmp_path):
    shutil.copytree(FIXTURES / "linked", folder.path, dirs_exist_ok=True)
    report = folder.document("--write-summaries", tmp_path / "kept", status=FINDINGS)
    assert classes(report) == {
        "exposed": "fails",
        "reexported": "fails",
        "hidden": "safe",
        "unused": "unreachable",
        "helper": "safe",
        "exported": "unreachable",
    }

    # Both packages have a src/Api.hs.
    from_main = folder.document("--entry=main", status=CLEAN)
    assert classes(from_main)["exposed"] == "safe"
    (place,) = (it for it in from_main["obligations"] if it["verdict"] == "unknown")
    files = [it["span"]["file"] for it in [*place["chain"], place]]
    assert files == ["app/src/Main.hs", "app/src/Api.hs", "core/src/Api.hs"]

    folder.edit("app/src/Main.hs", 'helper "a"', 'helper ""')
    assert classes(folder.document(status=FINDINGS))["helper"] != "safe"

    shutil.rmtree(folder.path)
    folder.path.mkdir()
    folder.env["PATH"] = ""
    assert folder.document("--summaries", tmp_path / "kept", status=FINDINGS) == report
    assert folder.document("--summaries=../kept", "--entry=main", status=CLEAN) == from_main


def test_stored_summaries_replace_those_before_them(table, folder):
    folder.save("mine.txt", "kept")
    table.audit("--write-summaries", folder.path, "Report.hs", status=FINDINGS)
    table.audit("--write-summaries", folder.path, "Table.hs", status=FINDINGS)
    names = [re.sub(r"-\w{8}\.", ".", it.name) for it in sorted(folder.path.iterdir())]
    assert names == ["0-Table.summary.json", "mine.txt", "program.json"]


@pytest.mark.parametrize(
    "name, damage, complaint",
    [
        ("*Table*", lambda it: it[:99], r"0-Table-\w+\.summary\.json: this is not an Airtight sum"),
        ("*Table*", lambda it: it.replace("last", "head"), r"0-Table-.*: it is damaged"),
        ("*Table*", lambda it: it.replace(":1,", ":999,", 1), "has version 999"),
        ("*Table*", None, r"cannot read .*0-Table-"),
        ("program.json", lambda it: it[:99], r"program\.json is damaged"),
        ("program.json", lambda it: it.replace(": 1,", ": 999,", 1), "has version 999"),
        ("*", None, "there is no summary in"),
    ],
)
def test_a_damaged_summary_is_named(table, folder, name, damage, complaint):
    table.audit("--write-summaries", folder.path, "Report.hs", status=FINDINGS)
    for file in list(folder.path.glob(name)):
        file.write_text(damage(file.read_text())) if damage else file.unlink()
    assert re.search(complaint, folder.audit("--summaries=.", status=COULD_NOT_CHECK).stderr)


def test_summaries_that_the_plugin_wrote_are_a_program(table, folder, system_ghc):
    shutil.copytree(table.path, folder.path, dirs_exist_ok=True)
    folder.save("Main.hs", 'import Report\nmain = print (body "a")\n')
    system_ghc.run("-fno-code", *option("summary=kept"), "Main.hs", cwd=folder.path)
    whole = folder.document("--summaries=kept", status=CLEAN)
    assert classes(whole) == dict.fromkeys(VERDICTS, "unreachable") | {"rest": "safe"}

    next(folder.path.glob("kept/Report-*")).unlink()
    report = folder.document("--summaries=kept", status=COULD_NOT_CHECK)
    assert report["errors"] == ["kept has no summary of the module Report"]
    assert report["totals"]["safe"] == 0
