"""Synchronous rounds on one block of a network.

A program runs once for each block. Between protocols it may compute on its vertices' own state, and may
branch only on what `agreed` shows that every vertex knows.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.errors import LimitError, ModelError
from hopset.network.block import Block
from hopset.network.cost import Meter
from hopset.network.layouts import RowOrMessage
from hopset.network.links import BULK, CONGEST, carry, wiring_of
from hopset.network.mailboxes import MailBuffers, exchange_mail
from hopset.network.post import (
    LINK_BUSY,
    MAX_WORDS,
    NO_LINK,
    NO_PORT,
    OVER_MEMORY,
    TOO_LONG,
    Mail,
    Post,
    Status,
    new_post,
    take_awake,
    wake_all,
)
from hopset.network.protocol import BoundCalls, Call, RoundProtocol
from hopset.network.records import Records
from hopset.network.transport import Transport
from hopset.runtime.progress import step

NEVER = 2**62
NOBODY = np.empty(0, np.int32)
_FAULTS = {
    TOO_LONG: "sent a message of more words than its protocol declared",
    LINK_BUSY: "sent two messages over one link in one round",
    NO_LINK: "sent a message where it has no link",
}


class Limits(NamedTuple):
    rounds: int = NEVER
    words: int = NEVER
    name: Callable[[int], Any] = int
    """How a message calls a vertex."""


class Alarms(NamedTuple):
    """Vertices that wake by themselves, each in a given round of a protocol."""

    vertices: Vertices
    rounds: Array


_NO_ALARMS = Alarms(NOBODY, NOBODY)


class _AlarmClock:
    def __init__(self, alarms: Alarms) -> None:
        order = np.argsort(alarms.rounds, kind="stable")
        self._vertices = alarms.vertices[order]
        self._rounds = [*alarms.rounds[order].astype(np.int64).tolist(), NEVER]
        self._rung = 0
        self.next_round: int = self._rounds[0]

    def ring(self) -> Vertices:
        """The vertices to wake in `next_round`, which then moves on."""
        first = self._rung
        self._rung = bisect_right(self._rounds, self.next_round, first)
        self.next_round = self._rounds[self._rung]
        return self._vertices[first : self._rung]


def _words_in(state: Sequence[Array]) -> int:
    return sum(array.shape[1] if array.ndim > 1 else 1 for array in state)


class Network:
    """One block of a network, as a program sees it."""

    def __init__(
        self,
        block: Block,
        n: int,
        model: int,
        transport: Transport,
        limits: Limits,
        skips_ahead: bool = False,
    ) -> None:
        self.n = n
        """The vertices of the graph, which every vertex knows."""
        self.model = model
        self.ids = block.ids
        self.size = len(block.ids)
        """The vertices of this block."""
        self.first_vertex = int(block.bounds[transport.rank])
        """Of this block, in the network."""
        self.skips_ahead = skips_ahead
        """Whether a protocol whose timetable is fixed may `skip` it."""
        self.round = 0
        self.meters: dict[str, Meter] = {}
        self.post = new_post(block, limits.words)
        self._transport = transport
        self._limits = limits
        self._bounds = block.bounds
        self._wiring = wiring_of(block, model, transport.rank)
        self._buffers = MailBuffers()
        self._rounds_played = 0
        self._phase = ""

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Count what follows under this name, unless it is already part of a phase."""
        if self._phase:
            yield
            return
        self._phase = name
        self.post.peak_words[:] = self.post.words_held
        meter = self.meters.setdefault(name, Meter(np.zeros(self.size, np.int64)))
        with step(f"Simulating: {name}"):
            yield
        self._raise_fault()
        np.maximum(meter.peak, self.post.peak_words, out=meter.peak)
        self._phase = ""

    def keep(self, *state: Array) -> int:
        """Charge each vertex a word for each number of its own in these arrays. Returns how many that is."""
        words = _words_in(state)
        self.charge(words)
        return words

    def holding(self, *state: Array) -> AbstractContextManager[None]:
        """As `keep`, but the vertices forget these arrays afterwards."""
        return self.holding_words(_words_in(state))

    @contextmanager
    def holding_words(self, words: int) -> Iterator[None]:
        self.charge(words)
        yield
        self.charge(-words)

    def charge(self, words: int | Array) -> None:
        """The vertices now hold so many more words, or fewer: one number for all, or one for each."""
        words_held = self.post.words_held
        words_held += words
        np.maximum(self.post.peak_words, words_held, out=self.post.peak_words)
        if self._limits.words != NEVER and words_held.max(initial=0) > self._limits.words:
            self.post.status[Status.FAULT] = OVER_MEMORY
            self.post.status[Status.CULPRIT] = words_held.argmax()
            self._raise_fault()

    def records(self, layout: RowOrMessage) -> Records:
        """Room for rows of this layout, which are charged to the vertices that hold them."""
        return Records(self.post, layout)

    def count_by_vertex(self, vertices: Array) -> Array:
        """How often each vertex of the block is among these."""
        return np.bincount(vertices, minlength=self.size)

    def greatest_by_vertex(self, vertices: Array, values: Array) -> Floats:
        """For each vertex of the block, the greatest of its values and 0."""
        greatest = np.zeros(self.size)
        np.maximum.at(greatest, vertices, values)
        return greatest

    def agreed(self, values: Array) -> float:
        """The value that every vertex holds. It is an error if they do not all hold the same."""
        own = (float(values.min()), float(values.max())) if len(values) else ()
        distinct = {value for extremes in self._transport.share(own) for value in extremes}
        if len(distinct) > 1:
            raise ModelError(
                f"in the phase {self._phase!r}, the program relied on what not every vertex knows"
            )
        return distinct.pop() if distinct else 0.0

    def reduce(self, operation: Callable[[list[Any]], Any], value: Any) -> Any:
        """Combine a value of each block. Only the bulk model has this for free."""
        if self.model != BULK:
            raise ModelError("a vertex learns of other blocks only by messages")
        return operation(self._transport.share(value))

    def run(
        self,
        protocol: RoundProtocol,
        start: Vertices,
        rounds: int | Floats,
        *,
        alarms: Alarms = _NO_ALARMS,
        pause: bool = False,
    ) -> Vertices:
        """Run a protocol from the vertices `start`, and those that `alarms` wake.

        `rounds` is a number that all vertices know, or an array in which the protocol itself tells each
        vertex when it ends. It must have ended by then, unless it may `pause`: then the vertices that are
        still awake are returned. In bulk, a run is one superstep and lasts until nobody is awake.
        """
        if protocol.words > MAX_WORDS:
            raise ModelError(f"a message may have {MAX_WORDS} words, not {protocol.words}")
        wake_all(self.post, start)
        if self.model == BULK:
            self._play(protocol, NEVER, alarms)
            lasted = silent_from = 1
        elif isinstance(rounds, np.ndarray):
            silent_from = self._play(protocol, NEVER, alarms)
            lasted = int(self.agreed(rounds))
        else:
            lasted = int(rounds)
            silent_from = self._play(protocol, lasted, alarms)
        awake = self._take_awake()
        if self.post.status[Status.SENT] or (len(awake) and not pause) or silent_from > lasted:
            raise ModelError(
                f"in the phase {self._phase!r}, a protocol went on after the end that vertices knew of"
            )
        self._count_rounds(lasted, start if len(start) else awake)
        return awake

    def skip(self, rounds: int, messages: int, busy: Vertices) -> None:
        """Count the rounds of a fixed timetable, and the messages that this block sends in them."""
        self._count_rounds(rounds, busy)
        self.meters[self._phase].messages += messages

    def pooled(self, values: Array) -> Array:
        """The values of all blocks, joined. No vertex knows them: they are for working out a `skip`."""
        return np.concatenate(self._transport.share(values))

    def neighbours_behind(self, ports: Floats) -> Vertices:
        """Where in the network each vertex's port leads, or NO_PORT. This too is only for a `skip`."""
        neighbours = np.full(self.size, NO_PORT, np.int32)
        has_port = ports != NO_PORT
        arcs = self.post.first[:-1][has_port] + ports[has_port].astype(np.int64)
        neighbours[has_port] = self._wiring.head[arcs]
        return neighbours

    def hand_over(self, calls: Sequence[Call], inbox: Mail) -> None:
        """Let vertices receive messages from themselves, which takes no round."""
        self._receive(BoundCalls(calls), self.post._replace(inbox=inbox), len(inbox.vertex))

    def _play(self, protocol: RoundProtocol, limit: int, alarms: Alarms) -> int:
        """Play the rounds below `limit`, but for idle ones. Returns the round after the last one played."""
        room = len(self._wiring.head) if self.model == CONGEST else protocol.room
        (one_box, other_box), leaving = self._buffers.mailboxes(room, protocol.words)
        # A round's outbox is readdressed in place, and so becomes the inbox of the post for receiving.
        sending = self.post._replace(inbox=other_box, outbox=one_box)
        receiving = self.post._replace(inbox=one_box, outbox=other_box)
        act = BoundCalls([protocol.act])
        receive = BoundCalls(protocol.receive)
        clock = _AlarmClock(alarms)
        status = self.post.status
        meter = self.meters[self._phase]
        now = 0
        while True:
            is_busy = status[Status.AWAKE] or status[Status.SENT]
            next_round = self._transport.least(now if is_busy else clock.next_round)
            if next_round >= limit:
                return now
            now = status[Status.NOW] = next_round
            if clock.next_round == now:
                wake_all(self.post, clock.ring())
            if self.round + now >= self._limits.rounds and self.model != BULK:
                self._check_rounds(now + 1, self._take_awake())

            if status[Status.AWAKE]:
                act(sending)
            self._rounds_played += 1
            staying, left = carry(sending, self._wiring, self._rounds_played, leaving)
            self._raise_fault()
            meter.messages += staying + left
            if self._transport.size == 1:
                self._receive(receive, receiving, staying)
            else:
                for inbox, count in self._arrivals(protocol, leaving[:left], receiving.inbox, staying):
                    self._receive(receive, receiving._replace(inbox=inbox), count)

            sending, receiving = receiving, sending
            now += 1

    def _arrivals(
        self, protocol: RoundProtocol, leaving: Floats, own: Mail, staying: int
    ) -> Iterator[tuple[Mail, int]]:
        if protocol.combine and self.model == BULK and len(leaving):
            leaving = protocol.combine(leaving)
        return exchange_mail(self._transport, self._bounds, leaving, own, staying)

    def _receive(self, calls: BoundCalls, post: Post, count: int) -> None:
        if count:
            post.status[Status.RECEIVED] = count
            calls.reserve(count)
            calls(post)
            self._raise_fault()

    def _take_awake(self) -> Vertices:
        count = take_awake(self.post)
        return self.post.due[:count].copy()

    def _raise_fault(self) -> None:
        """A kernel cannot raise, so it notes its fault in the status."""
        fault = self.post.status[Status.FAULT]
        if not fault:
            return
        where = f"in the phase {self._phase!r}, {self._name(self.post.status[Status.CULPRIT])}"
        if fault == OVER_MEMORY:
            raise LimitError(f"{where} needed more than max_words = {self._limits.words:,}")
        raise ModelError(f"{where} {_FAULTS[fault]}")

    def _count_rounds(self, rounds: int, busy: Vertices) -> None:
        self._check_rounds(rounds, busy)
        self.round += rounds
        self.meters[self._phase].rounds += rounds

    def _check_rounds(self, more: int, busy: Vertices) -> None:
        """The error names a busy vertex if any block has one, and otherwise the first."""
        if self.round + more <= self._limits.rounds:
            return
        busy_names = self._transport.share(self._name(busy[0]) if len(busy) else "")
        first_names = self._transport.share(self._name(0) if self.size else "")
        who = next(name for name in busy_names + first_names if name)
        raise LimitError(
            f"in the phase {self._phase!r}, {who} was not done after max_rounds = {self._limits.rounds:,}"
        )

    def _name(self, v: int) -> str:
        return f"vertex {self._limits.name(int(self.ids[v]))!r:.60}"
