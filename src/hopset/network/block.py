"""One block's share of a network: a run of consecutive vertices, and their ports."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.graph.csr import Csr, arcs_out_of
from hopset.network.transport import Transport


class Block(NamedTuple):
    bounds: Offsets
    """Block r has the network's vertices bounds[r] to bounds[r + 1] - 1."""
    ids: Vertices
    """The positions in the graph, of which the network may be one component."""
    first: Offsets
    head: Vertices
    weight: Floats
    back: Vertices
    """For each arc, the port by which it enters its head. Only CONGEST needs it."""


def even_bounds(n: int, blocks: int) -> Offsets:
    return np.arange(blocks + 1, dtype=np.int64) * n // blocks


def block_of(csr: Csr, vertices: Vertices, transport: Transport) -> Block:
    """This block's share of the network on some ascending vertices, which no edge leaves."""
    first, arcs = arcs_out_of(csr, vertices)
    head = vertices.searchsorted(csr.head[arcs]).astype(np.int32)
    # Sorting the arcs by head lists each one's twin in its place.
    back = (np.argsort(head, kind="stable") - first[head]).astype(np.int32)
    bounds = even_bounds(len(vertices), transport.size)
    start, end = bounds[transport.rank : transport.rank + 2]
    own = slice(first[start], first[end])
    return Block(
        bounds,
        vertices[start:end],
        first[start : end + 1] - first[start],
        head[own],
        csr.weight[arcs[own]],
        back[own],
    )
