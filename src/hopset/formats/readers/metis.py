"""METIS files: `n m [format [vertex weights]]`, then a line of neighbours for each vertex."""

import re

import numpy as np

from hopset.arrays import Offsets
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.scan import cells
from hopset.formats.tables.values import numbers, positions
from hopset.graph.convert import EdgeRecords
from hopset.graph.labels import Labels

_HEADER = "'vertices edges [format [vertex weights]]'"


def read(source: Source) -> Parsed:
    header = source.skip_comments(b"%")
    counts = source.counts(header, source.line(header).split(), _HEADER)
    layout = line_layout(counts)
    if layout is None:
        raise source.malformed(header, _HEADER)
    (n, m), (lead, step) = counts[:2], layout
    source.check_vertices(n)
    begin, end, first = _words(source, source.line_end(header))
    lines = len(first) - 1
    if lines < n or first[n] < len(begin):
        source.check_promise(
            n, min(lines, int(np.searchsorted(first, len(begin)))), "vertex lines", "METIS header"
        )
    first = first[: n + 1]
    degree, spare = np.divmod(np.diff(first) - lead, step)
    if (faulty := (degree < 0) | (spare > 0)).any():
        x = int(faulty.argmax())
        if first[x] == first[x + 1]:
            raise source.error(f"the line of vertex {x + 1} lacks its vertex weights")
        expected = f"{lead} vertex weights, then neighbours" + (", each with a weight" if step > 1 else "")
        raise source.malformed(int(begin[first[x]]), expected)
    u = np.repeat(np.arange(n, dtype=np.int32), degree)
    word = np.arange(len(u)) * step + (u + np.int64(1)) * lead
    text = np.frombuffer(source.data, np.uint8)

    def place(j: int) -> str:
        return source.at(int(begin[word[j]]))

    v = positions(cells(text, begin[word], end[word]), n, place)
    # A self-loop stands in one list only, and tools differ on whether it counts as half an edge.
    if not len(u) <= 2 * m <= len(u) + 2 * np.count_nonzero(u == v):
        source.check_promise(2 * m, len(u), "neighbours (two for each edge)", "METIS header")
    weighted = source.takes_weights(step > 1)
    weights = numbers(cells(text, begin[word + 1], end[word + 1]), place) if weighted else None
    records = EdgeRecords(Labels(range(1, n + 1)), u, v, weights, True)
    return Parsed(records, "the edge weights" if weighted else None, place)


def line_layout(header: list[int]) -> tuple[int, int] | None:
    """How many numbers open a vertex's line and how many each neighbour takes, if the header is valid."""
    flags = f"{header[2] if len(header) > 2 else 0:03}"
    if not 2 <= len(header) <= 4 or not re.fullmatch("[01]{3}", flags):
        return None
    size, weighted, edge_weight = map(int, flags)
    per_vertex = max(header[3], 1) if len(header) > 3 else 1
    return (size + weighted * per_vertex, 1 + edge_weight) if per_vertex < 2**20 else None


def _words(source: Source, start: int) -> tuple[Offsets, Offsets, Offsets]:
    """Where words begin and end, and each line's first word. A blank line counts; a comment does not."""
    text = np.frombuffer(source.data, np.uint8)[start:]
    inside = text > ord(" ")
    line_ends = np.append(np.flatnonzero(text == ord("\n")), len(text))
    comments = []
    if source.data.find(b"%", start) >= 0:
        for found in re.compile(rb"^[ \t]*%.*", re.MULTILINE).finditer(source.data, start):
            inside[found.start() - start : found.end() - start] = False
            comments.append(found.end() - start)
    line_ends = line_ends[~np.isin(line_ends, comments)]
    borders = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    first = np.append(0, np.searchsorted(borders[::2], line_ends))
    return borders[::2] + start, borders[1::2] + start, first
