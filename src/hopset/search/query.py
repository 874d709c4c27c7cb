"""A user's request for distances: checked once, then answered by whichever search the caller picks."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.errors import ParameterError
from hopset.graph.graph import Graph
from hopset.runtime.parameters import real
from hopset.runtime.threads import run_each, thread_count
from hopset.search import rows
from hopset.search.dijkstra import nearest, new_tree

Method = Callable[[Vertices, Vertices, float], rows.RowFiller]
"""Given the sources, the targets and the limit, a way to fill the rows."""


class Query:
    def __init__(
        self, graph: Graph, sources: Any, targets: Any, limit: float | None, dtype: Any, threads: int | None
    ) -> None:
        labels = graph._labels
        self.graph, self.threads, self.dtype = graph, threads, checked_dtype(dtype)
        self.limit = np.inf if limit is None else real("limit", limit, infinite=True)
        self.sources = labels.select(sources)
        self.targets = np.arange(len(labels), dtype=np.int32) if targets is None else labels.select(targets)
        self.column: int | slice = 0 if targets is not None and labels.is_one(targets) else slice(None)
        self._row: int | slice = 0 if labels.is_one(sources) else slice(None)
        thread_count(threads)

    def matrix(self, method: Method, symmetric: bool) -> Array:
        """The whole result. If it is `symmetric`, the searches start from whichever side is much smaller."""
        starts, ends = self.sources, self.targets
        rows.require_matrix(len(starts), len(ends), self.dtype)
        if swap := symmetric and 2 * len(ends) < len(starts):
            starts, ends = ends, starts
        found = rows.matrix(method(starts, ends, self.limit), starts, self.threads, self.dtype)
        return (found.T if swap else found)[self._row, self.column]

    def blocks(self, method: Method, block_rows: int | None) -> Iterator[Array]:
        filler = method(self.sources, self.targets, self.limit)
        return rows.blocks(filler, self.sources, self.threads, self.dtype, block_rows)

    def least(self, method: Method) -> Array:
        """For each target, the least of its column."""
        found = np.full(len(self.targets), np.inf, self.dtype)
        for block in self.blocks(method, None):
            np.minimum(found, block.min(axis=0), out=found)
        return found[self.column]

    def nearest(self) -> tuple[Floats, Vertices]:
        """For each target, the exact distance to the nearest source and that source, by one search."""
        graph = self.graph
        ((distance, source),) = run_each(
            lambda sources: nearest(graph._csr, sources, new_tree(graph), self.limit),
            [self.sources],
            thread_count(1, graph._csr.steps),
        )
        return distance[self.targets].astype(self.dtype, copy=False), source[self.targets]


def checked_dtype(dtype: Any) -> Any:
    try:
        if np.dtype(dtype) in (np.float64, np.float32):
            return np.dtype(dtype)
    except (TypeError, ValueError):
        pass
    raise ParameterError(f"dtype must be float64 or float32, not {dtype!r:.60}")
