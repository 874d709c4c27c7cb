"""Exact distances for those who want no hopset: plain searches, or a contraction first if it will pay."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from hopset.arrays import Array, Vertices
from hopset.contraction.rounds import EFFORT, contracted_graph
from hopset.contraction.sweeps import SweepRows
from hopset.formats.coerce import GraphLike, as_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, has_equal_weights, search_steps
from hopset.graph.labels import VertexChoice
from hopset.queries.query import Query
from hopset.runtime.parameters import checked_bool
from hopset.runtime.progress import progress_display
from hopset.runtime.threads import run_each, thread_count
from hopset.search.dijkstra import NONE, new_tree, settle
from hopset.search.rows import DijkstraRows, RowFiller, RowRequest

# Costs, in plain Dijkstra searches of the whole graph.
_BREADTH_FIRST = 0.4
_LEAST_WORTH_CONTRACTING = 64
_EFFORT_PER_SEARCH = 0.8  # So contraction takes at most about 40% of the time that it stands to save.
_LEAST_STEPS = 3_000_000  # Below this, the rounds' fixed costs outweigh any gain.


class Nearest(NamedTuple):
    distance: Array
    source: Any
    """A masked array of labels, masked where no source is within reach."""


def distances(
    g: GraphLike,
    sources: VertexChoice,
    targets: VertexChoice = None,
    *,
    limit: float | None = None,
    min_only: bool = False,
    dtype: DTypeLike = np.float64,
    threads: int | None = None,
    progress: bool = False,
    directed: bool | None = None,
    weight: WeightChoice = None,
) -> Array:
    """Exact distances, with a row for each source and a column for each target; inf where there is no path.

    It runs Dijkstra's or a breadth-first search for few sources, and contracts the graph first for many.
    For several queries on one graph, keep `hopset.build(g, contract=True)` and ask that instead.

    Args:
        g: A `Graph`, a file's path, a SciPy sparse matrix, or a NetworkX or igraph graph.
        sources: Vertices. One vertex in place of a list drops that axis.
        targets: The same; by default all vertices, in the order of `g.labels`.
        limit: Distances above this are inf.
        min_only: Return one row, of the distances from the nearest source. `nearest` also says which it is.
        dtype: float64, or float32 to round the result to half the size.
        threads: By default, one for each core.
        progress: Show progress bars on standard error.
        directed: True follows each arc one way only, and False makes the graph undirected. By default a
            `Graph` stays as it is, and any other directed input is made undirected with a warning.
        weight: The column or attribute that holds the weights, or False for none. See `read_graph`.
    """
    with progress_display(progress):
        query = Query(as_graph(g, directed, weight), sources, targets, limit, dtype, threads)
        if checked_bool("min_only", min_only):
            return query.nearest()[0][query.column]
        return query.matrix(partial(fastest, query.graph, threads), reversible=True)


def iter_distances(
    g: GraphLike,
    sources: VertexChoice,
    targets: VertexChoice = None,
    *,
    limit: float | None = None,
    dtype: DTypeLike = np.float64,
    block_rows: int | None = None,
    threads: int | None = None,
    directed: bool | None = None,
    weight: WeightChoice = None,
) -> Iterator[Array]:
    """The rows of `distances` in order, as two-dimensional blocks of 64 MB or so, or of `block_rows`."""
    query = Query(as_graph(g, directed, weight), sources, targets, limit, dtype, threads)
    return query.blocks(partial(fastest, query.graph, threads), True, block_rows)


def nearest(
    g: GraphLike,
    sources: VertexChoice,
    targets: VertexChoice = None,
    *,
    limit: float | None = None,
    towards: bool = False,
    directed: bool | None = None,
    weight: WeightChoice = None,
) -> Nearest:
    """For each target, the `distance` from the nearest of the sources, and which `source` that is.

    With `towards`, distances run from each target to the sources, as to a hospital. That differs only in a
    directed graph. The other arguments are those of `distances`.
    """
    query = Query(as_graph(g, directed, weight), sources, targets, limit, np.float64, None)
    distance, source = query.nearest(checked_bool("towards", towards))
    labels = np.ma.masked_array(query.graph.labels[source], mask=source == NONE)
    labels.data[source == NONE] = None if labels.dtype == object else np.iinfo(np.int64).min
    return Nearest(distance[query.column], labels[query.column])


def fastest(graph: Graph, threads: int | None, request: RowRequest) -> RowFiller:
    searched = request.oriented(graph)
    searches = len(request.starts) * (_BREADTH_FIRST if has_equal_weights(graph) else 1)
    may_stop_early = request.limit < np.inf or graph.directed
    if may_stop_early and _is_worth_contracting(graph, searches):
        searches *= _share_within(searched, request.starts, request.limit)
    if not _is_worth_contracting(graph, searches):
        return DijkstraRows(searched, request.ends, request.limit)
    effort = min(EFFORT, _EFFORT_PER_SEARCH * searches)
    return SweepRows(
        contracted_graph(searched, 0, thread_count(threads), effort), request.ends, request.limit
    )


def _is_worth_contracting(graph: Graph, searches: float) -> bool:
    return searches >= _LEAST_WORTH_CONTRACTING and searches * search_steps(graph) >= _LEAST_STEPS


def _share_within(graph: Graph, sources: Vertices, limit: float) -> float:
    """How much of the graph a search covers, judged by a few of the sources."""

    def share(at: int) -> float:
        distance = np.full(graph.num_vertices, np.inf)
        return settle(csr_of(graph), sources[at : at + 1], limit, distance, new_tree(graph)) / len(distance)

    return float(np.mean(run_each(share, [len(sources) * j // 4 for j in range(4)], 1)))
