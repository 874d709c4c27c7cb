"""Rows of words that vertices hold, look up by key, and queue for sending. Each is charged to its owner."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.network.post import NO_PORT, Post, charge, now, send, send_around, take_due, wake
from hopset.runtime.hashing import mix
from hopset.runtime.jit import as_int64, inline, kernel

KEY = 0
"""The column by which a row is found: a whole number."""

ABSENT = -1
_UNQUEUED = -2
_USED, _FREED = range(2)


class Store(NamedTuple):
    rows: Floats
    owner: Vertices
    following: Vertices
    """The next row in its owner's queue."""
    table: Vertices
    """An index, to save the simulator time. A vertex could scan its rows, so it is not charged."""
    ends: Vertices
    """By vertex: the first and last row of its queue."""
    counts: Offsets
    newest: Vertices
    """By vertex: its last keyed row, which spares a look in the index if that is its only one."""


class Records:
    """A `Store` that grows between rounds, since a kernel cannot allocate."""

    def __init__(self, post: Post, columns: int) -> None:
        self._post, self.words = post, columns + 1
        ends, none = np.full((len(post.ids), 2), ABSENT, np.int32), np.empty(0, np.int32)
        self.store = Store(
            np.empty((0, columns)), none, none, none, ends, np.array([0, ABSENT]), ends[:, 0].copy()
        )
        self.reserve(16)

    @property
    def rows(self) -> Floats:
        return self.store.rows[: self.store.counts[_USED]]

    @property
    def owner(self) -> Vertices:
        return self.store.owner[: self.store.counts[_USED]]

    def reserve(self, more: int) -> None:
        """Make room for so many more rows, which may replace `store`."""
        old, used = self.store, int(self.store.counts[_USED])
        if used + more <= len(old.owner):
            return
        size = (used + more) * 3 // 2
        rows, owner, following = (
            np.empty((size, old.rows.shape[1])),
            np.empty(size, np.int32),
            np.empty(size, np.int32),
        )
        rows[:used], owner[:used], following[:used] = old.rows[:used], old.owner[:used], old.following[:used]
        table = np.full(1 << (3 * size // 2).bit_length(), ABSENT, np.int32)
        self.store = Store(rows, owner, following, table, old.ends, old.counts, old.newest)
        _index(self.store)

    def add(self, owners: Array, *columns: Any, keyed: bool = True) -> Vertices:
        """New rows, whose first columns are given and whose others are 0. Returns their indices."""
        self.reserve(len(owners))
        start = len(self.owner)
        keys = np.array(np.broadcast_to(columns[KEY], len(owners)), np.float64)
        _insert_all(self._post, self.store, owners.astype(np.int32), keys, keyed)
        for column, values in enumerate(columns):
            self.rows[start:, column] = values
        return np.arange(start, len(self.owner), dtype=np.int32)

    def find(self, owners: Array, keys: Any) -> Vertices:
        """The row of each owner under its key, or ABSENT."""
        found = np.empty(len(owners), np.int32)
        _find_all(
            self.store,
            owners.astype(np.int32),
            np.array(np.broadcast_to(keys, len(owners)), np.float64),
            found,
        )
        return found

    def enqueue(self, rows: Array) -> Vertices:
        """Queue the rows with these indices, or under this mask. Returns their owners, to be woken."""
        indices = (np.flatnonzero(rows) if rows.dtype == bool else rows).astype(np.int32)
        _enqueue_all(self.store, indices)
        return self.owner[indices]

    def close(self) -> None:
        """The vertices forget these rows."""
        live = self.owner[self.owner != ABSENT]
        self._post.held[:] -= self.words * np.bincount(live, minlength=len(self._post.ids))
        self.store.counts[_USED] = 0

    def keep_only(self, kept: Array) -> None:
        """Forget the rows outside this mask."""
        owners, columns = self.owner[kept], self.rows[kept].T
        self.close()
        self.store.table[:] = self.store.newest[:] = ABSENT
        self.add(owners, *columns)

    def __enter__(self) -> "Records":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@inline
def _probe(store: Store, v: int, key: float) -> int:
    """The place in the index of v's row under this key, or where it would go.

    The first few tries are in a stretch of the index that is v's own, which the cache is likely to hold.
    """
    mask, scrambled = (
        len(store.table) - 1,
        np.int64(mix(np.uint64(key + 1) ^ np.uint64(v) << np.uint64(32)) >> np.uint64(1)),
    )
    share = len(store.table) // len(store.ends)
    at = v * share + ((scrambled & 0xFFFF) * share >> 16) if share else scrambled
    for tries in range(len(store.table) + 4):
        at = (scrambled >> 16 if tries == 4 else at + 1) & mask
        row = store.table[np.uint64(at)]
        if row == ABSENT or (store.owner[np.uint32(row)] == v and store.rows[np.uint32(row), KEY] == key):
            break
    return as_int64(at)


@inline
def find(store: Store, v: int, key: float) -> int:
    row = store.newest[np.uint32(v)]
    if row != ABSENT and store.rows[np.uint32(row), KEY] != key:
        row = store.table[np.uint64(_probe(store, v, key))]
    return as_int64(row)


@inline
def append(post: Post, store: Store, v: int) -> int:
    """A new row of zeros that has no key, for use in a queue."""
    row = store.counts[_FREED]
    if row == ABSENT:
        row = store.counts[_USED]
        store.counts[_USED] += 1
    else:
        store.counts[_FREED] = store.following[row]
    store.owner[row], store.following[row] = v, _UNQUEUED
    for column in range(store.rows.shape[1]):
        store.rows[row, column] = 0.0
    charge(post, v, store.rows.shape[1] + 1)
    return row


@inline
def insert(post: Post, store: Store, v: int, key: float) -> int:
    """A new row of zeros under a key that v does not have yet."""
    at, row = _probe(store, v, key), append(post, store, v)
    store.table[at], store.newest[v], store.rows[row, KEY] = row, row, key
    return row


@inline
def release(post: Post, store: Store, row: int) -> None:
    """Forget a row that `append` made."""
    charge(post, store.owner[row], -store.rows.shape[1] - 1)
    store.owner[row], store.following[row], store.counts[_FREED] = ABSENT, store.counts[_FREED], row


@inline
def enqueue(store: Store, row: int) -> bool:
    """Put a row at the end of its owner's queue. Returns False if it is queued already."""
    is_new = store.following[np.uint64(row)] == _UNQUEUED
    if is_new:
        v, store.following[row] = np.uint32(store.owner[row]), ABSENT
        if store.ends[v, 0] == ABSENT:
            store.ends[v, 0] = row
        else:
            store.following[store.ends[v, 1]] = row
        store.ends[v, 1] = row
    return is_new


@inline
def schedule(post: Post, store: Store, row: int) -> None:
    """Queue a row, and wake its owner to send it."""
    enqueue(store, row)
    wake(post, store.owner[np.uint64(row)])


@inline
def has_queued(store: Store, v: int) -> bool:
    return store.ends[np.uint32(v), 0] != ABSENT


@inline
def dequeue(store: Store, v: int) -> int:
    row = np.uint32(store.ends[np.uint32(v), 0])
    store.ends[np.uint32(v), 0], store.following[row] = store.following[row], _UNQUEUED
    return as_int64(row)


@inline
def next_row(post: Post, store: Store, v: int) -> int:
    """The row that v sends in this round. It stays awake if it has more."""
    row = dequeue(store, v)
    if has_queued(store, v):
        wake(post, v)
    return row


class _Sending(NamedTuple):
    columns: Offsets
    port_column: int
    around: bool
    forget: bool
    even_rounds_only: bool


def queue_sender(
    records: Records,
    columns: Sequence[int],
    port_column: int,
    *,
    around: bool = False,
    forget: bool = False,
    even_rounds_only: bool = False,
) -> tuple[Any, ...]:
    """A protocol's act: each vertex sends these columns of the next row in its queue, on that row's port.

    `around` sends on all other ports instead. `even_rounds_only` leaves the odd rounds free for replies.
    """
    how = _Sending(np.array(columns, np.int64), port_column, around, forget, even_rounds_only)
    return _send_rows, records, how, np.empty(len(columns))


@kernel
def _send_rows(post: Post, store: Store, how: _Sending, words: Floats) -> None:
    if how.even_rounds_only and now(post) % 2:
        return
    for v in post.due[: take_due(post)]:
        row = next_row(post, store, v)
        for j, column in enumerate(how.columns):
            words[j] = store.rows[row, column]
        port = int(store.rows[row, how.port_column])
        if how.around:
            send_around(post, v, port, words)
        elif port != NO_PORT:
            send(post, v, port, words)
        if how.forget:
            release(post, store, row)


@kernel
def _index(store: Store) -> None:
    for row in range(store.counts[_USED]):
        if store.owner[row] != ABSENT:
            store.table[_probe(store, store.owner[row], store.rows[row, KEY])] = row


@kernel
def _insert_all(post: Post, store: Store, owners: Vertices, keys: Floats, keyed: bool) -> None:
    store.counts[_FREED] = ABSENT  # So that the new rows are consecutive.
    for j in range(len(owners)):
        if keyed:
            insert(post, store, owners[j], keys[j])
        else:
            append(post, store, owners[j])


@kernel
def _find_all(store: Store, owners: Vertices, keys: Floats, found: Vertices) -> None:
    for j in range(len(owners)):
        found[j] = find(store, owners[j], keys[j])


@kernel
def _enqueue_all(store: Store, rows: Vertices) -> None:
    for row in rows:
        enqueue(store, row)
