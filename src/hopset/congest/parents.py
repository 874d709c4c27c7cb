"""Give a parent to each vertex whose exact distance came over a hopset edge, though no path was recorded.

Such an orphan asks its neighbours, and takes a tight one: its distance and the edge add up to the orphan's.
The parents must close no cycle, also where edges weigh nothing. So a parent is either nearer to the root, or
as near and no orphan itself. A vertex that may be as near as its parent counts as an orphan too, because a
shortest path may enter their group of equally near vertices at either of them.
"""

from typing import NamedTuple

import numpy as np

from hopset.congest.backbone import Backbone
from hopset.congest.offers import NO_PARENT_YET
from hopset.congest.relaxation import KeyFilter, SearchRow
from hopset.network.layouts import Word
from hopset.network.post import Post, port_weight, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Records, Store, find, queue_sender, schedule
from hopset.runtime.jit import inline, kernel

_ONE_ROUNDING = 2.0**-52


class _Standing(NamedTuple):
    key: Word
    distance: Word
    parent_port: Word
    """Which tells whether the sender is an orphan."""


def find_parents(backbone: Backbone, found: Records, is_tree: KeyFilter, margin: float) -> bool:
    """Returns whether no orphan is left. One can be only if some weights are as small as others' roundings.

    With integer weights the first attempt succeeds. Later ones allow for ever more rounding.
    """
    net, rows = backbone.net, found.rows
    in_tree = np.flatnonzero(is_tree(rows[:, SearchRow.KEY]))
    children = in_tree[rows[in_tree, SearchRow.PARENT_PORT] >= 0]
    arcs = net.post.first[found.owner[children]] + rows[children, SearchRow.PARENT_PORT].astype(np.int64)
    is_as_near = net.post.weight[arcs] <= rows[children, SearchRow.DISTANCE] * _ONE_ROUNDING
    rows[children[is_as_near], SearchRow.PARENT_PORT] = NO_PARENT_YET

    standing = _Standing(key=SearchRow.KEY, distance=SearchRow.DISTANCE, parent_port=SearchRow.PARENT_PORT)
    sender = queue_sender(found, standing, SearchRow.PARENT_PORT, around=True)
    orphans = in_tree[rows[in_tree, SearchRow.PARENT_PORT] == NO_PARENT_YET]
    with net.phase("parents"):
        for slack in 1.0, 1 / margin**2, (1 + 2 * net.n * _ONE_ROUNDING) / margin**2:
            protocol = RoundProtocol([_Standing], act=sender, receive=[(_adopt, found.store, slack)])
            backbone.until_quiet(protocol, found.enqueue(orphans))
            orphans = orphans[rows[orphans, SearchRow.PARENT_PORT] == NO_PARENT_YET]
            if not backbone.greatest(net.count_by_vertex(found.owner[orphans])):
                return True
    return False


@inline
def _may_adopt(parent: _Standing, child: _Standing, weight: float, slack: float) -> bool:
    if child.parent_port != NO_PARENT_YET or parent.distance + weight > slack * child.distance:
        return False
    is_attached = parent.parent_port != NO_PARENT_YET
    return parent.distance < child.distance or (parent.distance == child.distance and is_attached)


@kernel
def _adopt(post: Post, found: Store, slack: float) -> None:
    """A vertex speaks when it has found a parent, and when it could be an orphan's."""
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        neighbour = read(post, j, _Standing)
        row = find(found, v, neighbour.key)
        if row == ABSENT:
            continue
        own = _Standing(
            neighbour.key, found.rows[row, SearchRow.DISTANCE], found.rows[row, SearchRow.PARENT_PORT]
        )
        weight = port_weight(post, v, port)
        if _may_adopt(neighbour, own, weight, slack):
            found.rows[row, SearchRow.PARENT_PORT] = port
            schedule(post, found, row)
        elif _may_adopt(own, neighbour, weight, slack):
            schedule(post, found, row)
