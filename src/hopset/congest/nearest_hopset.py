"""The hopset of the exact-hopset method: the paper's levels on a skeleton, with bunches of a fixed size.

In the paper, a vertex of A_i is joined to its pivot and to those of A_i that are nearer. Here it is joined to
a fixed number of its nearest in A_i, enough that the pivot is nearly always among them. That bounds a
vertex's memory on any graph. It also leaves few gaps along a shortest path, each of which would cost a
search a further turn in G. The searches run until they are quiet, so one scale is enough.
"""

import math
from typing import NamedTuple

import numpy as np

from hopset.arrays import where_true
from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import gathering_rounds
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.offers import Rounding, ShortcutRow, Terms, relaxation_on
from hopset.congest.relaxation import unlimited
from hopset.congest.shortcut_search import take_turns
from hopset.hierarchy.levels import Levels, sampled_levels_of
from hopset.hopsets.scales import Mask
from hopset.network.post import NO_PORT

_DEFAULT_RHO = 0.3


class NearestPlan(NamedTuple):
    probabilities: tuple[float, ...]
    """Of promotion from each level but the highest."""
    bunch: int
    """A vertex's edges at each of its levels."""


def nearest_plan(size: int, height: int, hop_range: int, rho: float | None) -> NearestPlan:
    """For a skeleton of this size, under a BFS tree of this height.

    A gap on a path is left with a chance of about 2^-bunch. Without rho there are levels only if they are
    likely to save more than they cost, which takes a network whose diameter makes each step dear.
    """
    most = max(size - 1, 0)
    bunch = math.ceil(2 * math.log2(max(size, 2)))
    if rho is None:
        steps_without_levels = 2 * size / bunch
        saved_in_two_searches = 2 * steps_without_levels * 2 * gathering_rounds(height)
        if saved_in_two_searches < 2 * size * bunch + hop_range:
            return NearestPlan((), min(bunch, most))
        rho = _DEFAULT_RHO
    ratio = max(2.0, size**rho)
    bunch = max(bunch, math.ceil(2 * ratio))
    promotions = max(0, math.ceil(math.log(max(size, 1) / bunch, ratio)))
    return NearestPlan((1 / ratio,) * promotions, min(bunch, most))


class NearestHopset(NamedTuple):
    hopset: HeldHopset
    plan: NearestPlan
    levels: Levels
    """-1 outside the skeleton."""


def nearest_hopset(
    backbone: Backbone, in_skeleton: Mask, rounding: Rounding, *, hop_range: int, rho: float | None, seed: int
) -> NearestHopset:
    """The searches of each level use the edges of those below."""
    net = backbone.net
    hopset = HeldHopset(backbone, in_skeleton)
    with net.phase("skeleton hopset"):
        plan = nearest_plan(backbone.total(in_skeleton), backbone.height, hop_range, rho)
        levels = np.where(in_skeleton, sampled_levels_of(net.ids, plan.probabilities, seed, 0), -1)
        with net.holding(levels):
            for level in range(len(plan.probabilities) + 1):
                _join_nearest(hopset, levels, level, plan.bunch, rounding, hop_range)
    return NearestHopset(hopset, plan, levels.astype(np.int32))


def _join_nearest(
    hopset: HeldHopset, levels: Levels, level: int, bunch: int, rounding: Rounding, hop_range: int
) -> None:
    """All of this level and above search at once, and each vertex keeps and passes on only its nearest."""
    members = levels >= level
    net = hopset.backbone.net
    places = bunch + 1  # A member is its own nearest.
    terms = Terms(unlimited(net), rounding, places)
    with net.records(ShortcutRow) as found, net.holding(terms.rule.threshold):
        empty = {ShortcutRow.KEY: net.n, ShortcutRow.DISTANCE: np.inf, ShortcutRow.IS_BROADCAST: 1}
        found.add(np.repeat(np.arange(net.size), places), empty, keyed=False)
        sources = where_true(members).astype(np.int64) * places
        found.rows[sources, ShortcutRow.KEY] = net.ids[members]
        found.rows[sources, ShortcutRow.DISTANCE] = 0
        found.rows[sources, ShortcutRow.PARENT_PORT] = NO_PORT
        found.rows[sources, ShortcutRow.IS_BROADCAST] = 0
        found.enqueue(sources)
        if level == 0:  # There are no hopset edges yet.
            relaxation = relaxation_on(found, terms)
            hopset.backbone.until_quiet(relaxation, found.owners_with_queues())
        else:
            take_turns(
                hopset,
                found,
                terms,
                hopset.backbone.is_anyone_awake,
                hop_range=hop_range,
                phase="skeleton hopset",
            )
        hopset.add_found(found, members)
