"""How a vertex takes a distance that reaches it over an edge of G or over a hopset edge.

A hopset edge's weight is a sum that was made in another order, so with real weights the two ways can differ
by rounding. If that counted as an improvement, it would travel on along the whole of a shortest path, in as
many rounds as plain Bellman-Ford takes. So where a hopset edge is involved, an offer must win by a margin.
"""

from typing import NamedTuple

import numpy as np

from hopset.congest.relaxation import Rule, SearchRow, SenderDistance, admits, relaxation_of
from hopset.network.layouts import column, row_layout
from hopset.network.post import Post, port_weight, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Records, Store, enqueue, find, insert, is_queued, schedule
from hopset.runtime.jit import inline, kernel

NO_PARENT_YET = -2
"""In place of a parent's port: the distance came over a hopset edge."""


@row_layout
class ShortcutRow:
    """What a vertex knows of one search that may use hopset edges. It starts as a `SearchRow` does."""

    KEY = SearchRow.KEY
    DISTANCE = SearchRow.DISTANCE
    TAG = SearchRow.TAG
    PARENT_PORT = SearchRow.PARENT_PORT
    IS_BROADCAST = column()
    """Whether the skeleton has heard this distance."""


@row_layout
class EarlyEndingRow:
    """The same with a word more, for a search that may end before it is quiet."""

    IS_BROADCAST = ShortcutRow.IS_BROADCAST
    LAST_SENT = column()
    """While the row is queued: the distance that its neighbours last heard from it."""


class Rounding(NamedTuple):
    exact_below: float = np.inf
    """Sums below this are exact."""
    margin: float = 1.0
    """Above it, an offer must be below the old distance times this."""


class Terms(NamedTuple):
    """On which a vertex takes offers."""

    rule: Rule
    rounding: Rounding
    places: int = 0
    """If not 0, vertex v has so many rows, from v * places on, and keeps the nearest searches in them.
    Its threshold is the farthest of those."""


def relaxation_on(found: Records, terms: Terms) -> RoundProtocol:
    """Bellman-Ford in G, on these terms."""
    return relaxation_of(found, (receive_from_neighbours, found, terms))


@kernel
def receive_from_neighbours(post: Post, found: Store, terms: Terms) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        row = offer(post, found, terms, v, port, read(post, j, SenderDistance), port_weight(post, v, port))
        if row != ABSENT:
            schedule(post, found, row)


@inline
def offer_over_hopset(
    post: Post, found: Store, terms: Terms, v: int, sender: SenderDistance, weight: float
) -> None:
    """If v takes it, it waits in the queue until the search goes on in G."""
    row = offer(post, found, terms, v, NO_PARENT_YET, sender, weight)
    if row != ABSENT:
        enqueue(found, row)


@inline
def offer(
    post: Post, found: Store, terms: Terms, v: int, port: int, sender: SenderDistance, weight: float
) -> int:
    """Returns the row in which v took the offer, or ABSENT."""
    rows = found.rows
    is_over_hopset = port == NO_PARENT_YET
    distance = sender.distance + weight
    margin = 1.0 if distance < terms.rounding.exact_below else terms.rounding.margin
    # A vertex that passed its threshold by rounding alone might have no neighbour in the cluster.
    if not admits(terms.rule, v, sender.key, distance / margin if is_over_hopset else distance, sender.tag):
        return ABSENT
    row = _place_for(found, terms.places, v, sender.key) if terms.places else find(found, v, sender.key)
    if row == ABSENT:
        row = insert(post, found, v, sender.key)
        rows[row, ShortcutRow.DISTANCE] = np.inf
    elif not is_over_hopset and rows[row, ShortcutRow.PARENT_PORT] != NO_PARENT_YET:
        if distance >= rows[row, ShortcutRow.DISTANCE]:
            return ABSENT
    elif distance >= margin * rows[row, ShortcutRow.DISTANCE]:
        return ABSENT
    _note_last_sent(found, row)
    rows[row, ShortcutRow.KEY] = sender.key
    rows[row, ShortcutRow.DISTANCE] = distance
    rows[row, ShortcutRow.TAG] = sender.tag
    rows[row, ShortcutRow.PARENT_PORT] = port
    rows[row, ShortcutRow.IS_BROADCAST] = 0
    if terms.places:
        terms.rule.threshold[v, 0] = rows[_farthest_place(found, terms.places, v), ShortcutRow.DISTANCE]
    return row


@inline
def _note_last_sent(found: Store, row: int) -> None:
    """Before the distance of an `EarlyEndingRow` falls. If it is queued, that distance was never sent."""
    has_that_word = found.rows.shape[1] > EarlyEndingRow.LAST_SENT
    if has_that_word and not is_queued(found, row):
        found.rows[row, EarlyEndingRow.LAST_SENT] = found.rows[row, ShortcutRow.DISTANCE]


@inline
def _place_for(found: Store, places: int, v: int, key: float) -> int:
    """The row that v has for this search, or else that of its farthest one."""
    for row in range(v * places, (v + 1) * places):
        if found.rows[row, ShortcutRow.KEY] == key:
            return row
    return _farthest_place(found, places, v)


@inline
def _farthest_place(found: Store, places: int, v: int) -> int:
    farthest = v * places
    for row in range(v * places, (v + 1) * places):
        if found.rows[row, ShortcutRow.DISTANCE] > found.rows[farthest, ShortcutRow.DISTANCE]:
            farthest = row
    return farthest
