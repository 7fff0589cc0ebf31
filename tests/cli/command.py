"""How the tests run the `airtight` command."""

import json
import re

from compilers import BUILD, TESTS, run

AIRTIGHT = BUILD / "airtight"
FIXTURES = TESTS / "cli"
PAPER = TESTS / "cases" / "paper"
CLEAN, FINDINGS, COULD_NOT_CHECK = range(3)
# A resolver that names only a compiler needs no package index.
STACK_SETTINGS = "resolver: ghc-9.0.2\nsystem-ghc: true\n"
# Runs a command with no network.
OFFLINE = ["unshare", "--net", "--map-root-user"]


def airtight(*arguments, status, command=AIRTIGHT, **options):
    result = run(command, *arguments, check=False, **options)
    assert result.returncode == status, result.stdout + result.stderr
    return result


def document(subcommand, *arguments, **options):
    """What a subcommand prints as JSON."""
    parsed = json.loads(airtight(subcommand, "--format=json", *arguments, **options).stdout)
    assert parsed["version"] == 1
    return parsed


def found(report):
    """The file, line and kind of each warning that `check` gave."""
    return [(it["span"]["file"], it["span"]["line"], it["kind"]) for it in report["warnings"]]


def audit_markers(module):
    """The line and verdict of each `-- audit:` comment."""
    lines = enumerate(module.read_text(encoding="utf-8").splitlines(), 1)
    return [(number, it) for number, line in lines for it in re.findall(r"audit: (\w+)", line)]


def write(folder, **modules):
    """Writes each module, under its header, to a file of its name."""
    for name, body in modules.items():
        pragmas = "".join(line + "\n" for line in body.splitlines() if line.startswith("{-#"))
        text = f"{pragmas}module {name} where\n{body.removeprefix(pragmas)}\n"
        (folder / f"{name}.hs").write_text(text, encoding="utf-8")


def contents(folder):
    return {it.relative_to(folder): it.read_bytes() for it in folder.rglob("*") if it.is_file()}


class Folder:
    """A folder to audit, with a cache of its own."""

    def __init__(self, tmp_path):
        self.path = tmp_path / "a project"
        self.path.mkdir()
        self.env = {"AIRTIGHT_CACHE": str(tmp_path / "cache"), "GITHUB_WORKSPACE": ""}
        self.command = AIRTIGHT

    def save(self, name, text):
        (self.path / name).parent.mkdir(parents=True, exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.path / name).read_text(encoding="utf-8")
        assert old in text
        self.save(name, text.replace(old, new))

    def audit(self, *arguments, status):
        there = {"command": self.command, "cwd": self.path, "env": self.env}
        return airtight("audit", *arguments, status=status, **there)

    def document(self, *arguments, status):
        return json.loads(self.audit("--format=json", *arguments, status=status).stdout)

    def sarif(self, *arguments, status):
        (run,) = json.loads(self.audit("--format=sarif", *arguments, status=status).stdout)["runs"]
        return run


def classes(report):
    """For each declaration that has one place, how the audit counts it."""

    def of(it):
        apart = [name for name in ("accepted", "unreachable") if name in it]
        return apart[0] if apart else it["verdict"]

    return {it["declaration"]: of(it) for it in report["obligations"]}
