"""The baseline that the paper improves on: build the skeleton graph, and keep it.

All skeleton vertices search B hops at once. A vertex holds a row for each of those searches that reaches it,
and a skeleton vertex then an edge: up to sqrt(n) of each, which is the memory that the paper saves.
"""

from hopset.arrays import where_true
from hopset.congest.backbone import Backbone
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.relaxation import plain_relaxation, run_queued, start_search, unlimited
from hopset.hopsets.scales import Mask
from hopset.network.starts import search_from_each


def skeleton_graph(backbone: Backbone, in_skeleton: Mask, hop_range: int) -> HeldHopset:
    """The searches get B rounds, and one more for each of them, as they queue behind one another."""
    net = backbone.net
    graph = HeldHopset(backbone, in_skeleton)
    rule = unlimited(net)
    with (
        net.phase("skeleton graph"),
        start_search(net, search_from_each(net, where_true(in_skeleton))) as found,
    ):
        size = backbone.total(in_skeleton)
        found.enqueue_all()
        run_queued(
            backbone,
            plain_relaxation(found, rule),
            found,
            backbone.is_anyone_awake,
            most_rounds=hop_range + size,
        )
        graph.add_found(found, in_skeleton)
    return graph
