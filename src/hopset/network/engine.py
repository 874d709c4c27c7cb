"""Synchronous rounds on one block of a network.

A program runs once for each block. Between protocols it may compute on its vertices' own state, and may
branch only on what `agreed` shows that every vertex knows.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.errors import LimitError, ModelError
from hopset.network import post as mail
from hopset.network.block import Block
from hopset.network.cost import Meter
from hopset.network.links import BULK, CONGEST, Wiring, carry
from hopset.network.post import AWAKE, CULPRIT, FAULT, MAX_WORDS, NOW, RECEIVED, SENT, WORD_LIMIT, Mail, Post
from hopset.network.protocol import Call, Protocol, _Bound
from hopset.network.records import Records
from hopset.network.transport import Transport
from hopset.runtime.progress import step

NEVER = 2**62
NOBODY = np.empty(0, np.int32)
_FAULTS = {
    mail.TOO_LONG: "sent a message of more words than its protocol declared",
    mail.LINK_BUSY: "sent two messages over one link in one round",
    mail.NO_LINK: "sent a message where it has no link",
}


class Limits(NamedTuple):
    rounds: int = NEVER
    words: int = NEVER
    name: Callable[[int], Any] = int
    """How a message calls a vertex."""


class Network:
    def __init__(self, block: Block, n: int, model: int, transport: Transport, limits: Limits) -> None:
        self.n, self.model, self.ids, self.size = n, model, block.ids, len(block.ids)
        self.round, self.meters = 0, dict[str, Meter]()
        self._transport, self._limits, self._bounds, self._clock = transport, limits, block.bounds, 0
        whole, start = int(block.bounds[-1]), int(block.bounds[transport.rank])
        links = len(block.head) if model == CONGEST else 0 if model == BULK else whole
        self._wiring = Wiring(model, whole, start, block.head, block.back, np.full(links, -1, np.int64))
        status, words = np.zeros(7, np.int64), self.size // 64 + 1
        status[WORD_LIMIT] = limits.words
        self._buffers = [(NOBODY, NOBODY, np.empty(0))] * 3
        nothing = Mail(NOBODY, NOBODY, np.empty((0, 1)))
        self.post = Post(
            block.ids, block.first, block.weight, nothing, nothing, status,
            np.zeros(words + words // 64 + 1, np.uint64), np.empty(self.size, np.int32),
            np.zeros(self.size, np.int64), np.zeros(self.size, np.int64),
        )  # fmt: skip
        self._phase = ""

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Count what follows under this name, unless it is already part of a phase."""
        if self._phase:
            yield
            return
        self._phase, self.post.peak[:] = name, self.post.held
        meter = self.meters.setdefault(name, Meter(np.zeros(self.size, np.int64)))
        with step(f"Simulating: {name}"):
            yield
        self._check()
        np.maximum(meter.peak, self.post.peak, out=meter.peak)
        self._phase = ""

    def keep(self, *state: Array) -> int:
        """Charge each vertex a word for each number of its own in these arrays. Returns how many that is."""
        words = sum(array.shape[1] if array.ndim > 1 else 1 for array in state)
        self.charge(words)
        return words

    @contextmanager
    def holding(self, *state: Array) -> Iterator[None]:
        words = self.keep(*state)
        yield
        self.charge(-words)

    def charge(self, words: Any) -> None:
        held, status = self.post.held, self.post.status
        held += words
        np.maximum(self.post.peak, held, out=self.post.peak)
        if self._limits.words != NEVER and held.max(initial=0) > self._limits.words:
            status[FAULT], status[CULPRIT] = mail.OVER_MEMORY, held.argmax()
            self._check()

    def records(self, columns: int) -> Records:
        return Records(self.post, columns)

    def agreed(self, values: Array) -> float:
        """The value that every vertex holds. It is an error if they do not all hold the same."""
        shared = self._transport.share((float(values.min()), float(values.max())) if len(values) else ())
        distinct = {value for extremes in shared for value in extremes}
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
        protocol: Protocol,
        start: Vertices,
        rounds: int | Floats,
        *,
        alarms: tuple[Vertices, Array] = (NOBODY, NOBODY),
        pause: bool = False,
    ) -> Vertices:
        """Run a protocol from the vertices `start`, and those that `alarms` wake in given rounds.

        `rounds` is a number that all vertices know, or an array in which the protocol itself tells each
        vertex when it ends. It must have ended by then, unless it may `pause`: then the vertices that are
        still awake are returned. In bulk, a run is one superstep and lasts until nobody is awake.
        """
        if protocol.words > MAX_WORDS:
            raise ModelError(f"a message may have {MAX_WORDS} words, not {protocol.words}")
        mail.wake_all(self.post, start)
        known = not isinstance(rounds, np.ndarray)
        silent = self._rounds(protocol, int(rounds) if known and self.model != BULK else NEVER, alarms)
        lasted = (
            1
            if self.model == BULK
            else int(self.agreed(rounds) if isinstance(rounds, np.ndarray) else rounds)
        )
        awake = self.post.due[: mail.take_awake(self.post)].copy()
        if self.post.status[SENT] or (len(awake) and not pause) or (silent > lasted and self.model != BULK):
            raise ModelError(
                f"in the phase {self._phase!r}, a protocol went on after the end that vertices knew of"
            )
        self._check_rounds(lasted, start if len(start) else awake)
        self.round += lasted
        self.meters[self._phase].rounds += lasted
        return awake

    def hand_over(self, calls: Sequence[Call], inbox: Mail) -> None:
        """Let vertices receive messages from themselves, which takes no round."""
        self._receive(_Bound(calls), self.post._replace(inbox=inbox), len(inbox.vertex))

    def _rounds(self, protocol: Protocol, limit: int, alarms: tuple[Vertices, Array]) -> int:
        """Idle rounds are skipped. Returns the round after the last in which anything happened."""
        room = len(self._wiring.head) if self.model == CONGEST else protocol.room
        boxes, leaving = self._mailboxes(room, protocol.words)
        posts = [self.post._replace(inbox=boxes[1 - side], outbox=boxes[side]) for side in (0, 1)]
        act, receive, status = _Bound([protocol.act]), _Bound(protocol.receive), self.post.status
        order = np.argsort(alarms[1], kind="stable")
        sleepers, times = alarms[0][order], [*alarms[1][order].astype(np.int64).tolist(), NEVER]
        now = side = rung = 0
        meter, alone = self.meters[self._phase], self._transport.size == 1
        while (
            next_round := self._transport.least(now if status[AWAKE] or status[SENT] else times[rung])
        ) < limit:
            now = status[NOW] = next_round
            if times[rung] == now:
                woken, rung = rung, bisect_right(times, now, rung)
                mail.wake_all(self.post, sleepers[woken:rung])
            if self.round + now >= self._limits.rounds and self.model != BULK:
                self._check_rounds(now + 1, self.post.due[: mail.take_awake(self.post)])
            if status[AWAKE]:
                act(posts[side])
            self._clock += 1
            staying, left = carry(posts[side], self._wiring, self._clock, leaving)
            self._check()
            meter.messages += staying + left
            side = 1 - side
            if alone:
                self._receive(receive, posts[side], staying)
            else:
                for inbox, count in self._arrivals(leaving[:left], protocol, boxes[1 - side], staying):
                    self._receive(receive, posts[side]._replace(inbox=inbox), count)
            now += 1
        return now

    def _receive(self, calls: "_Bound", post: Post, count: int) -> None:
        if count:
            post.status[RECEIVED] = count
            calls.reserve(count)
            calls(post)
            self._check()

    def _arrivals(
        self, leaving: Floats, protocol: Protocol, own: Mail, staying: int
    ) -> Iterator[tuple[Mail, int]]:
        """Each block's messages to this one, in order of rank."""
        if protocol.combine and self.model == BULK and len(leaving):
            leaving = protocol.combine(leaving)
        ranks = self._bounds.searchsorted(leaving[:, 0], "right") - 1
        parts = self._transport.exchange([leaving[ranks == rank] for rank in range(self._transport.size)])
        for rank, rows in enumerate(parts):
            if rank == self._transport.rank:
                yield own, staying
            elif len(rows):
                vertex = (rows[:, 0] - self._wiring.start).astype(np.int32)
                yield Mail(vertex, rows[:, 1].astype(np.int32), np.ascontiguousarray(rows[:, 2:])), len(rows)

    def _mailboxes(self, room: int, words: int) -> tuple[list[Mail], Floats]:
        if len(self._buffers[0][0]) < room:
            self._buffers = [
                (np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room * (MAX_WORDS + 2)))
                for _ in range(3)
            ]
        boxes = [
            Mail(v[:room], p[:room], w[: room * words].reshape(room, words)) for v, p, w in self._buffers[:2]
        ]
        return boxes, self._buffers[2][2][: room * (words + 2)].reshape(room, words + 2)

    def _check(self) -> None:
        if kind := self.post.status[FAULT]:
            where = f"in the phase {self._phase!r}, {self._vertex(self.post.status[CULPRIT])}"
            if kind == mail.OVER_MEMORY:
                raise LimitError(f"{where} needed more than max_words = {self._limits.words:,}")
            raise ModelError(f"{where} {_FAULTS[kind]}")

    def _check_rounds(self, more: int, busy: Vertices) -> None:
        if self.round + more > self._limits.rounds:
            names = self._transport.share(self._vertex(busy[0]) if len(busy) else "")
            who = next(filter(None, names + self._transport.share(self._vertex(0) if self.size else "")))
            raise LimitError(
                f"in the phase {self._phase!r}, {who} was not done after max_rounds = {self._limits.rounds:,}"
            )

    def _vertex(self, v: int) -> str:
        return f"vertex {self._limits.name(int(self.ids[v]))!r:.60}"
