"""`hopset.congest.distances`."""

from typing import Unpack

import numpy as np

from hopset.arrays import Floats
from hopset.congest.backbone import Backbone
from hopset.congest.hopset_edges import EdgeRow, edge_id
from hopset.congest.relaxation import SearchRow, relax, start_search, unlimited
from hopset.congest.skeleton import Skeleton
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike
from hopset.graph.attributes import WeightChoice
from hopset.graph.labels import VertexChoice
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.internal import added_edges
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.network.requests import FoundDistances, Request, searched_graph
from hopset.network.starts import search_from_each


def distances(
    g: Hopset | GraphLike,
    sources: VertexChoice,
    *,
    hops: int | None = None,
    eps: float | None = None,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[Floats, Cost]:
    """Distances by plain Bellman-Ford, or through a hopset that `congest.build_hopset` made.

    With a hopset, it searches the skeleton: for `hops` steps if given, and the result may then miss some
    vertices. Otherwise it goes on in G until the result is certified within 1 + `eps`, or else exact.
    `directed` and `weight` are as in `build_hopset`.
    """
    h = g if isinstance(g, Hopset) else None
    request = Request(searched_graph(g, "CONGEST", directed, weight), sources, hops, eps)
    if h and h.parameters.hop_range is None:
        raise ParameterError(
            "this needs the hopset of a skeleton, from congest.build_hopset; or pass its graph"
        )
    if hops is not None and not h:
        raise ParameterError(
            "hops counts steps on a skeleton, so it needs a hopset from congest.build_hopset"
        )

    def program(net: Network, _: Block) -> FoundDistances:
        backbone = Backbone(net, 0)
        start = search_from_each(net, request.starts(net))
        rule = unlimited(net)
        if h:
            with net.phase("skeleton search"):
                skeleton = _skeleton_of(backbone, h)
                found, _settled = skeleton.search(start, rule, request.hops, as_trees=False)
                skeleton.finish(found, rule, request.hops + 1)
            if hops is None:
                with net.phase("certifying"):
                    relax(backbone, found, rule, request.stretch)
        else:
            with net.phase("Bellman-Ford"):
                found = start_search(net, start)
                relax(backbone, found, rule, request.stretch)
        vertices, rows = found.collected()
        return FoundDistances(vertices, rows[:, SearchRow.KEY], rows[:, SearchRow.DISTANCE])

    parts, cost = simulate(request.graph, CONGEST, program, setup)
    return Run(request.matrix(parts), cost, request.guarantee)


def _skeleton_of(backbone: Backbone, h: Hopset) -> Skeleton:
    """The network as a build leaves it: the end of lower level holds each edge."""
    net = backbone.net
    u, v, weight = added_edges(h)
    skeleton = Skeleton(backbone, h.levels[net.ids] > 0, h.parameters.hop_range or 1, with_paths=False)
    tail, head = np.where(h.levels[u] <= h.levels[v], [u, v], [v, u])
    own = np.isin(tail, net.ids)
    columns = {
        EdgeRow.ID: edge_id(tail[own], head[own], net.n, parity=0),
        EdgeRow.HEAD: head[own],
        EdgeRow.WEIGHT: weight[own],
        EdgeRow.SPAN: 1.0,
    }
    skeleton.edges.add(net.ids.searchsorted(tail[own]), columns)
    return skeleton
