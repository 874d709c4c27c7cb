"""Tell that a search is within a stretch before it is quiet.

Say that each vertex last sent its neighbours r times its present distance, where r is 1 unless the row is
queued. A neighbour's distance is at most what it heard plus the edge. By induction along a shortest path, a
distance is at most the true one times the product of r on that path, and so times the product of all.
"""

import math

import numpy as np

from hopset.arrays import Vertices
from hopset.congest.backbone import Backbone, Check
from hopset.congest.offers import EarlyEndingRow, ShortcutRow
from hopset.network.records import Records

_BUDGET = 2**20
"""The logarithm of the stretch is cut into so many shares, as the network adds up integers."""


def exceeds_stretch(backbone: Backbone, found: Records, stretch: float) -> Check:
    """Gives 0 once that product is within the stretch, and else 1. Each row is a `EarlyEndingRow`."""

    def check(awake: Vertices) -> int:
        queued = found.queued_at(awake)
        with np.errstate(divide="ignore", over="ignore"):
            ratio = found.rows[queued, EarlyEndingRow.LAST_SENT] / found.rows[queued, ShortcutRow.DISTANCE]
        shares = np.minimum(np.ceil(np.log(ratio) / math.log(stretch) * _BUDGET), _BUDGET + 1)
        by_vertex = np.bincount(found.owner[queued], shares, minlength=backbone.net.size)
        return int(backbone.total(by_vertex) > _BUDGET)

    return check
