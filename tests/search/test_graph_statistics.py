import networkx as nx
from hypothesis import given
from reference import digraphs, graphs

from hopset.search.graph_statistics import count_components, count_strong_components, weight_range


def counted(components):
    sizes = [len(component) for component in components]
    return len(sizes), max(sizes, default=0)


@given(g=graphs() | digraphs())
def test_statistics_agree_with_networkx(g):
    theirs = g.to_networkx()
    assert count_components(g) == counted(nx.connected_components(theirs.to_undirected()))
    if g.directed:
        assert count_strong_components(g) == counted(nx.strongly_connected_components(theirs))
    weights = [weight for _, _, weight in theirs.edges(data="weight")]
    assert weight_range(g) == ((min(weights), max(weights)) if weights else None)
