"""What every reader is given, and what it gives back."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from hopset.errors import FormatError
from hopset.graph.attributes import WeightChoice, choose_weight
from hopset.graph.convert import EdgeRecords
from hopset.graph.gate import MAX_VERTICES, Place

FREE_VERTICES = 20_000_000
"""A header may claim this many vertices, and one more for each byte of its file."""
MAX_NESTING = 100
IGNORE_WEIGHTS = "ignore weights (weight=False, --unweighted)"


Rows = tuple[Any, Any, Any, Place]
"""Tails, heads, weights or None, and where each row is."""


class NotSplittable(Exception):
    """The file must be read whole."""


def require_integer_ids(tails: Any, heads: Any) -> None:
    """Only a file with integer ids can be read in parts."""
    if not all(isinstance(ids, np.ndarray) and ids.dtype.kind == "i" for ids in (tails, heads)):
        raise NotSplittable


class PartPlan(NamedTuple):
    """What the head of a text file says about reading the rest in pieces."""

    start: int
    read: Callable[["Source"], Rows]
    vertices: range | None
    """If the file lists them; else they are the ends."""
    are_arcs: bool | None
    """None if the file does not say."""
    check_count: Callable[[int], None]
    """Takes the number of rows in all the pieces."""


@dataclass
class Source:
    """A file's unpacked bytes, with the user's choices. Text is UTF-8, and its lines end in LF."""

    name: str = ""
    data: bytes = b""
    format: str | None = None
    weight: WeightChoice = None
    columns: tuple[str | int, ...] | None = None
    directed: bool | None = None
    is_piece: bool = False
    """Whether one rank is reading its part of the file."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Notes that the user must see: they become one warning, unless reading fails."""

    def at_line(self, line: int) -> str:
        return f"{self.name}, line {line}"

    def at(self, offset: int) -> str:
        return self.at_line(self.data.count(b"\n", 0, offset) + 1)

    def error(self, problem: str, offset: int | None = None) -> FormatError:
        return FormatError(f"{self.name if offset is None else self.at(offset)}: {problem}")

    def line_end(self, offset: int) -> int:
        """Where the next line starts."""
        return self.data.find(b"\n", offset) + 1 or len(self.data)

    def line(self, offset: int) -> str:
        return self.data[offset : self.line_end(offset)].decode(errors="replace").strip()

    def malformed(self, offset: int, expected: str) -> FormatError:
        return self.error(f"expected {expected}, but found {self.line(offset)!r:.80}", offset)

    def skip_comments(self, marks: bytes, offset: int = 0) -> int:
        """The start of the next line that is not blank and does not begin with one of `marks`."""
        skipped = re.compile(rb"(?:[ \t]*+(?:[%b][^\n]*+)?(?:\n|\Z))*+" % marks).match(self.data, offset)
        return skipped.end() if skipped else offset

    def counts(self, offset: int, words: list[str], expected: str) -> list[int]:
        """The words of a header line as numbers."""
        if not words or not all(map(is_count, words)):
            raise self.malformed(offset, expected)
        return [int(word) for word in words]

    def check_vertices(self, n: int) -> None:
        """Refuse a vertex count before any memory is spent on it."""
        most = min(FREE_VERTICES + len(self.data), MAX_VERTICES)
        if n > most:
            raise self.error(f"it claims {n:,} vertices, but the limit for a file of its size is {most:,}")

    def check_promise(self, promised: int, found: int, things: str) -> None:
        if found != promised:
            cause = "it is cut short, or its header is wrong" if found < promised else "mend the header"
            raise self.error(f"the header promises {promised:,} {things}, but it has {found:,}; {cause}")

    def takes_weights(self, present: bool) -> bool:
        """For formats with one place for a weight, which has no name but "weight"."""
        return choose_weight(["weight"] if present else [], self.weight) is not None


class Parsed(NamedTuple):
    """A reader's result, before the gate."""

    records: EdgeRecords
    weight: str | None
    """What was taken as the weight, in words."""
    place: Place | None = None
    columns: tuple[str, ...] | None = None
    format: str | None = None
    """Set by a reader that serves several formats."""


def is_count(word: str) -> bool:
    return word.isascii() and word.isdigit() and len(word) < 100
