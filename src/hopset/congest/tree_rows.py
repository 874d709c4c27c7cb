"""What a vertex holds for each tree that it is in, while the tree is numbered and afterwards."""

from hopset.network.layouts import column, row_layout
from hopset.runtime.jit import inline

HEAVY_OFFSET = 1.0
"""The heavy child comes right after its parent. The edge to any other child is light."""


@row_layout
class TreeRow:
    """What a vertex knows of one tree."""

    KEY = column()
    """The tree's: its root's id, or the key of the search that left it."""
    ANCHOR = column()
    """The top of its piece, by its id; or the root, as `root_anchor` of its id. In the end, the root."""
    NUMBER = column()
    """In depth-first order. This and the next two are its place, counted from the anchor."""
    DISTANCE = column()
    HOPS = column()
    PARENT_PORT = column()
    """Its own port that leads to the parent."""
    CHILDREN = column()
    SIZE = column()
    """Of its subtree."""
    HEAVY_PORT = column()
    OFFSET = column()
    """Its number less its parent's."""
    PORT_AT_PARENT = column()
    """The parent's port that leads to it."""
    PARENT_ID = column()
    NEXT_OFFSET = column()
    """For the next light child that asks."""

    # While sizes are counted, four of those words have another use. That saves a vertex four words a tree.
    WAITING = PARENT_ID
    """The children that have yet to report their sizes, or REPORTED once it has done so itself."""
    HEAVY_SIZE = NEXT_OFFSET
    """The largest size that a child has reported."""
    SIZE_IN_PIECE = NUMBER
    """Of the part of its subtree that no top cuts off."""
    WAITING_IN_PIECE = DISTANCE


REPORTED = -1.0


@inline
def is_in_subtree(number: float, root_number: float, size: float) -> bool:
    """A subtree's depth-first numbers are an interval."""
    return 0 <= number - root_number < size
