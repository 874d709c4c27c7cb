"""Parquet tables of edges. An export keeps the whole list of vertices in the file's metadata."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hopset.arrays import Array
from hopset.errors import FormatError, GraphError, UnknownVertexError
from hopset.formats.label_text import stored_labels
from hopset.formats.parquet_metadata import DIRECTED_KEY, LABELS_KEY, VERTEX_COUNT_KEY
from hopset.formats.source import IGNORE_WEIGHTS, Parsed, Source, is_count
from hopset.formats.tables.arcs import DirectionColumns, TableRows, direction_columns, table_records
from hopset.formats.tables.roles import chosen_roles, named_roles, warn_of_unused_weights
from hopset.formats.tables.scan import Column
from hopset.formats.tables.values import named_ends, numbers
from hopset.formats.unpack import check_growth
from hopset.graph.attributes import choose_weight
from hopset.graph.convert import EdgeRecords
from hopset.graph.gate import Place
from hopset.graph.labels import Labels
from hopset.graph.spellings import rounded_ids_warning

_SAMPLE_ROWS = 200

ColumnByName = Callable[[str], Any]
"""Gives a PyArrow column of the rows that are being read."""


class ParquetEdges:
    """An open Parquet file, and what its columns and its metadata mean."""

    def __init__(self, source: Source, file: Any) -> None:
        self._source, self.file, self.schema = source, file, file.schema_arrow
        self.stored: dict[bytes, bytes] = file.metadata.metadata or {}
        self.are_arcs = {b"true": True, b"false": False}.get(self.stored.get(DIRECTED_KEY, b""))
        self.names: list[str] = self.schema.names
        """The file's own names of its columns, or those that the user gave them."""
        if source.columns is None:
            self.roles = named_roles(source, self.names)
        else:
            self.roles, names = chosen_roles(source, self.names, len(self.names))
            self.names = names or self.names
        warn_of_unused_weights(source, self.roles, self.names, self._first_cells)
        if self.roles.weight is None and source.weight is None:
            _warn_of_nested_weights(source, self.schema)

    def direction_columns(self) -> DirectionColumns | None:
        return direction_columns(self._source, self.names, self.roles, self._first_cells)

    def _first_cells(self, x: int) -> list[str]:
        batch = next(self.file.iter_batches(_SAMPLE_ROWS, columns=[self.schema.names[x]]), None)
        if not batch:
            return []
        cells = batch[0].cast(pa.int64()) if pa.types.is_duration(batch[0].type) else batch[0]
        return [str(cell) for cell in cells.to_pylist()]

    def ends(self, column: ColumnByName, place: Place) -> tuple[Column, Column]:
        tails = _ids(self._source, column(self.schema.names[self.roles.tail]), place)
        heads = _ids(self._source, column(self.schema.names[self.roles.head]), place)
        return tails, heads

    def rows(self, column: ColumnByName, tails: Array, heads: Array, place: Place) -> TableRows:
        names, weight = self.schema.names, self.roles.weight

        def read_weights() -> Array | None:
            return None if weight is None else _weights(column(names[weight]), place)

        def cells(x: int) -> Column:
            if pa.types.is_nested(self.schema.types[x]):
                raise self._source.error(
                    f"the column {names[x]!r:.40} holds lists, not one value in each row"
                )
            return _cells(column(names[x]))

        return TableRows(tails, heads, place, read_weights, lambda wanted: {x: cells(x) for x in wanted})


def read(source: Source) -> Parsed:
    with reporting_damage(source):
        return _read(source)


def open_parquet(where: Any) -> Any:
    """The list of labels in the metadata can be longer than PyArrow allows by default."""
    return pq.ParquetFile(where, thrift_string_size_limit=2**31 - 1)


@contextmanager
def reporting_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeDecodeError, KeyError) as error:
        reason = repr(str(error).strip())[:120]
        raise source.error(
            f"the Parquet data is cut short, damaged or of an unusable type ({reason})"
        ) from None


def row_place(name: str, rows_before: int, row: int) -> str:
    return f"{name}, row {rows_before + row + 1}"


def _read(source: Source) -> Parsed:
    file = open_parquet(pa.BufferReader(source.data))
    groups = [file.metadata.row_group(i) for i in range(file.num_row_groups)]
    size = sum(max(group.total_byte_size, 8 * group.num_rows) for group in groups)
    check_growth(source.name, size, len(source.data))
    edges = ParquetEdges(source, file)
    table = _columns(source, file.metadata, [edges.schema.names[x] for x in edges.roles.wanted()])
    if table.num_columns != len(set(edges.roles.wanted())):
        raise source.error("two columns have the same name; rename one")

    def column(name: str) -> Any:
        return table[name] if name in table.column_names else _columns(source, file.metadata, [name])[name]

    place = partial(row_place, source.name, 0)
    listed_labels = edges.stored.get(LABELS_KEY, b"")
    lists_names = listed_labels.startswith(b"[") and b'"' in listed_labels
    labels, u, v = named_ends(source, *edges.ends(column, place), place, as_written=lists_names)
    if listed := _listed_vertices(source, edges.stored, labels):
        labels, position = listed
        u, v = position[u], position[v]
    rows = edges.rows(column, u, v, place)
    records, are_arcs, _ = table_records(source, rows, edges.direction_columns(), edges.are_arcs)
    return Parsed(
        EdgeRecords(labels, records.tails, records.heads, records.weights, are_arcs),
        weight=edges.roles.describe(edges.names),
        place=records.place,
        columns=tuple(edges.names),
    )


def _warn_of_nested_weights(source: Source, schema: Any) -> None:
    for field in schema:
        if pa.types.is_struct(field.type) and (name := choose_weight([x.name for x in field.type], None)):
            source.warnings.append(
                f"every edge weighs 1, since {name!r} lies within the column {field.name!r:.40}; "
                "make it a column of its own, or confirm with --unweighted"
            )


def _listed_vertices(source: Source, stored: dict[bytes, bytes], ends: Labels) -> tuple[Labels, Array] | None:
    """All the vertices, as the metadata lists them, and the position of each of the `ends` among those.

    Metadata outlives edits to the table, so it counts only while it still covers the edges.
    """
    if LABELS_KEY not in stored or not is_count(stored.get(VERTEX_COUNT_KEY, b"").decode()):
        return None
    listed = stored_labels(source, stored[LABELS_KEY], int(stored[VERTEX_COUNT_KEY]))
    with suppress(UnknownVertexError, GraphError):
        if listed.array.dtype != object:
            return listed, listed.positions(ends.array)
        as_text = Labels(list(map(str, listed.array)))
        return listed, as_text.positions(list(map(str, ends.array)))
    return None


def _columns(source: Source, metadata: Any, wanted: list[str]) -> Any:
    """Text stays coded until its size is known: one long name may stand in millions of rows."""
    table = pq.ParquetFile(pa.BufferReader(source.data), metadata=metadata, read_dictionary=wanted).read(
        wanted
    )
    table.validate(full=True)
    coded = [
        part for column in table.columns if pa.types.is_dictionary(column.type) for part in column.chunks
    ]
    sizes = (pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0 for part in coded)
    check_growth(source.name, sum(sizes), len(source.data))
    return table


def _is_numeric(kind: Any) -> bool:
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_decimal(kind)


def _ids(source: Source, column: Any, place: Place) -> Column:
    if column.null_count or (pa.types.is_floating(column.type) and pc.any(pc.is_nan(column)).as_py()):
        row = int(np.argmax(column.is_null(nan_is_null=True)))
        raise FormatError(f"{place(row)}: an end of the edge is missing")
    if pa.types.is_floating(column.type) and len(column):
        exact_floats = 2.0 ** (np.finfo(column.type.to_pandas_dtype()).nmant + 1)
        if pc.max(pc.abs(column)).as_py() > exact_floats:
            source.warnings.append(rounded_ids_warning(pc.max(column).as_py()))
    if _is_numeric(column.type):
        with suppress(pa.ArrowInvalid):  # pandas turns whole ids into floats at the first gap.
            return column.cast(pa.int64()).to_numpy()
    return column.cast(pa.large_string())


def _weights(column: Any, place: Place) -> Any:
    if pa.types.is_duration(column.type) and not column.null_count:
        return column.to_numpy() / np.timedelta64(1, "s")
    if pa.types.is_duration(column.type):
        column = column.cast(pa.int64())  # So that the missing one is reported below.
    if pa.types.is_temporal(column.type):
        raise GraphError(
            f"the weights are of type {column.type}, not numbers; convert them, or {IGNORE_WEIGHTS}"
        )
    if _is_numeric(column.type) and not column.null_count:
        return column.cast(pa.float64(), safe=False).to_numpy()
    return numbers(column.cast(pa.large_string()).fill_null(""), place)


def _cells(column: Any) -> Column:
    """Numbers with NaN for a null, or else text that is empty there."""
    if _is_numeric(column.type):
        return column.cast(pa.float64(), safe=False).to_numpy()
    return column.cast(pa.large_string()).fill_null("")
