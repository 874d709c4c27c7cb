import numpy as np
from reference import all_distances, families

from hopset import congest


def test_no_cluster_outgrows_the_exact_one_where_pivot_distances_are_overestimated():
    """With steps of one hop and a large eps, the certified pivot distances really are too long."""
    g = families(200)["neighbours"]
    scheme = congest.build_routing(g, 5, beta=1, hop_range=1, eps=0.19).result
    d = all_distances(g)
    for x in range(g.num_vertices):
        for root in scheme.table(x).trees:
            to_next_level = d[x, scheme.levels > scheme.levels[root]].min(initial=np.inf)
            assert d[x, root] < to_next_level * (1 + 1e-12)
