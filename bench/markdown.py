"""Prints the results."""

from collections.abc import Iterable, Sequence

TIMES = ["GHC (s)", "Airtight (s)", "Ratio", "Ratio on one core"]


def paragraph(text: str) -> None:
    print(f"{text}\n", flush=True)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints each row as soon as it is made, so that a long run shows its progress."""

    def line(cells: Iterable[object]) -> None:
        texts = (f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in cells)
        print("| " + " | ".join(text.replace("|", "\\|") for text in texts) + " |", flush=True)

    line(headings)
    line(["---"] * len(headings))
    for row in rows:
        line(row)
    print(flush=True)


def code(text: str) -> str:
    """Text from a package's source, which may hold backticks."""
    return f"`` {text} ``" if "`" in text else f"`{text}`"


def share(part: int, whole: int) -> str:
    return f"{part / whole:.1%}" if whole else "–"


def ratio(stock: float, ours: float) -> str:
    return f"{ours / stock:.3f}"


def beside(stock: float, ours: float) -> list[str]:
    """Cells for stock GHC's figure, ours, and their ratio."""
    return [f"{stock:.2f}", f"{ours:.2f}", ratio(stock, ours)]
