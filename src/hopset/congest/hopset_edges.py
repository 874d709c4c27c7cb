"""How a skeleton's vertices hold its hopset: each edge is at one end only, its tail, under an id."""

from numba.extending import register_jitable

from hopset.network.layouts import Word, column, row_layout


@row_layout
class EdgeRow:
    ID = column()
    HEAD = column()
    WEIGHT = column()
    SPAN = column()
    """Its hops in G."""


def edge_id(tail: Word, head: Word, n: int, parity: int) -> Word:
    """The parity tells the edges of one scale from those of the last."""
    return 2 * (tail * float(n) + head) + parity


def tail_of(edge: Word, n: int) -> Word:
    return edge // (2 * n)


def parity_of(edge: Word) -> Word:
    return edge % 2


# Kernels may call these too.
register_jitable(forceinline=True, error_model="numpy")(edge_id)
register_jitable(forceinline=True, error_model="numpy")(tail_of)
