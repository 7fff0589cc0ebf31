"""Builds the stand-in for Haskell Language Server, and talks to it."""

import os
import subprocess
from typing import NamedTuple

from compilers import PLAIN, TESTS

SOURCES = TESTS / "editor"


class Holdings(NamedTuple):
    haskell_bytes: int
    c_bytes: int
    mappings: int
    threads: int
    files: int


def build(ghc, folder):
    """The command that starts a server."""
    flags = ["-Wall", "-Werror", "-dynamic", "-threaded", "-with-rtsopts=-T -N2", "-package=ghc"]
    program = folder / "server"
    ghc.stock(*flags, "-outputdir", folder, "-o", program, "Server.hs", "allocated.c", cwd=SOURCES)
    libraries = ghc.stock("--print-libdir").stdout.strip()
    return [*ghc.enter, program, libraries, *PLAIN]


class Editor:
    """One server process, for the files of one folder."""

    def __init__(self, command, folder, buffer):
        self.folder, self.buffer = folder, buffer
        # Microseconds that the last check spent in the plugin.
        self.spent = 0
        self.process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "LC_ALL": "C.UTF-8"},
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )

    def close(self):
        self.process.kill()
        self.process.communicate()

    def ask(self, *request):
        """What the server printed, and its last line."""
        print(*request, file=self.process.stdin, flush=True)
        output = ""
        for line in self.process.stderr:
            if line.startswith("== "):
                return output, line[3:].strip()
            output += line
        raise AssertionError(f"the server stopped at {request}:\n{output}")

    def source(self, file, text):
        if text is None:
            return file
        self.buffer.write_text(text, encoding="utf-8")
        return self.buffer

    def check(self, file, text=None, request="check"):
        """What the editor shows for a file, or for the text in its buffer."""
        output, spent = self.ask(request, file, self.source(file, text))
        self.spent = int(spent)
        return output

    def cancel(self, file, text, delay):
        """Whether the check was inside the plugin when it was cancelled."""
        output, place = self.ask("cancel", file, self.source(file, text), int(delay))
        assert output == ""
        return place == "inside"

    def holdings(self):
        return Holdings(*map(int, self.ask("measure")[1].split()))
