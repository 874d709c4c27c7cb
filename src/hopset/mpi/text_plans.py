"""What the head of an edge list or a DIMACS file says about reading the rest in pieces."""

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from hopset.formats.readers.attribute_lines import has_attribute_lines
from hopset.formats.readers.dimacs import dimacs_shape
from hopset.formats.readers.edge_list import scan_columns, scan_edge_list
from hopset.formats.source import FREE_VERTICES, Rows, Source
from hopset.formats.tables.marked_lines import lines_shaped_like_rows
from hopset.formats.tables.scan import Column
from hopset.formats.tables.values import positions
from hopset.mpi.splitting import NotSplittable, records_of_piece

_FIRST_LABEL = re.compile(rb"^c hopset labels from (-?\d{1,18})$", re.MULTILINE)


class TextPlan(NamedTuple):
    start: int
    """The offset of the first row."""
    read: Callable[[Source], Rows]
    vertices: range | None
    """If the file lists them; else they are the ends."""
    are_arcs: bool | None
    """None if the file does not say."""
    check_count: Callable[[int], None]
    """Takes the number of records in all the pieces."""


def edge_list_plan(head: Source) -> TextPlan:
    if has_attribute_lines(head):
        raise NotSplittable
    as_given = head.data
    shape, _ = scan_edge_list(head)
    if shape.comments.is_bipartite or head.data != as_given:
        raise NotSplittable
    roles, direction = shape.roles, shape.direction_columns(head)
    piece_shape = shape._replace(layout=shape.layout._replace(start=0))

    def read(piece: Source) -> Rows:
        if lines_shaped_like_rows(piece, piece_shape.layout):
            raise NotSplittable
        table = scan_columns(piece, piece_shape.layout, roles.wanted())
        if roles.weight is not None and _has_local_spelling(table.columns[roles.weight]):
            raise NotSplittable
        rows = piece_shape.rows(piece, table, table.columns[roles.tail], table.columns[roles.head])
        return records_of_piece(piece, rows, direction)

    are_arcs = True if direction else shape.comments.are_arcs
    return TextPlan(shape.layout.start, read, None, are_arcs, partial(shape.check_count, head))


def dimacs_plan(head: Source) -> TextPlan:
    """It needs a 'p' line, and no comments that rename the vertices one by one."""
    if b"c hopset label " in head.data:
        raise NotSplittable
    shape = dimacs_shape(head)
    if shape.promise is None:
        raise NotSplittable
    n = shape.promise.vertices
    renamed = _FIRST_LABEL.search(head.data[: shape.start])
    first_label = int(renamed[1]) if renamed else 1

    def read(piece: Source) -> Rows:
        rows = shape.read_rows(piece, 0)
        tails = positions(rows.tails, n, rows.place).astype(np.int64) + first_label
        heads = positions(rows.heads, n, rows.place).astype(np.int64) + first_label
        return rows._replace(tails=tails, heads=heads)

    def check_count(found: int) -> None:
        shape.check_count(head, found)
        if n > FREE_VERTICES + 8 * found:
            raise head.error(f"it claims {n:,} vertices, far too many for its {found:,} lines")

    return TextPlan(shape.start, read, range(first_label, first_label + n), shape.are_arcs, check_count)


def _has_local_spelling(weights: Column) -> bool:
    """Whether a cell has a comma or two points. Only the whole column can tell what those mean."""
    import pyarrow.compute as pc

    if isinstance(weights, np.ndarray):
        return False
    return bool(pc.any(pc.match_substring_regex(weights, r",|\..*\.")).as_py())
