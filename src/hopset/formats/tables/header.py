"""Decide whether a table's first rows are a title, a header or edges."""

from string import digits
from typing import NamedTuple

from hopset.formats.source import Source, is_count
from hopset.formats.tables.cells import cells_of, is_number, usual_width
from hopset.formats.tables.end_names import end_columns, paired_columns
from hopset.formats.tables.roles import has_names
from hopset.graph.attributes import choose_weight, name_key
from hopset.graph.quantities import is_length_or_duration

_TITLE_LINES = 10
_LEAST_STEM = 3


class TopRows(NamedTuple):
    title_lines: int
    names: list[str] | None
    """The header, which is the row below the title; None if that row is an edge."""


def top_rows(source: Source, rows: list[list[str]], first_lines: list[str]) -> TopRows:
    """A header names the usual ends, or is R's, or is words above numbers, or names another pair of ends."""
    header = known_header(source, rows)
    is_quoted = all(line.startswith('"') for line in first_lines)
    if (
        header is None
        and is_quoted
        and _lacks_one_name(rows[0], rows[1:])
        and not any(map(is_number, rows[0]))
    ):
        header = 0
    title = _title_lines(rows) if header is None else header
    row, below = rows[title], rows[title + 1 :]
    if header is None and not _is_header(row, below) and not _names_a_pair(source, row, below):
        return TopRows(title, None)
    if _lacks_one_name(row, below) and _has_row_names(source, row, below, is_quoted):
        return TopRows(title, ["", *row])
    return TopRows(title, row)


def known_header(source: Source, rows: list[list[str]]) -> int | None:
    """The index of a row that names the two ends, with nothing but a title above it."""
    for i, row in enumerate(rows[:_TITLE_LINES]):
        ends, below = end_columns(row), rows[i + 1 :]
        if below and max(map(len, below)) < 2:
            continue
        if has_names(row, source.columns):
            return i
        if ends is None or (any(map(is_number, row)) and not _is_header([row[x] for x in ends], below)):
            continue
        # Without a weight's name to vouch for it, "u v" or "from to" may be an edge.
        stems = {cell.rstrip(digits) for other in below for cell in other}
        is_edge = row[ends[0]].casefold() != "source" and any(row[x].rstrip(digits) in stems for x in ends)
        is_edge |= i > 0 and all(len(other) == len(row) and all(other) for other in rows[:i])
        if choose_weight(row, None) or not is_edge:
            return i
    return None


def _title_lines(rows: list[list[str]]) -> int:
    """How many rows at the top are prose: of another width than the table, which has numbers."""
    width = usual_width(rows)
    for i, row in enumerate(rows[:_TITLE_LINES]):
        if len(row) == width:
            return i if len(rows) > i + 1 and is_number(rows[-1][0]) else 0
        if is_number(row[0]):
            break
    return 0


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    """Words are a header if they stand over a column of numbers, or after the ends over one of measures."""

    def is_value(cell: str, column: int) -> bool:
        return is_number(cell) or (column >= 2 and is_length_or_duration(cell))

    if len(row) < 2 or any(is_value(cell, x) for x, cell in enumerate(row)):
        return False
    for x in range(len(row)):
        cells = [other[x] for other in below if len(other) > max(x, 1) and other[x]]
        if cells and all(is_value(cell, x) for cell in cells):
            return True
    return False


def _names_a_pair(source: Source, row: list[str], below: list[list[str]]) -> bool:
    """Whether a row of words has names such as gene1 and gene2, and no row below is anything like it."""
    pairs = [] if any(map(is_number, row)) else paired_columns(row)
    if not (pairs and below) or any(map(paired_columns, below[:_TITLE_LINES])):
        return False
    stem = pairs[0].stem
    if len(stem) < _LEAST_STEM or any(stem in name_key(cell) for other in below for cell in other):
        return False
    if pairs[0].is_clear:
        return True
    if source.columns is not None:
        return False
    source.warnings.append(
        f"the first row, {' '.join(row)!r:.60}, is taken for a header; confirm that by giving its names to "
        "--columns, or if it is an edge, give --columns their numbers"
    )
    return True


def _lacks_one_name(header: list[str], below: list[list[str]]) -> bool:
    return bool(below) and all(len(row) == len(header) + 1 for row in below)


def _has_row_names(source: Source, header: list[str], below: list[list[str]], is_quoted: bool) -> bool:
    """R's write.table names each row, by default by its number in quotes, and gives that column no name."""
    firsts = [row[0] for row in below]
    are_numbers = all(map(is_count, firsts))
    if len(set(firsts)) < len(firsts):
        return False
    if is_quoted and (are_numbers or len(header) > 2):
        return True
    if not (are_numbers and firsts == sorted(firsts, key=int) and (len(header) > 2 or firsts[0] == "1")):
        return False
    source.warnings.append(
        "the rows have one cell more than the header and start with rising numbers, so that cell is taken "
        "for R's row name; if it is an end, give the last column a name"
    )
    return True


def commented_header(source: Source, start: int, separator: str, width: int) -> list[str] | None:
    """SNAP and NumPy put the header in a comment."""
    for line in source.data[max(start - 1000, 0) : start].decode(errors="replace").split("\n")[::-1]:
        for mark in (separator, " ", ","):
            names = cells_of(line.lstrip("#% \t"), mark)
            if len(names) == width and (has_names(names, source.columns) or end_columns(names) == (0, 1)):
                return names
            if len(names) == width and end_columns(names) and choose_weight(names, None):
                return names
    return None
