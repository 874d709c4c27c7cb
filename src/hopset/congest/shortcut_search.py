"""Exact searches that take turns in G and over a skeleton's hopset.

Bellman-Ford runs in G for B rounds. If it is not quiet by then, the skeleton takes steps over its hopset
until those are quiet, and Bellman-Ford goes on from all that has improved. It ends only when G is quiet, so
the distances are exact whatever the hopset, provided that its edges are as long as paths of G.
"""

from collections.abc import Callable

import numpy as np

from hopset.congest.backbone import Backbone, Check
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.offers import Rounding, ShortcutRow, Terms, relaxation_on
from hopset.congest.parents import find_parents
from hopset.congest.relaxation import KeyFilter, Rule, run_queued
from hopset.network.records import Records

_DIGITS = 53
"""Binary ones, of a float64."""
_SPARE_ROUNDINGS = 256


def agreed_rounding(backbone: Backbone, hop_range: int) -> Rounding:
    """Sums are exact until they have more digits than fit above the finest digit of any weight.

    The margin is what rounding can do to a sum along the hops between two skeleton vertices.
    """
    net = backbone.net
    arcs = np.flatnonzero(net.post.weight > 0)
    fraction, exponent = np.frexp(net.post.weight[arcs])
    digits = (fraction * 2.0**_DIGITS).astype(np.int64)
    last_place = exponent - _DIGITS + np.log2(digits & -digits)  # Each weight is a multiple of 2 to this.
    fineness = net.greatest_by_vertex(net.post.first.searchsorted(arcs, "right") - 1, -last_place)
    return Rounding(
        exact_below=2.0 ** (_DIGITS - backbone.greatest(fineness)),
        margin=1 - (hop_range + _SPARE_ROUNDINGS) * 2.0**-52,
    )


def take_turns(
    hopset: HeldHopset,
    found: Records,
    terms: Terms,
    check: Check,
    *,
    hop_range: int,
    phase: str,
    busy: int = 1,
) -> None:
    """Start on the hopset, and go on until the check finds nothing left to do in G.

    The check counts the highest groups of searches that may be `busy`, and only those use the hopset. A turn
    in G lasts at least half as long as the last one on the hopset, which limits what one that does not help
    can cost.
    """
    net = hopset.backbone.net
    relaxation = relaxation_on(found, terms)
    while busy:
        start = net.round
        with net.phase("hopset steps"):
            hopset.step_until_quiet(found, terms, lowest_group=terms.rule.groups - busy)
        rounds = max(hop_range, (net.round - start) // 2)
        with net.phase(phase):
            busy = run_queued(hopset.backbone, relaxation, found, check, rounds)


class ShortcutSearch:
    """An `ExactSearch`. It asks for its hopset only once a search has been in G for `patience` rounds."""

    layout = ShortcutRow

    def __init__(
        self,
        backbone: Backbone,
        make_hopset: Callable[[Rounding], HeldHopset],
        hop_range: int,
        patience: int,
    ) -> None:
        self.backbone = backbone
        self._make_hopset = make_hopset
        self._hop_range = hop_range
        self._patience = patience
        self._rounding = Rounding()
        self._hopset: HeldHopset | None = None

    def settle(self, found: Records, rule: Rule, check: Check, phase: str) -> None:
        relaxation = relaxation_on(found, Terms(rule, self._rounding))
        rounds = self._hop_range if self._hopset else self._patience
        with self.backbone.net.phase(phase):
            busy = run_queued(self.backbone, relaxation, found, check, rounds)
        if busy:
            hopset = self.hopset()
            terms = Terms(rule, self._rounding)
            take_turns(hopset, found, terms, check, hop_range=self._hop_range, phase=phase, busy=busy)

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
