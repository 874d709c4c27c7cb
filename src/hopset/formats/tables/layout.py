"""Work out from a table's first lines how it is laid out: separator, header and first row."""

from typing import NamedTuple

from hopset.formats.source import Source, is_count
from hopset.formats.tables.cells import cells_of, is_number, usual_width
from hopset.formats.tables.header import commented_header, known_header, top_rows

MAX_COLUMNS = 10_000
_SAMPLE_LINES = 200
_SAMPLE_BYTES = 1 << 17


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

    top = top_rows(source, rows, [source.line(at) for at, _ in kept[:2]])
    if top.title_lines:
        source.notes.append(f"skipped the title {source.line(kept[0][0])!r:.60}")
    start, sample, names = kept[top.title_lines][0], rows[top.title_lines :], top.names
    if names is None:
        width = max(usual_width(sample), 2)
        names = commented_header(source, start, separator, width)
    else:
        width = len(names)
        start, sample = source.line_end(start), sample[1:]
    if width > MAX_COLUMNS:
        raise source.error(f"it has more than the limit of {MAX_COLUMNS:,} columns", start)
    return Layout(separator, names, start, width, sample, counts)


def _count_lines(rows: list[list[str]]) -> int:
    """How many rows at the top hold one or two counts, and are too short for the table."""
    for lines in 2, 1:
        cells = [cell for row in rows[:lines] for cell in row]
        is_short = all(len(row) < usual_width(rows[lines:]) for row in rows[:lines])
        if is_short and len(cells) <= 2 and all(map(is_count, cells)):
            return lines
    return 0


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
    width = usual_width(rows)
    regular = [row for row in rows if len(row) == width]
    share = sum(is_number(row[-1]) + is_number(row[0]) for row in regular) / max(len(rows), 1)
    return known_header(source, rows) is not None, width > 1, round(share, 1), len(regular)
