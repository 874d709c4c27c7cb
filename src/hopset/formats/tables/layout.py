"""Work out from a table's first lines how it is laid out: separator, header and first row."""

import csv
import re
from collections import Counter
from difflib import SequenceMatcher
from string import digits
from typing import NamedTuple

from hopset.formats.source import Source, is_count
from hopset.formats.tables.end_names import end_columns, paired_columns
from hopset.formats.tables.roles import has_names
from hopset.graph.attributes import choose_weight, name_key
from hopset.graph.quantities import is_length_or_duration

MAX_COLUMNS = 10_000
_SAMPLE_LINES = 200
_SAMPLE_BYTES = 1 << 17
_TITLE_LINES = 10
_LEAST_STEM = 3
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_WORD = re.compile(r'"((?:[^"]|"")*+)"|([^ \t]+)')


class Layout(NamedTuple):
    separator: str
    """A space stands for any run of spaces and tabs."""
    names: list[str] | None
    start: int
    """The offset of the first row."""
    width: int
    sample: list[list[str]]
    """The first rows."""
    counts: list[int]
    """Those that stood above the rows: of the vertices and the edges, or of one of them."""

    def sample_of(self, column: int) -> list[str]:
        return [row[column] for row in self.sample if column < len(row)]


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def find_layout(source: Source) -> Layout:
    offsets: list[int] = []
    lines: list[str] = []
    at = source.skip_comments(b"#%")
    while at < len(source.data) and len(lines) < _SAMPLE_LINES and sum(map(len, lines)) < _SAMPLE_BYTES:
        end = source.line_end(at)
        offsets.append(at)
        lines.append(source.data[at : min(end, at + _SAMPLE_BYTES)].decode(errors="replace").rstrip("\n"))
        at = source.skip_comments(b"#%", end)
    if not lines:
        raise source.error("it has only comments, and no edges")
    separator = _separator(source, lines)
    kept = [(at, row) for at, line in zip(offsets, lines, strict=True) if (row := cells_of(line, separator))]
    rows = [row for _, row in kept]
    if max(map(len, rows), default=0) < 2:
        raise source.malformed(offsets[0], "a graph of a known format, or an edge with its two ends")

    count_lines = _count_lines(rows)
    counts = [int(cell) for row in rows[:count_lines] for cell in row]
    if counts:
        source.notes.append(f"skipped the counts above the edges ({', '.join(map(str, counts))})")
    kept, rows = kept[count_lines:], rows[count_lines:]

    names: list[str] | None
    header = _known_header(source, rows)
    title = _title_lines(rows) if header is None else header
    if title:
        source.notes.append(f"skipped the title {source.line(kept[0][0])!r:.60}")
    if header is not None or _is_header(rows[title], rows[title + 1 :]):
        names, sample = rows[title], rows[title + 1 :]
        start = source.line_end(kept[title][0])
        if _has_row_names(source, names, sample, start):
            names = ["", *names]
        width = len(names)
    else:
        start, sample = kept[title][0], rows[title:]
        width = max(_usual_width(sample), 2)
        names = _commented_header(source, start, separator, width)
    if width > MAX_COLUMNS:
        raise source.error(f"it has more than the limit of {MAX_COLUMNS:,} columns", start)
    return Layout(separator, names, start, width, sample, counts)


def split_cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or word for quoted, word in _WORD.findall(re.sub(r"[ \t]#([ \t].*|$)", "", line))]
    try:
        return [x.strip() for x in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [line]


def cells_of(line: str, separator: str) -> list[str]:
    """Without the empty ones at the end."""
    row = split_cells(line, separator)
    while row and not row[-1]:
        row.pop()
    return row


def _usual_width(rows: list[list[str]]) -> int:
    widths = [len(row) for row in rows if not (len(row) == 1 and is_count(row[0]))]
    return Counter(widths).most_common(1)[0][0] if widths else 0


def _count_lines(rows: list[list[str]]) -> int:
    """How many rows at the top hold one or two counts, and are too short for the table."""
    for lines in 2, 1:
        cells = [cell for row in rows[:lines] for cell in row]
        is_short = all(len(row) < _usual_width(rows[lines:]) for row in rows[:lines])
        if is_short and len(cells) <= 2 and all(map(is_count, cells)):
            return lines
    return 0


def _has_row_names(source: Source, header: list[str], sample: list[list[str]], start: int) -> bool:
    """R's write.table numbers each row, by default in quotes, and gives that column no name in the header."""
    if not sample or any(len(row) != len(header) + 1 for row in sample):
        return False
    firsts = [row[0] for row in sample]
    if source.line(start).startswith('"'):
        return all(map(is_count, firsts)) and len(set(firsts)) == len(firsts)
    if firsts != [str(number) for number in range(1, len(firsts) + 1)]:
        return False
    source.warnings.append(
        "the rows have one cell more than the header and start with 1, 2 and so on, so that cell is taken "
        "for R's row name; if it is an end, give the last column a name"
    )
    return True


def _separator(source: Source, lines: list[str]) -> str:
    text = "".join(lines)
    marks = [mark for mark in "\t|;," if mark in text]
    if source.format != "csv" or not marks:
        marks.append(" ")
    splits = {mark: [row for line in lines if (row := cells_of(line, mark))] for mark in marks}
    merits = {mark: _merit(source, rows) for mark, rows in splits.items()}
    best = max(marks, key=merits.__getitem__)
    if best != " " or merits[best][0] or source.format == "edgelist":
        return best
    # Spaces may also free a number from a name, as in "Route 66,Exit 9".
    for mark in marks[:-1]:
        widths = set(map(len, splits[mark]))
        words = [cell.split() for row in splits[mark] for cell in row[:2] if " " in cell]
        if len(widths) == 1 and widths != {1} and not all(is_number(x) for cell in words for x in cell):
            if mark == "\t":
                return mark
            if widths == {2}:
                raise source.error(
                    f"its columns may be between spaces or between {mark!r}; "
                    "pass --format edgelist for the first, or --format csv for the second"
                )
    return best


def _merit(source: Source, rows: list[list[str]]) -> tuple[bool, bool, float, int]:
    """Names may hold commas or spaces; the true separator is the one that sets the numbers free."""
    width = _usual_width(rows)
    regular = [row for row in rows if len(row) == width]
    share = sum(is_number(row[-1]) + is_number(row[0]) for row in regular) / max(len(rows), 1)
    return _known_header(source, rows) is not None, width > 1, round(share, 1), len(regular)


def _known_header(source: Source, rows: list[list[str]]) -> int | None:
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
    return 0 if _names_a_pair(rows) else None


def _names_a_pair(rows: list[list[str]]) -> bool:
    """Whether the first row has names such as station1 and station2, and no row below is anything like it."""
    if len(rows) < 2 or any(map(is_number, rows[0])):
        return False
    pairs, below = paired_columns(rows[0]), rows[1:]
    if not pairs or any(map(paired_columns, below[:_TITLE_LINES])):
        return False
    tail, head = (name_key(rows[0][x]) for x in pairs[0])
    shared = _longest_shared(tail, head)
    return len(shared) >= _LEAST_STEM and not any(shared in name_key(cell) for row in below for cell in row)


def _longest_shared(first: str, second: str) -> str:
    start, _, size = SequenceMatcher(None, first, second).find_longest_match()
    return first[start : start + size]


def _title_lines(rows: list[list[str]]) -> int:
    """How many rows at the top are prose: of another width than the table, which has numbers."""
    width = _usual_width(rows)
    for i, row in enumerate(rows[:_TITLE_LINES]):
        if len(row) == width:
            return i if len(rows) > i + 1 and is_number(rows[-1][0]) else 0
        if is_number(row[0]):
            break
    return 0


def _is_header(row: list[str], below: list[list[str]]) -> bool:
    """Words over a column of numbers are a header."""
    if len(row) < 2 or any(map(is_number, row)):
        return False
    columns = (
        [other[x] for other in below if x < len(other) and len(other) > 1 and other[x]]
        for x in range(len(row))
    )
    return any(column and all(map(_is_measure, column)) for column in columns)


def _is_measure(cell: str) -> bool:
    return is_number(cell) or is_length_or_duration(cell)


def _commented_header(source: Source, start: int, separator: str, width: int) -> list[str] | None:
    """SNAP and NumPy put the header in a comment."""
    for line in source.data[max(start - 1000, 0) : start].decode(errors="replace").split("\n")[::-1]:
        for mark in (separator, " ", ","):
            names = cells_of(line.lstrip("#% \t"), mark)
            if len(names) == width and (has_names(names, source.columns) or end_columns(names) == (0, 1)):
                return names
            if len(names) == width and end_columns(names) and choose_weight(names, None):
                return names
    return None
