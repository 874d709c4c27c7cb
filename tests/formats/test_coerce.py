import igraph
import networkx as nx
import pytest

import hopset
from hopset.errors import GraphError


def test_build_takes_every_kind_of_graph(tmp_path):
    ring, file = nx.cycle_graph(5), tmp_path / "ring.txt"
    nx.write_edgelist(ring, file, data=False)
    for given in ring, nx.to_scipy_sparse_array(ring), igraph.Graph.Ring(5), file, str(file):
        assert hopset.build(given).distances([0]).tolist() == [[0, 1, 2, 2, 1]]
    with pytest.raises(GraphError, match="from_edges"):
        hopset.build([(0, 1)])
