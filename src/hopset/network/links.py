"""Carry a round's messages over the links, and refuse those that the model forbids."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.network.block import Block
from hopset.network.layouts import column, row_layout, width
from hopset.network.post import LINK_BUSY, NO_LINK, Post, Status, fault
from hopset.runtime.jit import kernel

CONGEST, CLIQUE, BULK = range(3)
"""Links along edges; between all pairs; and between all pairs with no cap, for production use."""


@row_layout
class Envelope:
    """The start of a row that takes a message to another block. The message's words follow."""

    RECEIVER = column()
    PORT = column()
    """By which it arrives."""


_ENVELOPE_WORDS = width(Envelope)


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


def wiring_of(block: Block, model: int, rank: int) -> Wiring:
    size = int(block.bounds[-1])
    links = {CONGEST: len(block.head), CLIQUE: size, BULK: 0}[model]
    return Wiring(model, size, int(block.bounds[rank]), block.head, block.back, np.full(links, -1, np.int64))


@kernel
def carry(post: Post, wiring: Wiring, clock: int, leaving: Floats) -> tuple[int, int]:
    """Readdress the outbox to its receivers, in place. Messages for other blocks move to `leaving`.

    Returns how many stay and how many leave.
    """
    vertex, port, words = post.outbox
    count = post.status[Status.SENT]
    staying = left = previous = 0
    post.status[Status.SENT] = 0
    for j in range(count):
        v, p = vertex[j], port[j]
        if not 0 <= v < len(post.ids):
            fault(post, NO_LINK, 0)
            break
        if wiring.model == CONGEST:
            link = post.first[v] + p
            stamp = clock
            if p < 0 or link >= post.first[v + 1]:
                fault(post, NO_LINK, v)
                break
            to, entry = wiring.head[link], wiring.back[link]
        else:
            # One stamp for each receiver stands for all its links, if the senders come in order.
            link = to = p
            stamp = clock * wiring.size + v
            entry = wiring.start + v
            if not 0 <= p < wiring.size or p == entry or (wiring.model == CLIQUE and v < previous):
                fault(post, NO_LINK, v)
                break
            previous = v
        if wiring.model != BULK:
            if wiring.used[link] == stamp:
                fault(post, LINK_BUSY, v)
            wiring.used[link] = stamp
        if 0 <= to - wiring.start < len(post.ids):
            vertex[staying] = to - wiring.start
            port[staying] = entry
            if left:
                for word in range(words.shape[1]):
                    words[staying, word] = words[j, word]
            staying += 1
        else:
            leaving[left, Envelope.RECEIVER] = to
            leaving[left, Envelope.PORT] = entry
            for word in range(words.shape[1]):
                leaving[left, _ENVELOPE_WORDS + word] = words[j, word]
            left += 1
    return staying, left
