"""What the tests of the plugin's manners, flags and faults have in common."""

import json
import re
import shutil

from compilers import BUILD, PLAIN, TESTS, run

FIXTURES = TESTS / "manners"
WARN = ["-Wincomplete-patterns", *PLAIN]

# Line 2 is exhaustive, which GHC's checker cannot see, and line 4 is not.
GUARDS = """whole :: Int -> Int
whole n | n < 0 = 0 | n >= 0 = 1
holed :: Int -> Int
holed n | n < 0 = 0 | n > 0 = 1
"""


def write_guards(folder, name, header="", footer=""):
    """Writes a module that holds GUARDS, and gives the verdicts that it should get."""
    front = header + ("" if "module " in header else f"module {name} where\n")
    (folder / f"{name}.hs").write_text(front + GUARDS + footer, encoding="utf-8")
    return [(front.count("\n") + 4, "incomplete")]


def plugin_home(ghc):
    (home,) = BUILD.glob(f"lib/airtight/ghc-{ghc.version}.*")
    return home


def visible(ghc):
    """Flags that let stock GHC find the plugin, without loading it."""
    return ["-package-db", plugin_home(ghc) / "package.db", "-plugin-package", "airtight"]


def copy_fixture(name, folder):
    shutil.copytree(FIXTURES / name, folder, dirs_exist_ok=True)


def diagnostics(output):
    """Each warning and error in a compiler's output, whole."""
    blocks = (block.strip() for block in re.split(r"\n(?=\S)", output))
    return [block for block in blocks if re.match(r".*: (warning|error)", block)]


def reports(folder):
    return [json.loads(path.read_text(encoding="utf-8")) for path in sorted(folder.glob("*.json"))]


def compiled(output):
    """The modules that GHC says it compiled."""
    return sorted(re.findall(r"\] Compiling (\S+)", output))


class MovedPlugin:
    """A copy of the plugin that opens `engine.so` in a test's folder, where it can be replaced."""

    def __init__(self, ghc, folder):
        home, copy = plugin_home(ghc), folder / "plugin"
        shutil.copytree(home, copy)
        self.ghc, self.folder, self.database = ghc, folder, copy / "package.db"
        self.engine = folder / "engine.so"
        self.real_engine = (copy / "libairtight_engine.so").rename(copy / "real.so")
        # The engine's other paths are compiled in. Slashes pad a relative one to the same length.
        (library,) = copy.glob("libHS*.so")
        paths = re.escape(bytes(BUILD)) + rb"/[^\0]*/libairtight_engine\.so"
        contents, count = re.subn(
            paths,
            lambda old: b"." + b"engine.so".rjust(len(old[0]) - 1, b"/"),
            library.read_bytes(),
        )
        assert count > 0
        library.write_bytes(contents)

    def compile_engine(self, source):
        """Makes the engine from C. What that does not define comes from the real engine."""
        link = ["-x", "none", "-Wl,--no-as-needed", self.real_engine]
        run(*self.ghc.enter, "cc", "-shared", "-o", self.engine, "-xc", "-", *link, input=source)

    def run(self, *arguments, **options):
        load = ["-package-db", self.database, "-plugin-package", "airtight", "-fplugin=Airtight"]
        return self.ghc.stock(*load, *arguments, cwd=self.folder, **options)
