import pytest
from reference import all_distances, families, walk_length
from routing_reference import Routers

import hopset
from hopset.errors import UnreachableError
from hopset.routing.trace import trace_packet


@pytest.mark.parametrize("name", ["roads", "zeros", "long paths"])
def test_a_trace_is_what_routers_that_hold_only_bytes_do(name):
    g = families(50)[name]
    scheme = hopset.routing.build(g, 3)
    routers = Routers(scheme)
    exact = all_distances(g)
    for target in range(g.num_vertices):
        trace = trace_packet(scheme, 7, target)
        assert trace.path == routers.send(7, target)
        assert [routers.wiring[hop.at][hop.port] for hop in trace.hops] == trace.path[1:]
        assert (trace.length, trace.distance) == (walk_length(g, trace.path), exact[7, target])


def test_a_detour_through_the_root():
    tree = hopset.Graph.from_edges(["c", "b", "b"], ["b", "a", "d"], [1, 3, 1])
    scheme = hopset.routing.build_tree(tree, "a", via_root=True)
    trace = trace_packet(scheme, "c", "d")
    assert [(hop.at, hop.way, hop.to) for hop in trace.hops] == [
        ("c", "up", "b"),
        ("b", "up", "a"),
        ("a", "down", "b"),
        ("b", "down", "d"),
    ]
    assert (trace.root, trace.stretch) == ("a", 4)
    to_itself = trace_packet(scheme, "c", "c")
    assert (to_itself.path, to_itself.hops, to_itself.stretch) == (["c"], [], None)


def test_an_unreachable_vertex_is_reported_by_its_label():
    scheme = hopset.routing.build(hopset.Graph.from_edges(["a", "c"], ["b", "d"]), 2)
    with pytest.raises(UnreachableError, match="'d' is unreachable from 'a'"):
        trace_packet(scheme, "a", "d")
