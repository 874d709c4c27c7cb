"""Tell every vertex of a clique the greatest of their numbers, through vertex 0, in two rounds."""

from functools import partial

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.network.engine import Network
from hopset.network.links import BULK
from hopset.network.post import Post, now, received, send, take_due, wake
from hopset.network.protocol import RoundProtocol
from hopset.runtime.jit import kernel


def greatest(net: Network, values: Array) -> int:
    """The values are not negative. Silence means 0."""
    if net.model == BULK:
        return int(net.reduce(partial(max, default=0), values.max(initial=0)))
    known = values.astype(np.float64)
    with net.holding(known):
        net.run(
            RoundProtocol(1, (_tell, known, net.n), [(_hear, known)], room=net.n), where_true(known > 0), 2
        )
    return int(net.agreed(known))


@kernel
def _tell(post: Post, known: Floats, n: int) -> None:
    for v in post.due[: take_due(post)]:
        if post.ids[v] != 0:
            send(post, v, 0, (known[v],))
        elif now(post) == 0:
            wake(post, v)
        else:
            for other in range(1, n):
                send(post, v, other, (known[v],))


@kernel
def _hear(post: Post, known: Floats) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        known[v] = max(known[v], post.inbox.words[j, 0])
        if post.ids[v] == 0:
            wake(post, v)
