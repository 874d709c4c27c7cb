"""Exact searches that take turns in G and over a skeleton's hopset.

Bellman-Ford runs in G for B rounds. If it is not quiet by then, the skeleton takes steps over its hopset
until those are quiet, and Bellman-Ford goes on from all that has improved. It ends only when G is quiet, so
the distances are exact whatever the hopset, provided that its edges are as long as paths of G.
"""

from collections.abc import Callable

import numpy as np

from hopset.congest.backbone import Backbone
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.offers import Rounding, ShortcutRow, Terms, receive_from_neighbours
from hopset.congest.parents import find_parents
from hopset.congest.relaxation import KeyFilter, Rule, relaxation_of, run_queued
from hopset.network.records import Records

_EXACT_INTEGERS = 2.0**53
_SPARE_ROUNDINGS = 256


def agreed_rounding(backbone: Backbone, hop_range: int) -> Rounding:
    """The margin is what rounding can do to a sum along the hops between two skeleton vertices."""
    post = backbone.net.post
    fractions_before = np.append(0, np.cumsum(post.weight % 1 != 0))
    has_fractions = backbone.greatest(np.diff(fractions_before[post.first]))
    return Rounding(
        exact_below=0.0 if has_fractions else _EXACT_INTEGERS,
        margin=1 - (hop_range + _SPARE_ROUNDINGS) * 2.0**-52,
    )


def take_turns(
    hopset: HeldHopset,
    found: Records,
    terms: Terms,
    hop_range: int,
    phase: str,
    is_awaited: KeyFilter | None = None,
    lowest_group: int = 0,
) -> None:
    """Start on the hopset, and go on until the awaited searches are quiet in G.

    Those below `lowest_group` are quiet already. A turn in G lasts at least half as long as the last one on
    the hopset, which limits what a hopset that does not help can cost.
    """
    net = hopset.backbone.net
    relaxation = relaxation_of(found, (receive_from_neighbours, found, terms))
    busy_from: int | None = lowest_group
    while busy_from is not None:
        with net.phase("hopset steps"):
            start = net.round
            hopset.step_until_quiet(found, terms, busy_from)
        rounds = max(hop_range, (net.round - start) // 2)
        with net.phase(phase):
            busy_from = run_queued(hopset.backbone, relaxation, found, terms.rule, is_awaited, rounds)


class ShortcutSearch:
    """An `ExactSearch`. It asks for its hopset only once a search has been in G for `patience` rounds."""

    layout = ShortcutRow

    def __init__(
        self,
        backbone: Backbone,
        make_hopset: Callable[[Rounding], HeldHopset],
        hop_range: int,
        patience: int,
        surcharge: float = 0.0,
    ) -> None:
        self.backbone = backbone
        self._make_hopset = make_hopset
        self._hop_range = hop_range
        self._patience = patience
        self._surcharge = surcharge
        self._rounding = Rounding()
        self._hopset: HeldHopset | None = None

    def settle(self, found: Records, rule: Rule, phase: str, is_awaited: KeyFilter | None = None) -> None:
        terms = Terms(rule, self._rounding, surcharge=self._surcharge)
        relaxation = relaxation_of(found, (receive_from_neighbours, found, terms))
        rounds = self._hop_range if self._hopset else self._patience
        with self.backbone.net.phase(phase):
            busy_from = run_queued(self.backbone, relaxation, found, rule, is_awaited, rounds)
        if busy_from is not None:
            hopset = self.hopset()
            terms = terms._replace(rounding=self._rounding)
            take_turns(hopset, found, terms, self._hop_range, phase, is_awaited, busy_from)

    def hopset(self) -> HeldHopset:
        if not self._hopset:
            with self.backbone.net.phase("hopset steps"):
                self._rounding = agreed_rounding(self.backbone, self._hop_range)
            self._hopset = self._make_hopset(self._rounding)
        return self._hopset

    def find_parents(self, found: Records, is_tree: KeyFilter) -> bool:
        return not self._hopset or find_parents(self.backbone, found, is_tree, self._rounding.margin)

    def close(self) -> None:
        """The vertices forget the hopset."""
        if self._hopset:
            self._hopset.edges.close()
