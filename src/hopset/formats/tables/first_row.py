"""First lines that are no edges: counts of the vertices and edges, or a header of unusual names."""

import numpy as np

from hopset.arrays import Array
from hopset.formats.source import Source, is_count
from hopset.formats.tables.cells import is_number
from hopset.formats.tables.layout import Layout
from hopset.formats.tables.roles import Roles


def check_counts(source: Source, layout: Layout, roles: Roles, rows: int) -> None:
    """Check the counts that were skipped, and warn if the first of so many rows could be counts too."""
    if len(layout.counts) == 2:
        vertices, edges = layout.counts
        # An edge may have a row for each direction.
        if not _could_count(vertices, edges, layout.sample, edges if rows == 2 * edges else rows, roles):
            raise source.error(
                f"it starts with '{vertices} {edges}', which is too short for a row, and does not count the "
                f"vertices and the {rows:,} edges; the file is cut short, or its line 1 needs mending"
            )
    if layout.names is not None or layout.counts or source.columns is not None or rows < 3:
        return
    first, *others = layout.sample
    if all(map(is_count, first)) and _could_count(int(first[0]), int(first[1]), others, rows - 1, roles):
        line = source.line_number(layout.start)
        source.warnings.append(
            f"line {line}, '{' '.join(first)}', is read as an edge, but may count the vertices and edges; "
            f"put # before it if so, or confirm with --columns {roles.as_option()}"
        )


def _could_count(vertices: int, edges: int, sample: list[list[str]], rows: int, roles: Roles) -> bool:
    ends = {row[x] for row in sample for x in (roles.tail, roles.head) if x < len(row)}
    if not all(map(is_count, ends)):
        return edges == rows and len(ends) <= vertices
    return edges == rows and max(map(int, ends), default=0) <= vertices


def warn_of_numbered_columns(source: Source, layout: Layout, roles: Roles) -> None:
    """pandas heads columns without names by 0, 1, 2. Warn if such a first row is unlike all the others."""
    if layout.names is not None or source.columns is not None or len(layout.sample) < 3:
        return
    if layout.separator == " " or layout.sample[0] != [str(x) for x in range(layout.width)]:
        return
    if any(not any(map(is_count, layout.sample_of(x)[1:])) for x in range(layout.width)):
        source.warnings.append(
            f"line {source.line_number(layout.start)} is read as an edge, but may be a header of "
            f"column numbers; put # before it if so, or confirm with --columns {roles.as_option()}"
        )


def warn_of_header(source: Source, layout: Layout, roles: Roles, u: Array, v: Array) -> None:
    """Warn if a first row of words is an edge that touches no other, where other edges do touch."""
    if layout.names is not None or source.columns is not None or len(u) < 3:
        return
    first = layout.sample[0]
    degree = np.bincount(np.concatenate([u, v]))
    if not any(map(is_number, first)) and degree[u[0]] == degree[v[0]] == 1 and degree.max() > 1:
        line = source.line_number(layout.start)
        source.warnings.append(
            f"line {line} is read as an edge, but may be a header, since its names occur nowhere else; "
            f"if so, give them to --columns, and otherwise confirm with --columns {roles.as_option()}"
        )
