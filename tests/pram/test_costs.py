"""Depth and work against counts by hand, on a path of 9 vertices, which has 16 arcs."""

import numpy as np
import pytest
from reference import path_graph

from hopset.pram.explorer import PramCost, PramExplorer

VERTICES = np.arange(9)


@pytest.mark.parametrize(
    ("hops", "depth"),
    [(3, 3), (20, 9)],  # Unless it is cut short: eight steps to the far end, and one that changes nothing.
)
def test_each_step_towards_the_pivots_reads_every_arc(hops, depth):
    cost = PramCost()
    PramExplorer(path_graph(9), 1, cost).join_pivots(VERTICES > 0, VERTICES == 0, hops)
    assert (cost.depth, cost.work) == (depth, 16 * depth)
    assert cost.phases == {"pivots": PramCost(depth, 16 * depth)}


@pytest.mark.parametrize(
    ("radius", "hops", "depth", "work"),
    [
        (np.inf, 2, 2, (1 + 2) + (2 + 4)),  # What the last step reaches reads no arcs.
        (1.5, 20, 2, (1 + 2) + (2 + 4)),  # The second step finds nothing within the radius.
        (np.inf, 20, 9, 16 + 16),  # From the end it takes nine steps, and from the middle five.
    ],
)
def test_balls_add_their_work_and_take_the_depth_of_the_deepest(radius, hops, depth, work):
    cost = PramCost()
    centres = np.isin(VERTICES, [0, 4])
    PramExplorer(path_graph(9), 1, cost).join_balls(centres, np.full(9, radius), centres, hops)
    assert (cost.depth, cost.work) == (depth, work)
    assert cost.phases == {"bunches": PramCost(depth, work)}
