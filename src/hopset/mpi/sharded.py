"""A hopset whose vertices are spread over the ranks, and the queries on it."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, cast

import numpy as np

from hopset.arrays import Array, Floats
from hopset.clique.explorer import lightest_lists
from hopset.clique.search import CERTIFIED, CliqueRow, search
from hopset.errors import UnknownVertexError
from hopset.graph.csr import Csr, join_edges, mark_new
from hopset.graph.labels import Labels, VertexChoice
from hopset.mpi import shards
from hopset.network.block import Block, even_bounds
from hopset.network.engine import NOBODY, Limits, Network
from hopset.network.links import BULK
from hopset.network.mpi import MpiTransport, on_all_ranks
from hopset.network.starts import search_from_each
from hopset.runtime.memory import require_memory
from hopset.runtime.parameters import checked_bool
from hopset.search.bellman_ford import rounds_and_stretch
from hopset.storage.atomic import PathLike

_BYTES_PER_DISTANCE = 96
"""While searching: the result, the search's own state, and its messages."""


class Traffic(NamedTuple):
    """Counted, over all ranks."""

    supersteps: int
    messages: int
    bytes_sent: int
    """Between ranks, after combining."""


class ShardedHopset:
    """This rank's part of a hopset. Made by `hopset.mpi.build` or `hopset.mpi.load`."""

    def __init__(
        self, _comm: Any, _manifest: shards.Manifest, _own: shards.Slice, _counts: tuple[int, int]
    ) -> None:
        self._comm, self._own, self._labels = _comm, _own, Labels(_own.labels)
        self.num_vertices, self.parameters = _manifest.bounds[-1], _manifest.parameters
        self.num_graph_edges, self.num_edges = _counts
        self.traffic = Traffic(0, 0, 0)
        """Of the last call: the build, or a query."""

    @property
    def labels(self) -> Array:
        """This rank's vertices. Those of rank 0, 1, ... in turn are the whole graph's."""
        return self._labels.array

    def distances(
        self, sources: VertexChoice, *, hops: int | None = None, eps: float | None = None, plain: bool = False
    ) -> Floats:
        """A row for each source, and a column for each of this rank's vertices.

        All ranks give the same sources. `hops` and `eps` are as for `Hopset.distances`; with neither, the
        result is exact. `plain` searches G alone.
        """
        with (
            on_all_ranks(self._comm) as transport,
            bulk_network(self.num_vertices, transport) as (net, meter),
        ):
            limit, stretch = rounds_and_stretch(net.n, hops, eps)
            is_one = any(transport.share(self._labels.is_one(sources)))
            listed = [sources] if is_one else list(cast(Iterable[Hashable], sources))
            positions = self._positions(listed, net, transport)
            require_memory(
                f"a search from {len(positions):,} sources, on a rank's {net.size:,} vertices,",
                _BYTES_PER_DISTANCE * len(positions) * net.size,
                "pass fewer sources at a time, or use more machines",
            )
            found = rows_from(
                net,
                self._plain if checked_bool("plain", plain) else self._augmented,
                positions,
                limit,
                stretch,
            )
            self.traffic = meter()
        return found[0] if is_one else found

    def __repr__(self) -> str:
        return f"<ShardedHopset: {self.num_edges:,} edges on {self.num_vertices:,} vertices>"

    @cached_property
    def _plain(self) -> Csr:
        return lightest_lists(len(self.labels), self._own.graph)

    @cached_property
    def _augmented(self) -> Csr:
        return lightest_lists(len(self.labels), join_edges([self._own.graph, self._own.hopset]))

    def _positions(self, vertices: list[Any], net: Network, transport: MpiTransport) -> Array:
        own = [self._labels.find(vertex) for vertex in vertices]
        own_positions = [-1 if at is None else net.ids[at] for at in own]
        found = np.max(transport.share(own_positions), axis=0).astype(np.int64)
        if (found < 0).any():
            raise UnknownVertexError(f"the graph has no vertex {vertices[found.argmin()]!r:.60}")
        return found


@contextmanager
def bulk_network(n: int, transport: MpiTransport) -> Iterator[tuple[Network, Callable[[], Traffic]]]:
    """This rank's block, with no cap on its links; and a function that reads the traffic so far."""
    bounds = even_bounds(n, transport.size)
    sent_before = transport.bytes_sent
    ids = np.arange(*bounds[transport.rank : transport.rank + 2], dtype=np.int32)
    without_ports = Block(
        bounds, ids, first=np.zeros(1, np.int64), head=NOBODY, weight=np.empty(0), back=NOBODY
    )
    net = Network(without_ports, n, BULK, transport, Limits())

    def traffic() -> Traffic:
        own_messages = sum(meter.messages for meter in net.meters.values())
        own_bytes = transport.bytes_sent - sent_before
        messages, bytes_sent = np.sum(transport.share((own_messages, own_bytes)), axis=0).tolist()
        return Traffic(supersteps=net.round, messages=messages, bytes_sent=bytes_sent)

    yield net, traffic


def rows_from(net: Network, lists: Csr, sources: Array, hops: int, stretch: float = 1.0) -> Floats:
    """The distances from these positions to the block's vertices."""
    distinct, rows = np.unique(sources, return_inverse=True)
    starts = np.flatnonzero(np.isin(net.ids, distinct))
    found = np.full((len(distinct), net.size), np.inf)
    with (
        net.phase("Bellman-Ford"),
        search(net, lists, CERTIFIED, search_from_each(net, starts), hops, stretch)[0] as reached,
    ):
        source = distinct.searchsorted(reached.rows[:, CliqueRow.KEY])
        found[source, reached.owner] = reached.rows[:, CliqueRow.DISTANCE]
    return found[rows]


def opened(comm: Any, manifest: shards.Manifest, own: shards.Slice, transport: MpiTransport) -> ShardedHopset:
    """Edges that G has at their weight are not counted, as in a `Hopset`."""
    size = len(own.labels)
    is_new = np.empty(len(own.hopset.u), bool)
    mark_new(lightest_lists(size, own.graph), own.hopset, is_new)
    arcs = np.sum(transport.share((len(own.graph.u), int(is_new.sum()))), axis=0)
    return ShardedHopset(comm, manifest, own, (int(arcs[0]) // 2, int(arcs[1]) // 2))


def load(path: PathLike, comm: Any = None) -> ShardedHopset:
    """Open the folder that `hopset.mpi.build` wrote, on any number of ranks."""
    with on_all_ranks(comm) as transport:
        manifest = shards.finished_manifest(Path(path))
        bounds = even_bounds(manifest.bounds[-1], transport.size)
        start = int(bounds[transport.rank])
        end = int(bounds[transport.rank + 1])
        return opened(comm, manifest, shards.read_slice(Path(path), manifest, start, end), transport)
