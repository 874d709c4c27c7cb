"""DIMACS files: `p sp n m`, then a line `a u v weight` for each arc, or `e u v` for each edge."""

import re
from collections.abc import Callable
from typing import BinaryIO, NamedTuple

import numpy as np

from hopset.formats.label_text import label_comments, numbered_labels
from hopset.formats.source import FREE_VERTICES, NotSplittable, Parsed, PartPlan, Rows, Source
from hopset.formats.tables.scan import Dialect, ScannedColumns
from hopset.formats.tables.values import numbers, positions, whole_numbers
from hopset.graph.convert import EdgeRecords
from hopset.graph.csr import arcs_of
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.graph.labels import Labels

_COMMENTS = b"cn#%"  # Lines with n give a vertex a colour or a supply.


class _Shape(NamedTuple):
    header: int
    start: int
    promise: list[int] | None
    tag: str
    weight_column: int
    """0 for none."""
    rows: Callable[[Source, int], Rows]


def _shape(source: Source) -> _Shape:
    start = header = source.skip_comments(_COMMENTS)
    problem, promise = "sp", None
    words = source.line(header).split()
    if words[:1] == ["v"] or words[:4] == ["p", "aux", "sp", "co"]:
        raise source.error(
            "this DIMACS file holds coordinates, not edges; give the .gr file that goes with it"
        )
    if words[:1] == ["p"]:
        promise = source.counts(header, words[2:] if len(words) == 4 else [], "'p sp vertices arcs'")
        problem, start = words[1], source.skip_comments(_COMMENTS, source.line_end(header))
    elif not words:
        raise source.error("it has no 'p' line and no arcs")
    if problem == "max" and source.weight is None:
        raise source.error(
            "a maximum-flow file holds capacities, not lengths; pass --weight 4 or --unweighted"
        )

    first_row = source.line(start).split()
    # The PACE challenges leave out the letter that starts each line.
    tag = "" if problem in ("tw", "td", "ds", "cep") else "e" if first_row[:1] == ["e"] else "a"
    fields = [*tag, "from", "to"]
    if problem == "min":
        fields += ["low", "high", "cost"]
    elif len(first_row) > len(fields) or (tag, problem) == ("a", "sp"):
        fields.append("weight")
    ends, width = [len(tag), len(tag) + 1], len(fields)
    if str(source.weight) in map(str, range(ends[1] + 2, width + 1)):
        column = int(source.weight or 0) - 1
    else:
        column = width - 1 if source.takes_weights(width - 1 > ends[1]) else 0
    dialect = Dialect(width if column else 0, width, comment=ord("c"), tag=ord(tag or "\0"))

    def rows(text: Source, start: int) -> Rows:
        table = ScannedColumns(text, start, dialect, [*ends, column or ends[1]], repr(" ".join(fields)))
        tails, heads = (whole_numbers(table.columns[x], table.place) for x in ends)
        return tails, heads, numbers(table.columns[column], table.place) if column else None, table.place

    return _Shape(header, start, promise, tag, column, rows)


def read(source: Source) -> Parsed:
    header, start, promise, tag, column, rows = _shape(source)
    tails, heads, weights, place = rows(source, start)
    first = 1
    if promise is not None:
        labels = numbered_labels(source, promise[0], header)
        source.check_promise(promise[1], len(tails), "arcs" if tag == "a" else "edges")
    else:
        first, last = int(tails.all() and heads.all()), int(max(tails.max(initial=0), heads.max(initial=0)))
        source.check_vertices(last)
        labels = Labels(range(first, last + 1))
        source.notes.append(f"there is no 'p' line, so the vertices are taken to be {first} to {last}")
    u, v = (positions(ids, len(labels), place, first) for ids in (tails, heads))
    described = f"column {column + 1} of the edges' lines" if column else None
    return Parsed(EdgeRecords(labels, u, v, weights, tag == "a"), described, place)


def part_plan(source: Source) -> PartPlan:
    """It needs a 'p' line, and no comments that rename the vertices."""
    if b"c hopset label " in source.data:
        raise NotSplittable
    _, start, promise, tag, _, rows = _shape(source)
    if promise is None:
        raise NotSplittable
    renamed = re.search(rb"^c hopset labels from (-?\d{1,18})$", source.data[:start], re.MULTILINE)
    shift, (n, count) = int(renamed[1]) - 1 if renamed else 0, promise

    def piece(text: Source) -> Rows:
        tails, heads, weights, place = rows(text, 0)
        return (
            *(positions(ids, n, place).astype(np.int64) + 1 + shift for ids in (tails, heads)),
            weights,
            place,
        )  # type: ignore[return-value]

    def check_count(found: int) -> None:
        source.check_promise(count, found, "arcs" if tag == "a" else "edges")
        if n > FREE_VERTICES + 8 * found:
            raise source.error(f"it claims {n:,} vertices, far too many for its {found:,} lines")

    return PartPlan(start, piece, range(1 + shift, n + 1 + shift), tag == "a", check_count)


def write(graph: Graph, stream: BinaryIO) -> None:
    """An undirected edge as two arcs, since other tools take the format to be directed."""
    from hopset.formats.export.rows import write_rows

    arcs = arcs_of(csr_of(graph))
    stream.writelines(label_comments(graph.labels, "c"))
    stream.write(b"p sp %d %d\n" % (graph.num_vertices, len(arcs.u)))
    write_rows(stream, *arcs, tag="a")
