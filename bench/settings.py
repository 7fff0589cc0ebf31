"""What the command line asks of every section."""

from dataclasses import dataclass

from bench.corpus import Package
from bench.families import Family


@dataclass(frozen=True)
class Settings:
    runs: int
    packages: list[Package]
    families: list[Family]
    instructions: bool
    functions: int
    programs: int
    calls: int
    lines: int
