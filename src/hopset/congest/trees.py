"""Many trees at once, and the waves that run up and down them (Elkin and Neiman, section 5.1).

A tree may be far deeper than the network's diameter. So some of its vertices, the tops, cut it into shallow
pieces: the paper's U and T_w. Waves run inside the pieces, and the tops join them up by pointer jumping.
Roots never broadcast, as there can be n of them. A vertex holds O(1) words for each tree, however many
children it has.
"""

from typing import Self

from hopset.arrays import Array
from hopset.congest.backbone import Backbone
from hopset.congest.tops import TopRow
from hopset.congest.tree_rows import TreeRow
from hopset.hopsets.scales import Mask
from hopset.network.layouts import Word
from hopset.network.post import NO_PORT
from hopset.network.protocol import Call, RoundProtocol
from hopset.network.records import queue_sender


class Trees:
    """A `TreeRow` for each vertex of each tree, and a `TopRow` too for each top."""

    def __init__(self, backbone: Backbone) -> None:
        self.backbone = backbone
        self.net = backbone.net
        self.records = backbone.net.records(TreeRow)
        self.tops = backbone.net.records(TopRow)
        self.overlap = 0
        """The most trees that any vertex is in. All know it once sizes are counted."""

    def add(self, owners: Array, keys: Array | float, parent_ports: Array) -> None:
        self.records.add(owners, {TreeRow.KEY: keys, TreeRow.PARENT_PORT: parent_ports})

    def is_root(self) -> Mask:
        return self.records.rows[:, TreeRow.PARENT_PORT] == NO_PORT

    def rows_of_tops(self) -> Array:
        """The index of each top's `TreeRow`."""
        return self.records.find(self.tops.owner, self.tops.rows[:, TopRow.KEY])

    def wave_up(self, message: tuple[Word, ...], receive: Call) -> RoundProtocol:
        """Each row that is queued goes to its parent. The fields of `message` are columns of that row."""
        sender = queue_sender(self.records, message, TreeRow.PARENT_PORT)
        return RoundProtocol([type(message)], act=sender, receive=[receive])

    def wave_down(self, message: tuple[Word, ...], receive: Call) -> RoundProtocol:
        """The same on all other ports. A child knows its parent's message by the port."""
        sender = queue_sender(self.records, message, TreeRow.PARENT_PORT, around=True)
        return RoundProtocol([type(message)], act=sender, receive=[receive])

    def run(self, wave: RoundProtocol, starts: Array) -> None:
        """From the rows with these indices or under this mask, until it is quiet."""
        self.backbone.until_quiet(wave, self.records.enqueue(starts))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.records.close()
        self.tops.close()
