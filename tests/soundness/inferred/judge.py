"""Has the plugin check a batch of functions, runs them, and compares."""

import re
import shutil
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from compilers import CHECK, run, warnings

from .generator import generate

BATCH_SIZE = 250
HEADER = """{{-# LANGUAGE BangPatterns, FlexibleContexts, MonoLocalBinds #-}}
{{-# LANGUAGE PatternSynonyms, ViewPatterns #-}}
module {} where
import Control.Applicative
import Control.Exception
import Control.Monad
import Control.Monad.Trans.Class
import Control.Monad.Trans.Except
import qualified Control.Monad.Trans.State.Lazy as Lazy
import qualified Control.Monad.Trans.State.Strict as Strict
import Data.Functor.Identity
import Data.List
import qualified Data.Map as Map
import Data.Maybe
import System.Exit
"""


def write(folder, functions):
    """Gives the function that each line of the module belongs to."""
    names = ", ".join(it.name for it in functions)
    header = HEADER.format(f"Generated ({names})") + "import Library\n"
    library = [line for it in functions for line in it.library]
    sweeps = ", ".join(f'sweep "{it.name}" {it.name}' for it in functions)
    lines = [line for it in functions for line in it.lines]
    for name, text in {
        "Generated": header + "\n".join(lines),
        "Library": HEADER.format("Library") + "\n".join(library),
        "Main": f"import Generated\nimport Sweep\nmain = sequence_ [{sweeps}]",
    }.items():
        (folder / f"{name}.hs").write_text(text + "\n", encoding="utf-8")
    shutil.copy(Path(__file__).with_name("Sweep.hs"), folder)
    owners = (it for it in functions for _ in it.lines)
    return dict(enumerate(owners, header.count("\n") + 1))


def warned_lines(ghc, folder, *flags):
    found = warnings(run(ghc, *CHECK, *flags, "Generated.hs", cwd=folder).stderr)
    return {it.line for it in found if it.file == "Generated.hs" and it.kind == "incomplete"}


def failing_lines(ghc, folder):
    """Each with a call that fails there."""
    output = run(ghc, "-v0", "-w", "-ignore-dot-ghci", "-e", "main", "Main.hs", cwd=folder).stdout
    found = re.findall(r"(?m)^(.*)\tGenerated\.hs:\(?(\d+)", output)
    return {int(line): call for call, line in found}


def compare(owners, warned, failing):
    """The counts by kind, and a description of each match that fails and has no warning."""
    counts, unsound = Counter(), []
    for line, call in failing.items():
        if line not in warned:
            unsound.append("\n    ".join([f"no warning, but {call} fails:", *owners[line].lines]))
    crashing, flagged = ({owners[it].name for it in lines} for lines in (failing, warned))
    for name, kind in {it.name: it.kind for it in owners.values()}.items():
        outcome = "fail" if name in crashing else "false alarms" if name in flagged else "silent"
        counts[kind, outcome] += 1
    return counts, unsound


def run_everything(ghc, seed, count, jobs=1):
    def judge(start):
        functions = [generate(seed, it) for it in range(start, min(count, start + BATCH_SIZE))]
        # The library's code reaches its importer by another way if an interface is written.
        flags = ["-fwrite-interface", "-outputdir", "out"] * (start // BATCH_SIZE % 2)
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            owners = write(folder, functions)
            warned = warned_lines(ghc, folder, *flags)
            return compare(owners, warned, failing_lines(ghc, folder))

    with ThreadPoolExecutor(jobs) as pool:
        batches = list(pool.map(judge, range(0, count, BATCH_SIZE)))
    return sum((it[0] for it in batches), Counter()), [one for it in batches for one in it[1]]
