"""Parquet tables of edges. An export keeps the whole list of vertices in the file's metadata."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from hopset.errors import FormatError, GraphError, UnknownVertexError
from hopset.formats.export.rows import BLOCK_ROWS, all_whole
from hopset.formats.label_text import first_of_run, label_column, storable, stored_labels
from hopset.formats.source import (
    FREE_VERTICES,
    IGNORE_WEIGHTS,
    NotSplittable,
    Parsed,
    Rows,
    Source,
    is_count,
    require_integer_ids,
)
from hopset.formats.tables.arcs import DirectionColumns, TableRows, direction_columns, table_records
from hopset.formats.tables.roles import Roles, chosen_roles, named_roles
from hopset.formats.tables.scan import Column
from hopset.formats.tables.values import named_ends, numbers
from hopset.formats.unpack import check_growth
from hopset.graph.convert import EdgeRecords
from hopset.graph.gate import Place
from hopset.graph.graph import Graph
from hopset.graph.internal import edges_of
from hopset.graph.labels import Labels

_COUNT, _LABELS = b"hopset.vertices", b"hopset.labels"
_SAMPLE_ROWS = 200
_DIRECTED = b"hopset.directed"


def read(source: Source) -> Parsed:
    with _naming_damage(source):
        return _read(source)


@contextmanager
def _naming_damage(source: Source) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeDecodeError, KeyError) as error:
        reason = repr(str(error).strip())[:120]
        raise source.error(
            f"the Parquet data is cut short, damaged or of an unusable type ({reason})"
        ) from None


def _roles(source: Source, schema: Any) -> tuple[Roles, Any]:
    if source.columns is None:
        return named_roles(source, schema.names, lambda x: _is_numeric(schema.types[x])), schema.names
    return chosen_roles(source, schema.names, len(schema.names))


def _direction_columns(source: Source, file: Any, roles: Roles, names: list[str]) -> DirectionColumns | None:
    def first_cells(x: int) -> list[str]:
        batch = next(file.iter_batches(_SAMPLE_ROWS, columns=[file.schema_arrow.names[x]]), None)
        return [str(cell) for cell in batch[0].to_pylist()] if batch else []

    return direction_columns(source, names, roles, first_cells)


def _rows_are_arcs(stored: dict[bytes, bytes]) -> bool | None:
    """An export says so in its metadata."""
    return {b"true": True, b"false": False}.get(stored.get(_DIRECTED, b""))


def _table_rows(
    source: Source,
    schema: Any,
    column: Callable[[str], Any],
    roles: Roles,
    ends: tuple[Any, Any],
    place: Place,
) -> TableRows:
    """`column` gives a column by its name."""

    def read_weights() -> Any:
        return None if roles.weight is None else _weights(column(schema.names[roles.weight]), place)

    def cells(x: int) -> Column:
        if pa.types.is_nested(schema.types[x]):
            raise source.error(f"the column {schema.names[x]!r:.40} holds lists, not one value in each row")
        return _cells(column(schema.names[x]))

    return TableRows(*ends, place, read_weights, lambda wanted: {x: cells(x) for x in wanted})


def parquet_part(source: Source, rank: int, size: int) -> tuple[Iterator[Rows], range | None, bool | None]:
    """Every size-th row group, or batch if there are few groups; then what a `PartPlan` says of the whole."""
    with _naming_damage(source):
        file = pq.ParquetFile(source.name, thrift_string_size_limit=2**31 - 1)
        names, stored, groups = file.schema_arrow.names, file.metadata.metadata or {}, file.num_row_groups
        roles, given_names = _roles(source, file.schema_arrow)
        direction = _direction_columns(source, file, roles, given_names)
        wanted = sorted({*roles.wanted(), *(direction.wanted() if direction else ())})
    first, count = stored.get(_LABELS, b"").decode(), stored.get(_COUNT, b"").decode()
    if first and not (is_count(first.removeprefix("-")) and is_count(count)):
        raise NotSplittable  # The metadata lists the labels.

    def pieces() -> Iterator[Rows]:
        starts = np.cumsum([0, *(file.metadata.row_group(i).num_rows for i in range(groups))])
        turn = 0
        for group in range(rank, groups, size) if groups >= 4 * size else range(groups):
            done = int(starts[group])
            with _naming_damage(source):
                for batch in file.iter_batches(1 << 16, [group], [names[x] for x in wanted]):
                    if groups >= 4 * size or turn % size == rank:
                        table, place = pa.table(batch), partial(_row, source.name, done)
                        ends = _ids(table[names[roles.tail]], place), _ids(table[names[roles.head]], place)
                        require_integer_ids(*ends)
                        rows = _table_rows(source, file.schema_arrow, table.column, roles, ends, place)
                        yield table_records(source, rows, direction, None)[0]
                    turn, done = turn + 1, done + len(batch)

    if first and int(count) > FREE_VERTICES + 8 * file.metadata.num_rows:
        source.check_vertices(int(count))
    vertices = range(int(first), int(first) + int(count)) if first else None
    return pieces(), vertices, True if direction else _rows_are_arcs(stored)


def _row(name: str, before: int, row: int) -> str:
    return f"{name}, row {before + row + 1}"


def _read(source: Source) -> Parsed:
    file = pq.ParquetFile(pa.BufferReader(source.data), thrift_string_size_limit=2**31 - 1)
    schema, metadata = file.schema_arrow, file.metadata
    groups = [metadata.row_group(i) for i in range(metadata.num_row_groups)]
    size = sum(max(group.total_byte_size, 8 * group.num_rows) for group in groups)
    check_growth(source.name, size, len(source.data))
    roles, names = _roles(source, schema)
    table = _columns(source, metadata, [schema.names[x] for x in roles.wanted()])
    if table.num_columns != len(set(roles.wanted())):
        raise source.error("two columns have the same name; rename one")
    place = partial(_row, source.name, 0)
    tails, heads = (_ids(table[schema.names[x]], place) for x in roles[:2])
    labels, u, v = named_ends(tails, heads, place)
    stored = metadata.metadata or {}
    if _LABELS in stored and is_count(stored.get(_COUNT, b"").decode()):
        everyone = stored_labels(source, stored[_LABELS], int(stored[_COUNT]))
        # Metadata outlives edits to the table, so it counts only while it still covers the edges.
        with suppress(UnknownVertexError, GraphError):
            if everyone.array.dtype == object:
                moved = Labels(list(map(str, everyone.array))).positions(list(map(str, labels.array)))
            else:
                moved = everyone.positions(labels.array)
            labels, u, v = everyone, moved[u], moved[v]

    def column(name: str) -> Any:
        return table[name] if name in table.column_names else _columns(source, metadata, [name])[name]

    rows = _table_rows(source, schema, column, roles, (u, v), place)
    direction = _direction_columns(source, file, roles, names)
    records, are_arcs = table_records(source, rows, direction, _rows_are_arcs(stored))
    u, v, weights, place_of_record = records
    return Parsed(
        EdgeRecords(labels, u, v, weights, are_arcs), roles.describe(names), place_of_record, tuple(names)
    )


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


def _ids(column: Any, place: Place) -> Column:
    if column.null_count or (pa.types.is_floating(column.type) and pc.any(pc.is_nan(column)).as_py()):
        row = int(np.argmax(column.is_null(nan_is_null=True)))
        raise FormatError(f"{place(row)}: an end of the edge is missing")
    if _is_numeric(column.type):
        with suppress(pa.ArrowInvalid):  # pandas turns whole ids into floats at the first gap.
            return column.cast(pa.int64()).to_numpy()
    return column.cast(pa.large_string())


def _weights(column: Any, place: Place) -> Any:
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


def write(graph: Graph, stream: BinaryIO) -> None:
    """The columns source, target and weight, with each edge or arc once."""
    u, v, weight = edges_of(graph)
    names, first = label_column(graph.labels, for_csv=False), first_of_run(graph.labels)
    if graph.labels.dtype == object:
        texts = set(names.to_pylist())
        if len(texts) < len(names) or "" in texts:
            raise GraphError("Parquet needs labels that are distinct as text and not empty; use DIMACS")
    kind = pa.int64() if all_whole(weight) else pa.float64()
    schema = pa.schema({"source": names.type, "target": names.type, "weight": kind})
    with pq.ParquetWriter(stream, schema, store_schema=False) as writer:
        for start in range(0, len(u), BLOCK_ROWS):
            block = slice(start, start + BLOCK_ROWS)
            weights = pa.array(weight[block].astype(np.int64) if kind == pa.int64() else weight[block])
            writer.write_table(pa.table([names.take(u[block]), names.take(v[block]), weights], schema=schema))
        labels = json.dumps(storable(graph.labels) if first is None else first, separators=(",", ":"))
        writer.add_key_value_metadata(
            {_COUNT: str(graph.num_vertices), _LABELS: labels, _DIRECTED: json.dumps(graph.directed)}
        )
