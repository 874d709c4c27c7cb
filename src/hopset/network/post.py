"""All that a protocol's kernels get from the engine: a block's ports, its mail, and the calls to use them.

Vertices are numbered within the block. Nothing here tells of another block, or of where a port leads.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from hopset.arrays import Floats, Offsets, Vertices
from hopset.network.block import Block
from hopset.network.layouts import column, message_from, row_layout, width
from hopset.runtime.jit import inline, kernel

MAX_WORDS = 8
"""In a message. A word is a float64: an id, a count, a weight or a distance."""

TOO_LONG, LINK_BUSY, NO_LINK, OVER_MEMORY = range(1, 5)
"""The faults that stop a run."""

NO_PORT = -1

KIND = 0
"""Where a protocol has several kinds of message, this word of each tells which layout to `read`."""

_Message = TypeVar("_Message")


@row_layout
class Status:
    """What the engine and the kernels tell each other."""

    RECEIVED = column()
    """The messages in the inbox."""
    SENT = column()
    """The messages in the outbox."""
    AWAKE = column()
    """Whether any vertex is."""
    NOW = column()
    WORD_LIMIT = column()
    FAULT = column()
    """The first one, or 0."""
    CULPRIT = column()
    """The vertex at fault."""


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
    """Filled by `take_due`."""
    words_held: Offsets
    peak_words: Offsets
    """In this phase."""


def new_post(block: Block, word_limit: int) -> Post:
    """With everyone asleep. The engine adds the mailboxes of each protocol."""
    size = len(block.ids)
    nobody = np.empty(0, np.int32)
    no_mail = Mail(nobody, nobody, np.empty((0, 1)))
    status = np.zeros(width(Status), np.int64)
    status[Status.WORD_LIMIT] = word_limit
    bit_words = size // 64 + 1
    return Post(
        ids=block.ids,
        first=block.first,
        weight=block.weight,
        inbox=no_mail,
        outbox=no_mail,
        status=status,
        awake=np.zeros(bit_words + bit_words // 64 + 1, np.uint64),
        due=np.empty(size, np.int32),
        words_held=np.zeros(size, np.int64),
        peak_words=np.zeros(size, np.int64),
    )


@inline
def received(post: Post) -> int:
    return post.status[Status.RECEIVED]


@inline
def read(post: Post, j: int, layout: type[_Message]) -> _Message:
    """Message j of the inbox."""
    return message_from(layout, post.inbox.words[j])


@inline
def kind_of(post: Post, j: int) -> float:
    return post.inbox.words[j, KIND]


@inline
def now(post: Post) -> int:
    """The round, counted from the start of this protocol."""
    return post.status[Status.NOW]


@inline
def degree(post: Post, v: int) -> int:
    return post.first[v + 1] - post.first[v]


@inline
def port_weight(post: Post, v: int, port: int) -> float:
    return post.weight[np.uint64(post.first[np.uint32(v)] + port)]


@inline
def fault(post: Post, kind: int, v: int) -> None:
    if not post.status[Status.FAULT]:
        post.status[Status.FAULT] = kind
        post.status[Status.CULPRIT] = v


@inline
def send(post: Post, v: int, port: int, words: Any) -> None:
    """Send a message, or its words in an array. The engine checks the link when the round ends."""
    at = np.uint64(post.status[Status.SENT])
    if len(words) > post.outbox.words.shape[1]:
        fault(post, TOO_LONG, v)
    elif at == len(post.outbox.vertex):
        fault(post, LINK_BUSY, v)
    else:
        post.outbox.vertex[at] = v
        post.outbox.port[at] = port
        for j in range(len(words)):
            post.outbox.words[at, j] = words[j]
        post.status[Status.SENT] += 1


@inline
def send_around(post: Post, v: int, but: int, words: Any) -> None:
    """Send on every port but one. A vertex streams through its ports; it keeps no list of children."""
    for port in range(degree(post, v)):
        if port != but:
            send(post, v, port, words)


@inline
def room(post: Post) -> int:
    """How many more messages the outbox takes."""
    return len(post.outbox.vertex) - post.status[Status.SENT]


@inline
def wake(post: Post, v: int) -> None:
    """Have v act in the next round."""
    one = np.uint64(1)
    word = np.uint64(v) >> np.uint64(6)
    post.awake[word] |= one << (np.uint64(v) & np.uint64(63))
    summary = np.uint64(len(post.due) // 64 + 1) + (word >> np.uint64(6))
    post.awake[summary] |= one << (word & np.uint64(63))
    post.status[Status.AWAKE] = 1


@inline
def take_due(post: Post) -> int:
    """List the vertices that act now in `post.due`, ascending, and count them.

    They sleep afterwards unless woken again.
    """
    one = np.uint64(1)
    words = len(post.due) // 64 + 1
    count = 0
    for summary in range(words, len(post.awake)):
        while post.awake[summary]:
            word = 64 * (summary - words) + np.int64(trailing_zeros(post.awake[summary]))
            post.awake[summary] &= post.awake[summary] - one
            while post.awake[word]:
                post.due[count] = 64 * word + np.int64(trailing_zeros(post.awake[word]))
                post.awake[word] &= post.awake[word] - one
                count += 1
    post.status[Status.AWAKE] = 0
    return count


@inline
def charge(post: Post, v: int, words: int) -> None:
    """Vertex v now holds so many more words, or fewer."""
    post.words_held[v] += words
    post.peak_words[v] = max(post.peak_words[v], post.words_held[v])
    if post.words_held[v] > post.status[Status.WORD_LIMIT]:
        fault(post, OVER_MEMORY, v)


@kernel
def wake_all(post: Post, vertices: Vertices) -> None:
    for v in vertices:
        wake(post, v)


@kernel
def take_awake(post: Post) -> int:
    return take_due(post)
