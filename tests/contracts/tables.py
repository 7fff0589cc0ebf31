"""Reads the heads of the lines in rust-core/audit/contracts."""

from dataclasses import dataclass

from compilers import ROOT

FOLDER = ROOT / "rust-core" / "audit" / "contracts"


@dataclass(frozen=True)
class Contract:
    # The line that opens its section.
    section: str
    name: str
    # Where to look for the name, as the contracts spell modules.
    modules: tuple[str, ...]
    # For a method: its class, and the type constructors that it is described for, if any.
    owner: str = ""
    heads: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.name} in `{self.section}`"


def read() -> list[Contract]:
    """Less the helpers, which no real function stands behind."""
    lines = [
        line.partition(" -- ")[0]
        for path in sorted(FOLDER.glob("*.txt"))
        for line in path.read_text(encoding="utf-8").splitlines()
        if line and not line.startswith("--")
    ]
    names: dict[str, list[str]] = {}
    for keyword, name, *rest in (it.split() for it in lines if " " in it):
        if keyword == "type":
            names[name] = rest[1:]
        elif keyword in ("data", "class"):
            names[name.rpartition(".")[2]] = [name]

    def expanded(name: str) -> list[str]:
        members = names.get(name, [name])
        return members if members == [name] else [it for each in members for it in expanded(each)]

    contracts: dict[Contract, None] = {}
    section = "helpers"
    for line in lines:
        word, kind = line.split()[0], section.split()[0]
        name = word[1:-1] if word.startswith("(") else word
        if word in ("helpers", "module", "class", "instance"):
            section = line
        elif word in ("type", "data", "dictionary", "methods") or kind == "helpers":
            continue
        elif kind == "module":
            modules = section.partition(" as ")[0].split()[1:]
            contracts[Contract(section, name, tuple(modules))] = None
        else:
            _, written, *rest = section.partition(" with ")[0].split()
            module, _, owner = expanded(written)[0].rpartition(".")
            heads = tuple(it for each in rest[1:] for it in expanded(each))
            contracts[Contract(section, name, (module,), owner, heads)] = None

    return list(contracts)
