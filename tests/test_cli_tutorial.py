"""Follows docs/tutorial.md. With AIRTIGHT_ACCEPT=1, rewrites the output that it shows."""

import os
import re

from cli.command import Folder
from compilers import BUILD, ROOT, run

TUTORIAL = ROOT / "docs" / "tutorial.md"


def test_the_tutorial_shows_what_the_command_prints(tmp_path):
    folder = Folder(tmp_path)
    folder.env["PATH"] = f"{tmp_path}/bin:{os.environ['PATH']}"
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/airtight").symlink_to(BUILD / "airtight")

    def session(lines):
        commands = [it for it in lines if it.startswith("$ ")]
        # Echoing the prompt must not change what `$?` gives.
        steps = [f"s=$?; echo '{it}'; (exit $s); {it[2:]} 2>&1" for it in commands]
        return run("bash", "-c", "\n".join(steps), cwd=folder.path, env=folder.env, check=False)

    def follow(block):
        kind, lines = block[1], block[2].splitlines()
        if kind == "console":
            return f"```console\n{session(lines).stdout}```"
        name = lines[0].split()[1]
        if kind == "diff":
            sides = ["".join(it[1:] + "\n" for it in lines[1:] if it[0] != sign) for sign in "+-"]
            folder.edit(name, *sides)
        else:
            folder.save(name, block[2])
        return block[0]

    shown = TUTORIAL.read_text(encoding="utf-8")
    printed = re.sub(r"(?s)```(\w+)\n(.*?)```", follow, shown)
    if os.environ.get("AIRTIGHT_ACCEPT"):
        TUTORIAL.write_text(printed, encoding="utf-8")
    else:
        assert printed == shown
    # What the prose says of the output, which no rewriting may change.
    said = r"fails ‘maximum’|unknown ‘read’|safe ‘maximum’|fails \(new\)|1 accepted|::notice|^\d$"
    assert list(dict.fromkeys(re.findall(said, printed, re.MULTILINE))) == [
        "fails ‘maximum’",
        "unknown ‘read’",
        "safe ‘maximum’",
        "fails (new)",
        "1",
        "1 accepted",
        "0",
        "::notice",
    ]
