"""Distances from many sources, a row each: the ways to fill rows, and the one driver that runs them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.graph.csr import Csr
from hopset.graph.graph import Graph
from hopset.runtime.jit import kernel
from hopset.runtime.memory import require_memory
from hopset.runtime.parameters import whole
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_with_scratch, thread_count
from hopset.search import bellman_ford
from hopset.search.dijkstra import Tree, forget, new_tree, settle

_BLOCK_BYTES = 1 << 26


class RowFiller(Protocol):
    @property
    def columns(self) -> Vertices:
        """The targets."""

    @property
    def steps(self) -> int:
        """About how much work one row is."""

    def new_scratch(self) -> Any: ...

    def fill(self, sources: Vertices, out: Array, scratch: Any) -> None: ...


@dataclass(frozen=True)
class DijkstraRows:
    graph: Graph
    columns: Vertices

    @property
    def steps(self) -> int:
        return self.graph._csr.steps + len(self.columns)

    def new_scratch(self) -> tuple[Floats, Tree]:
        return np.full(self.graph.num_vertices, np.inf), new_tree(self.graph)

    def fill(self, sources: Vertices, out: Array, scratch: tuple[Floats, Tree]) -> None:
        _dijkstra_rows(self.graph._csr, sources, self.columns, out, *scratch)


@dataclass(frozen=True)
class BellmanFordRows:
    graph: Graph
    columns: Vertices
    rounds: int
    stretch: float

    @property
    def steps(self) -> int:
        return 8 * self.graph._csr.steps + len(self.columns)

    def new_scratch(self) -> tuple[Floats, bellman_ford.Front]:
        return np.empty(self.graph.num_vertices), bellman_ford.new_front(self.graph.num_vertices)

    def fill(self, sources: Vertices, out: Array, scratch: tuple[Floats, bellman_ford.Front]) -> None:
        distance, front = scratch
        for source, row in zip(sources.tolist(), out, strict=True):
            bellman_ford.run(self.graph._csr, source, self.rounds, self.stretch, distance, front)
            row[:] = distance[self.columns]


def require_matrix(rows: int, columns: int) -> None:
    remedy = "take it a block at a time from iter_distances, or pass fewer sources or targets"
    require_memory(f"a {rows:,} by {columns:,} result", 8 * rows * columns, remedy)


def matrix(filler: RowFiller, sources: Vertices, threads: int | None) -> Array:
    """All the rows at once."""
    out = np.empty((len(sources), len(filler.columns)))

    def fill(chunk: slice, scratch: Any) -> None:
        filler.fill(sources[chunk], out[chunk], scratch)

    tasks = chunks(len(sources), STEPS_PER_TASK // filler.steps)
    workers = thread_count(threads, len(sources) * filler.steps)
    run_with_scratch(fill, tasks, filler.new_scratch, workers, "Searching")
    return out


def blocks(
    filler: RowFiller, sources: Vertices, threads: int | None, rows: int | None = None
) -> Iterator[Array]:
    """The rows in order, in new arrays of `rows` each: by default about 64 MB, and a row for each thread."""
    usual = max(_BLOCK_BYTES // (8 * len(filler.columns) + 8), thread_count(threads))
    rows = usual if rows is None else whole("block_rows", rows, 1)
    require_matrix(min(rows, len(sources)), len(filler.columns))
    return (matrix(filler, sources[chunk], threads) for chunk in chunks(len(sources), rows))


@kernel
def _dijkstra_rows(
    csr: Csr, sources: Vertices, columns: Vertices, out: Array, distance: Floats, tree: Tree
) -> None:
    for row in range(len(sources)):
        reached = settle(csr, sources[row : row + 1], np.inf, distance, tree)
        for column in range(len(columns)):
            out[row, column] = distance[columns[column]]
        forget(tree, reached, distance)
