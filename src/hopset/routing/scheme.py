"""A graph's routing tables and labels, and the queries on them."""

import zlib
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.errors import RoutingError
from hopset.graph.csr import is_integral
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.hierarchy.levels import MAX_LEVEL, Levels, checked_levels
from hopset.hierarchy.result import Result
from hopset.routing import walks
from hopset.routing.deliveries import RoutingClaims, send
from hopset.routing.directory import Directory, directory_of, label_of, table_of
from hopset.routing.encoding import SchemeId, bytes_for
from hopset.routing.forest import Slots, forest_of, is_well_formed
from hopset.routing.forwarding import unreachable
from hopset.routing.landmarks import level_count, table_limit
from hopset.routing.listing import write_json_lines
from hopset.routing.records import Label, Table
from hopset.routing.sizes import Sizes, sizes_of
from hopset.routing.verify import RoutingVerification, report
from hopset.runtime.parameters import checked_int
from hopset.runtime.progress import progress_display
from hopset.search.components import components
from hopset.search.dijkstra import NONE
from hopset.search.pairs import paired
from hopset.storage.atomic import PathLike
from hopset.storage.container import Saved, with_tuples, write_container
from hopset.storage.saved_graph import graph_arrays, read_undirected_graph


@dataclass(frozen=True)
class RoutingParameters:
    k: int | None
    """None for routing in a given tree."""
    hierarchy: str
    """One of "guided", "given", "tree", and "random", which is also what guidance falls back to."""
    seed: int
    via_root: bool
    model: str = "central"
    """Or "congest", which alone has the fields below."""
    certified_stretch: float | None = None
    fallback_roots: tuple[int, ...] = ()
    """Without a certificate: the roots of the BFS trees that deliver what no cluster does."""


class Route(NamedTuple):
    path: list[Any]
    length: float

    def __repr__(self) -> str:
        ends = f"from {self.path[0]!r:.40} to {self.path[-1]!r:.40}"
        return f"<Route {ends}: {len(self.path) - 1:,} hops, length {self.length:.15g}>"


class RoutingScheme(Result[RoutingParameters]):
    """A table and a label for each vertex. Made by `hopset.routing.build` or `build_tree`."""

    def __init__(
        self, _graph: Graph, _levels: Levels, _directory: Directory, _parameters: RoutingParameters
    ) -> None:
        super().__init__(_graph, _levels, _parameters)
        self._directory = _directory

    @property
    def stretch_bound(self) -> float | None:
        """Proven: no route is longer than so many times the distance. None if nothing is proven."""
        built = self._parameters
        if built.model != "central":
            return built.certified_stretch
        if built.k is None:
            return None if built.via_root else 1
        levels = (
            min(built.k, MAX_LEVEL + 1)
            if built.hierarchy == "given"
            else level_count(self._graph.num_vertices, built.k)
        )
        return max(4 * levels - 5, 1)

    def table(self, u: Any) -> Table:
        """All that vertex u knows."""
        return table_of(csr_of(self._graph), self._directory, self._id, labels_of(self._graph).position(u))

    def label(self, v: Any) -> Label:
        """What a sender must know of vertex v."""
        return label_of(csr_of(self._graph), self._directory, self._id, labels_of(self._graph).position(v))

    def neighbours(self, u: Any) -> list[Any]:
        """The vertex at the other end of each of u's ports."""
        csr, x = csr_of(self._graph), labels_of(self._graph).position(u)
        return self._graph.labels[csr.head[csr.first[x] : csr.first[x + 1]]].tolist()

    def route(self, u: Any, v: Any, *, tree: Any = None) -> Route:
        """The `path` that a packet takes, and its `length`. Raises `UnreachableError` across components.

        `tree` insists on the tree with that root, among those of v's label.
        """
        graph, arcs = self._graph, np.empty(2 * self._graph.num_vertices, np.int64)
        start, only = labels_of(graph).position(u), NONE if tree is None else labels_of(graph).position(tree)
        hops, _ = walks.walk(csr_of(graph), self._directory, start, labels_of(graph).position(v), only, arcs)
        if hops == walks.UNREACHABLE:
            raise unreachable(f"{u!r:.60}", f"{v!r:.60}")
        if hops == walks.LOST:
            raise RoutingError(f"the packet from {u!r:.60} to {v!r:.60} was lost: the tables are damaged")
        path = graph.labels[np.append(start, csr_of(graph).head[arcs[:hops]])].tolist()
        return Route(path, float(csr_of(graph).weight[arcs[:hops]].sum()))

    def estimate(self, u: Any, v: Any) -> Any:
        """The distance times 1 to 2k - 1, in O(k) look-ups; inf across components. Takes arrays of pairs.

        In a tree it is the length of the path, found by walking it. After a build in CONGEST it is the
        length of a real path, within the stretch bound if there is one.
        """
        labels = labels_of(self._graph)
        starts, ends = paired(labels.select(u), labels.select(v))
        found = np.empty(len(starts))
        if self._parameters.k is None:
            walks.tree_distances(csr_of(self._graph), self._directory, starts, ends, found)
        else:
            walks.estimates(self._directory, starts, ends, found)
        return float(found[0]) if labels.is_one(u) and labels.is_one(v) else found

    def verify(
        self,
        pairs: int | str | None = 10_000,
        *,
        seed: int = 0,
        threads: int | None = None,
        progress: bool = False,
    ) -> RoutingVerification:
        """Route so many random pairs, or "all", and measure stretch, sizes and load.

        The pairs share max(256, sqrt(pairs)) sources. A lost packet or a broken bound does not raise:
        see `ok` and `failures` of the result.
        """
        graph, n, bound = self._graph, self._graph.num_vertices, self.stretch_bound
        count = (
            None
            if pairs is None or (isinstance(pairs, str) and pairs == "all")
            else checked_int("pairs", pairs, 1)
        )
        count = None if count is None or count >= n * (n - 1) else count
        built, component = self._parameters, components(graph)
        is_central, k = built.model == "central", built.k
        oracle = 2 * min(k, n) - 1 if k and is_central else bound if k else None
        is_fallback = np.isin(np.arange(n), built.fallback_roots)
        claims = RoutingClaims(
            float(bound or np.inf), float(oracle or np.inf), is_central or k is not None, is_fallback
        )
        with progress_display(progress):
            traffic = send(graph, self._directory, count, claims, checked_int("seed", seed), threads)
        limit = table_limit(n, k) if k and is_central and built.hierarchy != "given" else np.inf
        others = np.bincount(component)[component] - 1
        full = Sizes(others, others, others * self._id.integer_bytes)
        return report(graph, traffic, bound, limit, (*self._sizes, full))

    def save(self, path: PathLike) -> None:
        """Write one file that `hopset.load` opens, graph included. An old file stays until it is whole."""
        directory = self._directory
        arrays = {f"slots.{name}": column for name, column in directory.forest.slots._asdict().items()}
        arrays["own"] = directory.own_root
        arrays |= {name: getattr(directory, name) for name in ("label_first", "label_slot")}
        arrays |= graph_arrays(self._graph) | {"levels": self._levels}
        write_container(path, Saved("routing", asdict(self._parameters), arrays))

    def export(self, path: PathLike) -> None:
        """Write JSON Lines: a line for each vertex, with its table and label, under the graph's names."""
        write_json_lines(self._graph, lambda name: (self.table(name), self.label(name)), path)

    def __repr__(self) -> str:
        k, bound = self._parameters.k, self.stretch_bound
        kind = "in a tree" if k is None else f"with k = {k}"
        proven = f"stretch at most {bound:g}" if bound else "no proven stretch"
        return f"<RoutingScheme {kind}, {proven}, on {self._graph!r}>"

    @cached_property
    def _id(self) -> SchemeId:
        csr, directory, slots = csr_of(self._graph), self._directory, self._directory.forest.slots
        fingerprint = 0
        for array in *csr, _name_bytes(self._graph), *slots, directory.own_root, directory.label_slot:
            fingerprint = zlib.crc32(
                np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data, fingerprint
            )
        distance_bytes = bytes_for(slots.distance.max(initial=0) if is_integral(csr) else 2.0**64)
        return SchemeId(fingerprint, bytes_for(self._graph.num_vertices), distance_bytes, directory.via_root)

    @cached_property
    def _sizes(self) -> tuple[Sizes, Sizes]:
        return sizes_of(self._directory, self._id)


def _name_bytes(graph: Graph) -> Array:
    names = graph.labels
    return np.frombuffer(ascii(names.tolist()).encode(), np.uint8) if names.dtype == object else names


def scheme_from(saved: Saved) -> RoutingScheme:
    graph, parameters = read_undirected_graph(saved), RoutingParameters(**with_tuples(saved.fields))
    n, count = graph.num_vertices, len(saved.arrays["slots.vertex"])
    if parameters.k is not None:
        checked_int("k", parameters.k, 1)
    kinds = zip(Slots._fields, (np.int32, np.int32, np.int32, np.float64), strict=True)
    slots = Slots(*(saved.array(f"slots.{name}", kind, count) for name, kind in kinds))
    own, label_slot = saved.array("own", np.int32, n), saved.array("label_slot", np.int32)
    label_first = saved.array("label_first", np.int64, n + 1)
    in_range = all(((least <= each) & (each < count)).all() for least, each in ((NONE, own), (0, label_slot)))
    is_ordered = (np.diff(label_first, prepend=0, append=len(label_slot)) >= 0).all()
    if not (in_range and is_ordered and is_well_formed(slots, n) and slots.size.max(initial=0) <= n):
        raise ValueError("its trees or labels are malformed")
    directory = directory_of(forest_of(slots, n), own, label_first, label_slot, bool(parameters.via_root))
    return RoutingScheme(graph, checked_levels(saved.arrays["levels"], n), directory, parameters)
