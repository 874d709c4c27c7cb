"""Follow one packet through the routers' tables, and record each hop."""

from collections.abc import Hashable
from typing import Literal, NamedTuple

from hopset.queries.distances import distances
from hopset.routing.forwarding import forward, make_header
from hopset.routing.records import Header
from hopset.routing.scheme import RoutingScheme


class TracedHop(NamedTuple):
    at: Hashable
    way: Literal["up", "down"]
    """Towards the root of the packet's tree, or away from it."""
    port: int
    to: Hashable


class PacketTrace(NamedTuple):
    """Vertices are given by their labels."""

    path: list[Hashable]
    hops: list[TracedHop]
    root: Hashable
    """Of the tree in which the packet travelled."""
    header: Header
    """As it arrived."""
    length: float
    distance: float
    """The length of a shortest path."""

    @property
    def stretch(self) -> float | None:
        """None if the distance is 0."""
        return self.length / self.distance if self.distance else None


def trace_packet(scheme: RoutingScheme, source: Hashable, target: Hashable) -> PacketTrace:
    """Send a packet by `make_header` and `forward`. Raises the errors of `RoutingScheme.route`."""
    length = scheme.route(source, target).length
    distance = float(distances(scheme.graph, source, target))
    header = make_header(scheme.table(source), scheme.label(target))
    path = [source]
    hops = []
    while True:
        at = path[-1]
        step = forward(scheme.table(at), header)
        if step.port is None:
            break
        header = step.header
        neighbour = scheme.neighbours(at)[step.port]
        hops.append(TracedHop(at, "up" if header.descended is None else "down", step.port, neighbour))
        path.append(neighbour)
    root = scheme.graph.labels.item(header.root)
    return PacketTrace(path, hops, root, header, length, distance)
