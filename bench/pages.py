"""Writes measured tables into the docs."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parent.parent / "docs"
Row = list[object]


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. Floats get two decimals."""
    lines = [headings, ["---"] * len(headings)]
    lines += [[f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row] for row in rows]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def goal(case: str, relation: str, limits: list[float], ratios: list[float]) -> Row:
    """Prints how the ratios stand against their limits, and returns their row. One limit may serve for all."""
    is_met = all(
        ratio <= limit if relation == "at most" else ratio >= limit
        for ratio, limit in zip(ratios, limits * len(ratios))
    )
    measured = " / ".join(f"{ratio:.2f}" for ratio in ratios)
    wanted = " / ".join(f"{limit:g}" for limit in limits)
    print(f"{'met   ' if is_met else 'MISSED'} {case}: {measured} ({relation} {wanted})")
    return [case, measured]


def replace_section(page: str, name: str, text: str) -> None:
    """Replaces what lies between <!-- name --> and <!-- /name -->."""
    path = DOCS / page
    pattern = re.compile(f"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    content, count = pattern.subn(lambda match: f"{match[1]}{text}\n{match[2]}", path.read_text())
    if count != 1:
        raise SystemExit(f"{path} has no section called {name}")
    path.write_text(content)
