"""Carry a round's messages over the links, and refuse those that the model forbids."""

from typing import NamedTuple

from hopset.arrays import Floats, Offsets, Vertices
from hopset.network.post import LINK_BUSY, NO_LINK, SENT, Post, fault
from hopset.runtime.jit import kernel

CONGEST, CLIQUE, BULK = range(3)
"""Links along edges; between all pairs; and between all pairs with no cap, for production use."""


class Wiring(NamedTuple):
    """What the engine knows and vertices do not."""

    model: int
    size: int
    start: int
    """The block is the vertices from `start` on, of a network of `size`."""
    head: Vertices
    back: Vertices
    """For each arc, the port by which it enters its head."""
    used: Offsets
    """For each link, when it last carried a message."""


@kernel
def carry(post: Post, wiring: Wiring, clock: int, leaving: Floats) -> tuple[int, int]:
    """Readdress the outbox to its receivers, in place. Messages for other blocks move to `leaving`.

    Returns how many stay and how many leave.
    """
    vertex, port, words = post.outbox
    count, width = post.status[SENT], words.shape[1]
    staying = left = previous = 0
    post.status[SENT] = 0
    for j in range(count):
        v, p = vertex[j], port[j]
        if not 0 <= v < len(post.ids):
            fault(post, NO_LINK, 0)
            break
        if wiring.model == CONGEST:
            link, stamp = post.first[v] + p, clock
            if p < 0 or link >= post.first[v + 1]:
                fault(post, NO_LINK, v)
                break
            to, entry = wiring.head[link], wiring.back[link]
        else:
            # One stamp for each receiver stands for all its links, if the senders come in order.
            link, stamp, to, entry = p, clock * wiring.size + v, p, wiring.start + v
            if not 0 <= p < wiring.size or p == entry or (wiring.model == CLIQUE and v < previous):
                fault(post, NO_LINK, v)
                break
            previous = v
        if wiring.model != BULK:
            if wiring.used[link] == stamp:
                fault(post, LINK_BUSY, v)
            wiring.used[link] = stamp
        if 0 <= to - wiring.start < len(post.ids):
            vertex[staying], port[staying] = to - wiring.start, entry
            if left:
                for word in range(width):
                    words[staying, word] = words[j, word]
            staying += 1
        else:
            leaving[left, 0], leaving[left, 1] = to, entry
            for word in range(width):
                leaving[left, 2 + word] = words[j, word]
            left += 1
    return staying, left
