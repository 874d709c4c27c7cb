"""What a piece of a table must be like, for the ranks to read the pieces apart from each other."""

from dataclasses import replace

import numpy as np

from hopset.formats.source import Rows, Source
from hopset.formats.tables.arcs import DirectionColumns, TableRows, table_records


class NotSplittable(Exception):
    """The file must be read whole."""


def records_of_piece(source: Source, rows: TableRows, direction: DirectionColumns | None) -> Rows:
    """The records of some rows, if they are just what reading the whole file would make of those rows."""
    has_integer_ids = all(
        isinstance(ids, np.ndarray) and ids.dtype.kind == "i" for ids in (rows.tails, rows.heads)
    )
    if not has_integer_ids:
        raise NotSplittable
    piece = replace(source, warnings=[])
    found = table_records(piece, rows, direction, are_arcs=None)
    # A warning counts over the whole table, and a row without arcs still names two vertices.
    if piece.warnings or found.rows_without_arcs:
        raise NotSplittable
    return found.records
