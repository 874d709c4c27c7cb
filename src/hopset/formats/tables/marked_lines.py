"""Lines that start with # or %, as comments do, but may be rows that start with a name such as #rain."""

import re
from dataclasses import replace

from hopset.formats.source import Source
from hopset.formats.tables.cells import is_number, split_cells
from hopset.formats.tables.end_names import end_columns
from hopset.formats.tables.layout import Layout, find_layout

MARKED_NAME = re.compile(r"[#%]+[^\s#%!]")
_MARKED_LINE = re.compile(rb"^[ \t]*(?=[#%][^ \n!])", re.MULTILINE)
_BOTH_ENDS_MARKED = re.compile(rb'^[ \t]*([#%]+[^\s#%,;|"][^\s,;|"]*)(?=[ \t,;|]+[#%]+[^\s#%])', re.MULTILINE)


def settle_marked_lines(source: Source) -> None:
    """Put quotes round the first cell of those that are rows, so that the scan reads them; or warn of them.

    Lines that are shaped like rows are rows if such names also occur as second ends, or if they stand below
    a header and have its separators.
    """
    if b"#" not in source.data and b"%" not in source.data:
        return
    has_only_marked_lines = source.skip_comments(b"#%") == len(source.data)
    if has_only_marked_lines:  # Some must be rows, for the table to have a layout.
        source.data = _BOTH_ENDS_MARKED.sub(rb'"\1"', source.data)
    layout = find_layout(replace(source, notes=[], warnings=[]))
    shaped = lines_shaped_like_rows(source, layout)
    if not shaped:
        return
    # Above the first row, "#follower #followee" could be a header.
    telling = [row for at, row in shaped.items() if at >= layout.start or len(row) > 2]
    has_marked_heads = any(MARKED_NAME.match(row[1]) for row in [*layout.sample, *telling] if len(row) > 1)
    if has_marked_heads or (_has_header_row(source, layout) and layout.separator != " "):
        source.data = _with_first_cells_quoted(source.data, shaped)
    else:
        first_line = source.line_number(min(shaped))
        warn_of_skipped_lines(source, len(shaped), first_line, "put their first names in double quotes")


def lines_shaped_like_rows(source: Source, layout: Layout) -> dict[int, list[str]]:
    """The cells of each such line that the scan would skip, by the offset of its mark."""
    scan_takes_them = layout.names is not None and layout.separator in ",;"
    if scan_takes_them:
        return {}
    has_marks_below = source.data.find(b"#", layout.start) >= 0 or source.data.find(b"%", layout.start) >= 0
    start = layout.start if _has_header_row(source, layout) else 0
    stop = len(source.data) if has_marks_below else layout.start
    numeric = {x for x in range(layout.width) if layout.sample and all(map(is_number, layout.sample_of(x)))}
    shaped = {}
    for found in _MARKED_LINE.finditer(source.data, start, stop):
        line_end = source.line_end(found.end())
        row = split_cells(source.data[found.end() : line_end].decode().rstrip("\n"), layout.separator)
        if len(row) == layout.width and _could_be_row(row, numeric, layout):
            shaped[found.end()] = row
    return shaped


def _has_header_row(source: Source, layout: Layout) -> bool:
    return layout.names is not None and source.skip_comments(b"#%") < layout.start


def _could_be_row(row: list[str], numeric: set[int], layout: Layout) -> bool:
    """`numeric` has the columns that hold only numbers."""
    name = row[0].lstrip("#%")
    if name.endswith(":") or end_columns([name, *row[1:]]):
        return False
    if not name and (layout.separator == " " or layout.names is None or 0 in numeric):
        return False
    if 0 in numeric and is_number(name):  # An edge that was commented out.
        return False
    return all(is_number(row[x]) or (x == 1 and MARKED_NAME.match(row[x])) for x in numeric - {0})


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
