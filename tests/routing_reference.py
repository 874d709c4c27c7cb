"""Deliver packets the way real routers would, and state what a scheme must be."""

import functools

import numpy as np
from hypothesis import strategies as st
from reference import graphs

from hopset.routing import Header, Label, Table, build, forward, make_header

_NONE = st.none()


@st.composite
def schemes(draw, label_trees=_NONE):
    g, k = draw(graphs(max_vertices=20)), draw(st.integers(1, 5))
    n = g.num_vertices
    levels = st.lists(st.integers(0, k - 1), min_size=n, max_size=n)
    hierarchy = draw(st.sampled_from(["guided", "random"]) | levels)
    seed, via_root = draw(st.integers(0, 9)), draw(st.booleans())
    return build(g, k, hierarchy, seed, via_root=via_root, label_trees=draw(label_trees))


class Routers:
    """A network whose routers hold only bytes. The wiring comes from the graph, not from the scheme."""

    def __init__(self, scheme):
        names, matrix = scheme.graph.labels.tolist(), scheme.graph.to_scipy()
        self.wiring = np.split(matrix.indices, matrix.indptr[1:-1])
        self.table = functools.cache(lambda x: Table.from_bytes(scheme.table(names[x]).to_bytes()))
        self.label = functools.cache(lambda x: Label.from_bytes(scheme.label(names[x]).to_bytes()))

    def carry(self, at, header):
        path = [at]
        while (step := forward(self.table(path[-1]), header)).port is not None:
            path.append(int(self.wiring[path[-1]][step.port]))
            header = Header.from_bytes(step.header.to_bytes())
            assert len(path) <= 2 * len(self.wiring), "the packet loops"
        return path

    def send(self, u, v):
        return self.carry(u, make_header(self.table(u), self.label(v)))


def clusters(d, levels):
    """Row w marks the vertices that are nearer to w than to the level above w's."""
    return np.array([d[w] < d[levels > levels[w]].min(axis=0, initial=np.inf) for w in range(len(d))])
