"""All that a protocol's kernels get from the engine: a block's ports, its mail, and the calls to use them.

Vertices are numbered within the block. Nothing here tells of another block, or of where a port leads.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from hopset.arrays import Floats, Offsets, Vertices
from hopset.runtime.jit import inline, kernel

MAX_WORDS = 8
"""In a message. A word is a float64: an id, a count, a weight or a distance."""

RECEIVED, SENT, AWAKE, NOW, WORD_LIMIT, FAULT, CULPRIT = range(7)
TOO_LONG, LINK_BUSY, NO_LINK, OVER_MEMORY = range(1, 5)
NO_PORT = -1


class Mail(NamedTuple):
    vertex: Vertices
    port: Vertices
    """In the Congested Clique, the id of the vertex at the other end."""
    words: Floats


class Post(NamedTuple):
    ids: Vertices
    first: Offsets
    weight: Floats
    """Port p of vertex v has the weight weight[first[v] + p]."""
    inbox: Mail
    outbox: Mail
    status: Offsets
    awake: NDArray[np.uint64]
    """A bit for each vertex, followed by a bit for each word of those."""
    due: Vertices
    held: Offsets
    peak: Offsets


@inline
def received(post: Post) -> int:
    return post.status[RECEIVED]


@inline
def now(post: Post) -> int:
    """The round, counted from the start of this protocol."""
    return post.status[NOW]


@inline
def degree(post: Post, v: int) -> int:
    return post.first[v + 1] - post.first[v]


@inline
def port_weight(post: Post, v: int, port: int) -> float:
    return post.weight[np.uint64(post.first[np.uint32(v)] + port)]


@inline
def fault(post: Post, kind: int, v: int) -> None:
    if not post.status[FAULT]:
        post.status[FAULT], post.status[CULPRIT] = kind, v


@inline
def send(post: Post, v: int, port: int, words: Any) -> None:
    """Send a tuple or an array of floats. The engine checks the link when the round ends."""
    at = np.uint64(post.status[SENT])
    if len(words) > post.outbox.words.shape[1]:
        fault(post, TOO_LONG, v)
    elif at == len(post.outbox.vertex):
        fault(post, LINK_BUSY, v)
    else:
        post.outbox.vertex[at], post.outbox.port[at] = v, port
        for j in range(len(words)):
            post.outbox.words[at, j] = words[j]
        post.status[SENT] += 1


@inline
def send_around(post: Post, v: int, but: int, words: Any) -> None:
    """Send on every port but one. A vertex streams through its ports; it keeps no list of children."""
    for port in range(degree(post, v)):
        if port != but:
            send(post, v, port, words)


@inline
def room(post: Post) -> int:
    """How many more messages the outbox takes."""
    return len(post.outbox.vertex) - post.status[SENT]


@inline
def wake(post: Post, v: int) -> None:
    """Have v act in the next round."""
    word, one = np.uint64(v) >> np.uint64(6), np.uint64(1)
    post.awake[word] |= one << (np.uint64(v) & np.uint64(63))
    post.awake[np.uint64(len(post.due) // 64 + 1) + (word >> np.uint64(6))] |= one << (word & np.uint64(63))
    post.status[AWAKE] = 1


@inline
def take_due(post: Post) -> int:
    """List the vertices that act now in `post.due`, ascending, and count them.

    They sleep afterwards unless woken again.
    """
    count, words, one = 0, len(post.due) // 64 + 1, np.uint64(1)
    for top in range(words, len(post.awake)):
        while post.awake[top]:
            word = 64 * (top - words) + np.int64(trailing_zeros(post.awake[top]))
            post.awake[top] &= post.awake[top] - one
            while post.awake[word]:
                post.due[count] = 64 * word + np.int64(trailing_zeros(post.awake[word]))
                post.awake[word] &= post.awake[word] - one
                count += 1
    post.status[AWAKE] = 0
    return count


@inline
def charge(post: Post, v: int, words: int) -> None:
    """Vertex v now holds so many more words, or fewer."""
    post.held[v] += words
    post.peak[v] = max(post.peak[v], post.held[v])
    if post.held[v] > post.status[WORD_LIMIT]:
        fault(post, OVER_MEMORY, v)


@kernel
def wake_all(post: Post, vertices: Vertices) -> None:
    for v in vertices:
        wake(post, v)


@kernel
def take_awake(post: Post) -> int:
    return take_due(post)
