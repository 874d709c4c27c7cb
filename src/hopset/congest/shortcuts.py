"""The skeleton whose edges speed up the exact searches of a routing build. It is tied to no level."""

import math
from dataclasses import dataclass

from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import gathering_rounds
from hopset.congest.hop_range import chosen_range
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.nearest_hopset import nearest_hopset
from hopset.congest.offers import Rounding
from hopset.congest.shortcut_search import ShortcutSearch
from hopset.congest.skeleton_graph import skeleton_graph
from hopset.runtime.coins import coins

_BALANCE = 50
"""The skeleton has sqrt(n) vertices when a vertex is in so many searches."""

# A hopset costs a few times B to build, and some tens of steps to use. A search first gets about that long.
_RANGES_BEFORE_BUILD = 2
_CHECKS_BEFORE_BUILD = 100


@dataclass(frozen=True, kw_only=True)
class Shortcuts:
    size: float
    """The skeleton's expected vertices."""
    hop_range: int | None
    """If the user chose B."""
    rho: float | None
    seed: int
    whole_graph: bool = False
    """Build the skeleton graph in place of a hopset."""


def balanced_size(n: int, searches: float) -> float:
    """For so many searches at each vertex.

    The turns in G take rounds in proportion to n / size, and the hopset's steps to size * searches.
    """
    return math.sqrt(n * _BALANCE / searches)


def shortcut_search(backbone: Backbone, shortcuts: Shortcuts) -> ShortcutSearch:
    net = backbone.net
    in_skeleton = coins(shortcuts.seed, net.ids, "skeleton vertices") * net.n < shortcuts.size
    hop_range = chosen_range(shortcuts.hop_range, net.n, shortcuts.size)

    def make_hopset(rounding: Rounding) -> HeldHopset:
        if shortcuts.whole_graph:
            return skeleton_graph(backbone, in_skeleton, hop_range)
        built = nearest_hopset(
            backbone, in_skeleton, rounding, hop_range=hop_range, rho=shortcuts.rho, seed=shortcuts.seed
        )
        return built.hopset

    patience = hop_range
    if shortcuts.hop_range is None:
        patience = max(
            int(_RANGES_BEFORE_BUILD * hop_range), _CHECKS_BEFORE_BUILD * gathering_rounds(backbone.height)
        )
    search = ShortcutSearch(backbone, make_hopset, hop_range, patience)
    if shortcuts.whole_graph:
        search.hopset()  # The schemes that this stands for always build the skeleton graph.
    return search
