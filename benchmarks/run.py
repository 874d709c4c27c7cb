"""Measure, and rewrite the tables in docs/. Usage: python benchmarks/run.py [MODULE | MODULE.TABLE ...]

A page marks a table with a comment that names its function, and closes it with an "end" comment.
"""

import importlib
import re
import sys
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"
MARKED = r"(<!-- ({}) -->\n).*?(<!-- end -->)"


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:#.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def measure(name: str) -> str:
    module, function = name.split(".")
    lines = []
    for row in getattr(importlib.import_module(module), function)():
        lines.append(f"| {' | '.join(map(cell, row))} |")
        print(lines[-1], flush=True)
    lines.insert(1, "| --- |" + " ---: |" * (len(row) - 1))
    return "\n".join(lines) + "\n"


def main(wanted: list[str]) -> None:
    for page in sorted(DOCS.glob("*.md")):
        for _, name, _ in re.findall(MARKED.format(r"\w+\.\w+"), page.read_text(), re.DOTALL):
            if not wanted or name in wanted or name.split(".")[0] in wanted:
                print(f"\n{name}")
                table = measure(name)
                page.write_text(
                    re.sub(MARKED.format(name), rf"\g<1>{table}\3", page.read_text(), flags=re.DOTALL)
                )


if __name__ == "__main__":
    main(sys.argv[1:])
