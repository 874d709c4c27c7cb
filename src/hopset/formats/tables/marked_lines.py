"""Lines that start with # or %, as comments do, but may be rows that start with a name such as #rain."""

import re
from dataclasses import replace

from hopset.formats.source import Source
from hopset.formats.tables.end_names import end_columns
from hopset.formats.tables.layout import Layout, cells_of, find_layout, is_number

MARKED_NAME = re.compile(r"[#%][^\s#%!]")
_MARKED_LINE = re.compile(rb"^[ \t]*(?=[#%][^\s#%!])", re.MULTILINE)
_BOTH_ENDS_MARKED = re.compile(rb'^[ \t]*([#%][^\s#%,;|"][^\s,;|"]*)(?=[ \t,;|]+[#%][^\s#%])', re.MULTILINE)


def settle_marked_lines(source: Source) -> None:
    """Put quotes round the first cell of those that are rows, so that they are read. Warn of any that may be.

    A line that is shaped like a row is one if such names also occur as second ends, or if it stands below a
    header and has its separators.
    """
    if b"#" not in source.data and b"%" not in source.data:
        return
    if source.skip_comments(b"#%") == len(source.data):
        source.data = _BOTH_ENDS_MARKED.sub(rb'"\1"', source.data)
    layout = find_layout(replace(source, notes=[], warnings=[]))
    shaped = lines_shaped_like_rows(source, layout)
    has_marked_heads = any(MARKED_NAME.match(row[1]) for row in [*layout.sample, *shaped.values()] if row[1:])
    has_header_row = layout.names is not None and source.skip_comments(b"#%") < layout.start
    if has_header_row and (layout.separator != " " or has_marked_heads):
        below_header = {at: row for at, row in shaped.items() if at >= layout.start}
        source.data = _with_first_cells_quoted(source.data, below_header)
    elif has_marked_heads:
        source.data = _with_first_cells_quoted(source.data, shaped)
    elif shaped:
        first_line = source.line_number(min(shaped))
        warn_of_skipped_lines(source, len(shaped), first_line, "put their first names in double quotes")


def lines_shaped_like_rows(source: Source, layout: Layout) -> dict[int, list[str]]:
    """The cells of each such line that the scan would skip, by the offset of its mark."""
    scan_takes_them = layout.names is not None and layout.separator in ",;"
    if scan_takes_them:
        return {}
    has_marks_below = source.data.find(b"#", layout.start) >= 0 or source.data.find(b"%", layout.start) >= 0
    stop = len(source.data) if has_marks_below else layout.start
    numeric = [x for x in range(layout.width) if layout.sample and all(map(is_number, layout.sample_of(x)))]
    shaped = {}
    for found in _MARKED_LINE.finditer(source.data, 0, stop):
        row = cells_of(source.line(found.end()), layout.separator)
        if len(row) != layout.width or end_columns([row[0][1:], *row[1:]]) or row[0].endswith(":"):
            continue
        # Where the first ends are numbers, a marked number is an edge that was commented out.
        is_comment = 0 in numeric and (is_number(row[0][1:]) or found.end() < layout.start)
        if not is_comment and all(
            is_number(row[x]) or (x == 1 and MARKED_NAME.match(row[x])) for x in numeric if x
        ):
            shaped[found.end()] = row
    return shaped


def warn_of_skipped_lines(source: Source, count: int, first_line: int, remedy: str) -> None:
    source.warnings.append(
        f"{count:,} lines that are shaped like edges were skipped as comments, from line {first_line} on; "
        f"if they are edges, {remedy}, and if not, put a space after the mark"
    )


def _with_first_cells_quoted(data: bytes, rows: dict[int, list[str]]) -> bytes:
    pieces, done = [], 0
    for at, row in rows.items():
        name = row[0].encode()
        pieces += [data[done:at], b'"%b"' % name.replace(b'"', b'""')]
        done = at + len(name)
    return b"".join([*pieces, data[done:]]) if pieces else data
