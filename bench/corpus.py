"""The real packages: what they are, and fetching their sources from Debian into the cache."""

import os
import subprocess
import tomllib
from dataclasses import dataclass, field
from pathlib import Path

from bench.measure import Failure

HERE = Path(__file__).resolve().parent


@dataclass(frozen=True)
class Package:
    """One entry of packages.toml, which explains the fields."""

    name: str
    version: str
    source: str
    paths: list[str]
    modules: list[str]
    folder: str = "."
    needs: list[str] = field(default_factory=list)
    depends: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        return f"{self.name} {self.version}"

    @property
    def arguments(self) -> list[str]:
        packages = [word for name in ["base", *self.depends] for word in ("-package", name)]
        paths = [f"-i{path}" for path in ["", *self.paths, "autogen"]]
        return ["--make", "-hide-all-packages", *packages, *paths, *self.flags, *self.modules]

    def fetch(self) -> Path:
        """The folder to compile it in."""
        fetched = subprocess.run([HERE / "fetch", self.source, *self.needs], stdout=subprocess.PIPE)
        if fetched.returncode:
            raise Failure(f"could not fetch {self.name}; the cause is above")
        folder = Path(os.fsdecode(fetched.stdout).rstrip("\n")) / self.folder
        self.write_paths_module(folder / "autogen")
        return folder

    def write_paths_module(self, folder: Path) -> None:
        """As much of the module that cabal would generate as these packages use."""
        module = "Paths_" + self.name.replace("-", "_")
        folder.mkdir(exist_ok=True)
        (folder / f"{module}.hs").write_text(
            f"module {module} where\n"
            "import qualified Data.Version\n"
            f"version = Data.Version.makeVersion [{self.version.replace('.', ', ')}]\n"
            'getDataDir = pure "data" :: IO FilePath\n'
        )


PACKAGES = {
    name: Package(name, **entry)
    for name, entry in tomllib.loads((HERE / "packages.toml").read_text()).items()
}
