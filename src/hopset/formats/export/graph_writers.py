"""A writer for each format that graphs are exported in."""

import json
from collections.abc import Callable
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa

from hopset.errors import GraphError
from hopset.formats.export.rows import BLOCK_ROWS, are_integers, write_rows
from hopset.formats.label_text import first_of_run, label_column, label_comments, storable
from hopset.formats.parquet_metadata import DIRECTED_KEY, LABELS_KEY, VERTEX_COUNT_KEY
from hopset.graph.csr import arcs_of
from hopset.graph.gate import warn
from hopset.graph.graph import Graph
from hopset.graph.internal import arc_lists, csr_of, edges_of
from hopset.runtime.threads import chunks


def write_csv(graph: Graph, stream: BinaryIO) -> None:
    """The columns source, target and weight, with each edge or arc once."""
    names = label_column(graph.labels, for_csv=True)
    has_text = graph.labels.dtype == object
    if has_text and (not _can_name_vertices(names) or any("\0" in name for name in names.to_pylist())):
        raise GraphError("CSV needs labels that are distinct as text, not empty and without NUL; use DIMACS")
    degree = sum(np.diff(csr.first) for csr in arc_lists(graph).distinct())
    isolated = np.count_nonzero(degree == 0)
    if isolated:
        warn(f"CSV holds only edges, so {isolated:,} isolated vertices are left out; other formats keep them")
    stream.write(b"source,target,weight\n")
    write_rows(stream, *edges_of(graph), names)


def write_parquet(graph: Graph, stream: BinaryIO) -> None:
    """The same columns as CSV. The metadata lists all the vertices."""
    import pyarrow.parquet

    names = label_column(graph.labels, for_csv=False)
    if graph.labels.dtype == object and not _can_name_vertices(names):
        raise GraphError("Parquet needs labels that are distinct as text and not empty; use DIMACS")
    u, v, weight = edges_of(graph)
    weight_type = np.int64 if are_integers(weight) else np.float64
    schema = pa.schema(
        {"source": names.type, "target": names.type, "weight": pa.from_numpy_dtype(weight_type)}
    )
    with pyarrow.parquet.ParquetWriter(stream, schema, store_schema=False) as writer:
        for block in chunks(len(u), BLOCK_ROWS):
            columns = [names.take(u[block]), names.take(v[block]), weight[block].astype(weight_type)]
            writer.write_table(pa.table(columns, schema=schema))
        first = first_of_run(graph.labels)
        labels = storable(graph.labels) if first is None else first
        writer.add_key_value_metadata(
            {
                VERTEX_COUNT_KEY: str(graph.num_vertices),
                LABELS_KEY: json.dumps(labels, separators=(",", ":")),
                DIRECTED_KEY: json.dumps(graph.directed),
            }
        )


def write_dimacs(graph: Graph, stream: BinaryIO) -> None:
    """An undirected edge as two arcs, since other tools take the format to be directed."""
    arcs = arcs_of(csr_of(graph))
    stream.writelines(label_comments(graph.labels, "c"))
    stream.write(b"p sp %d %d\n" % (graph.num_vertices, len(arcs.u)))
    write_rows(stream, *arcs, tag="a")


def write_matrix_market(graph: Graph, stream: BinaryIO) -> None:
    """The lower triangle of a symmetric matrix, or for a directed graph a general one."""
    u, v, weight = edges_of(graph)
    rows, columns = (u, v) if graph.directed else (v, u)
    field = b"integer" if are_integers(weight) else b"real"
    symmetry = b"general" if graph.directed else b"symmetric"
    stream.write(b"%%%%MatrixMarket matrix coordinate %b %b\n" % (field, symmetry))
    stream.writelines(label_comments(graph.labels, "%"))
    stream.write(b"%d %d %d\n" % (graph.num_vertices, graph.num_vertices, len(u)))
    write_rows(stream, rows, columns, weight)


def _can_name_vertices(names: Any) -> bool:
    """Whether these PyArrow strings are distinct and not empty."""
    texts = set(names.to_pylist())
    return len(texts) == len(names) and "" not in texts


WRITERS: dict[str, Callable[[Graph, BinaryIO], None]] = {
    "csv": write_csv,
    "parquet": write_parquet,
    "dimacs": write_dimacs,
    "matrixmarket": write_matrix_market,
}
