"""An adjacency matrix as text: a square of numbers, perhaps with the vertices' names along its sides."""

import re
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.errors import HopsetError
from hopset.formats.readers.vertex_names import declared_labels
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.direction_words import BLANK
from hopset.formats.tables.end_names import end_columns
from hopset.formats.tables.layout import is_number, split_cells
from hopset.formats.tables.values import numbers, text_column
from hopset.graph.convert import EdgeRecords, is_dense_edge
from hopset.graph.labels import Labels

_SPARE_LINES = 50
_LINE = re.compile(rb"^(?! *[#%]| *$).+", re.MULTILINE)
"""Any but a comment or a blank one. A line of tabs is a row of empty cells."""
_NO_EDGE = (*BLANK, "-", "\N{INFINITY}")


class _Square(NamedTuple):
    rows: list[list[str]]
    offsets: list[int]
    """Of each row's line."""
    names: list[str] | None
    names_rows: bool
    decimal_comma: bool


def is_dense_matrix(source: Source) -> bool:
    """Whether a file that could be a table of edges is a matrix. Raises if it could as well be either."""
    first = source.skip_comments(b"#%")
    longest_width = source.line_end(first) - first
    if source.columns is not None or source.data.count(b"\n", first) > longest_width + _SPARE_LINES:
        return False
    square = _square(source)
    if square is None or len(square.rows) < 2:
        return False
    if square.names and end_columns(square.names) and not square.names_rows:
        return False
    try:
        entries = _entries(source, square)
    except HopsetError:
        return square.names_rows and len(square.rows) > 2  # So that reading it names the bad cell.
    n, has_loops = len(entries), is_dense_edge(entries.diagonal()).any()
    if square.names_rows:
        return True
    if has_loops:
        return n > 4 and np.array_equal(entries, entries.T, equal_nan=True)
    if n == 3:
        raise source.error(
            "it may be 3 edges or an adjacency matrix; pass --format edgelist for the first, "
            "or --format matrix for the second"
        )
    return n > 3 or (n == 2 and square.names is not None)


def read(source: Source) -> Parsed:
    square = _square(source)
    if square is None:
        raise source.error(
            "an adjacency matrix needs as many rows as columns, and if it names both, the same names for them"
        )
    entries = _entries(source, square)
    u, v = np.nonzero(is_dense_edge(entries))
    labels = Labels(range(len(entries))) if square.names is None else declared_labels(source, square.names)
    source.notes.append("in a dense matrix, 0, inf and an empty cell mean no edge")
    weights = entries[u, v] if source.takes_weights(True) else None
    return Parsed(
        EdgeRecords(labels, u, v, weights, are_arcs=True),
        weight=None if weights is None else "the matrix entries",
        place=lambda j: source.at(square.offsets[u[j]]),
    )


def _entries(source: Source, square: _Square) -> Array:
    n = len(square.rows)
    cells = ["0" if cell.casefold() in _NO_EDGE else cell for row in square.rows for cell in row]
    values = numbers(text_column(cells), lambda j: source.at(square.offsets[j // n]), square.decimal_comma)
    return values.reshape(n, n)


def _square(source: Source) -> _Square | None:
    found_lines = list(_LINE.finditer(source.data))
    if not found_lines:
        return None
    offsets = [line.start() for line in found_lines]
    lines = [line[0].decode() for line in found_lines]
    separator = next((mark for mark in "\t;," if mark in lines[-1]), " ")
    rows = [split_cells(line, separator) for line in lines]
    found = _arranged(rows, offsets, decimal_comma=separator == ";")
    if found is None and all(row[-1:] == [""] for row in rows):  # Each line ends in a separator.
        return _arranged([row[:-1] for row in rows], offsets, decimal_comma=separator == ";")
    return found


def _arranged(rows: list[list[str]], offsets: list[int], decimal_comma: bool) -> _Square | None:
    """The square among the cells, with its rows in the order of its columns."""
    top, below = rows[0], rows[1:]
    if len({len(row) for row in below}) > 1:
        return None
    width = len(rows[-1])
    names = top[len(top) - len(below) :]
    has_corner = len(top) == len(below) + 1 and not is_number(top[0])
    if below and width == len(rows) and (has_corner or len(top) == len(below)):
        line_of = {row[0]: line for line, row in enumerate(rows) if line}
        if len(line_of) == len(below) and line_of.keys() == set(names):
            order = [line_of[name] for name in names]
            return _Square(
                [rows[line][1:] for line in order],
                [offsets[line] for line in order],
                names,
                True,
                decimal_comma,
            )
    if width == len(top) == len(below) and _are_names(top):
        return _Square(below, offsets[1:], top, False, decimal_comma)
    if width == len(top) == len(rows):
        return _Square(rows, offsets, None, False, decimal_comma)
    return None


def _are_names(cells: list[str]) -> bool:
    """Distinct words; or numbers that count up, as pandas writes them, if there are too many for an edge."""
    counts_up = any(cells == [str(first + x) for x in range(len(cells))] for first in (0, 1))
    are_words = all(cells) and not any(map(is_number, cells)) and len(set(cells)) == len(cells)
    return are_words or (counts_up and len(cells) > 2)
