"""Tell every vertex of a clique the greatest of their numbers, through vertex 0, in two rounds."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.network.engine import Network
from hopset.network.layouts import Word
from hopset.network.links import BULK
from hopset.network.post import Post, now, read, received, send, take_due, wake
from hopset.network.protocol import RoundProtocol
from hopset.runtime.jit import kernel


class _Greatest(NamedTuple):
    value: Word


def greatest(net: Network, values: Array) -> int:
    """The values are not negative. Silence means 0."""
    if net.model == BULK:
        return int(net.reduce(partial(max, default=0), values.max(initial=0)))
    known = values.astype(np.float64)
    protocol = RoundProtocol([_Greatest], act=(_tell, known, net.n), receive=[(_hear, known)], room=net.n)
    with net.holding(known):
        net.run(protocol, where_true(known > 0), rounds=2)
    return int(net.agreed(known))


@kernel
def _tell(post: Post, known: Floats, n: int) -> None:
    count = take_due(post)
    for v in post.due[:count]:
        if post.ids[v] != 0:
            send(post, v, 0, _Greatest(known[v]))
        elif now(post) == 0:
            wake(post, v)
        else:
            for other in range(1, n):
                send(post, v, other, _Greatest(known[v]))


@kernel
def _hear(post: Post, known: Floats) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        known[v] = max(known[v], read(post, j, _Greatest).value)
        if post.ids[v] == 0:
            wake(post, v)
