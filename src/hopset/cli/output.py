"""What commands print: results on standard output, all else on standard error."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, NoReturn

from typer import Exit

from hopset.runtime.progress import progress_display

JsonFields = dict[str, Any]
"""What `--json` prints. The text for people is made from the same fields."""

Fact = tuple[str, object]
"""A name and a value, for `print_facts`."""


def progress_on_terminal(unless: bool = False) -> AbstractContextManager[None]:
    """Show progress, if a person is watching."""
    return progress_display(sys.stderr.isatty() and not unless)


def printable(value: object) -> str:
    """As text, with control characters spelt out, so that a vertex's name cannot drive the terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in str(value))


def print_problem(kind: str, message: str) -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def finish(failures: Sequence[str]) -> NoReturn:
    """End a command that checks something."""
    for failure in failures:
        print_problem("failed", failure)
    raise Exit(1 if failures else 0)


def print_json(fields: Mapping[str, object]) -> None:
    print(json.dumps(fields, allow_nan=False, default=str))


def print_facts(facts: Iterable[Fact]) -> None:
    """Names and values in two columns. A value of None is left out."""
    shown = [(name, cell(value)) for name, value in facts if value is not None]
    width = max(len(name) for name, _ in shown)
    for name, value in shown:
        print(f"{name:<{width}}  {value}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [list(header)]
    for row in rows:
        lines.append([cell(value) for value in row])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(text.rjust(width) for text, width in zip(line, widths, strict=True)))


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    return f"{value:,}" if type(value) is int else printable(value)
