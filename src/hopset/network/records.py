"""Rows of words that vertices hold, look up by key, and queue for sending. Each is charged to its owner."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices, where_true
from hopset.network.layouts import RowOrMessage, column, row_layout, width
from hopset.network.post import NO_PORT, Post, charge, now, send, send_around, take_due, wake
from hopset.runtime.hashing import mix
from hopset.runtime.jit import as_int64, inline, kernel

KEY_COLUMN = 0
"""Every layout starts with the column by which its rows are found: an integer."""

ABSENT = -1
_UNQUEUED = -2


@row_layout
class _QueueEnd:
    FIRST = column()
    LAST = column()


@row_layout
class _RowCount:
    USED = column()
    LAST_FREED = column()
    """The freed rows are linked through `following`."""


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


class OwnedRows(NamedTuple):
    """Rows that have been taken out of the network."""

    vertex: Vertices
    """The id of the vertex that held each."""
    rows: Floats

    def listed(self) -> list[tuple[int, list[float]]]:
        """Each vertex and its row, as Python numbers."""
        return list(zip(self.vertex.tolist(), self.rows.tolist(), strict=True))


def no_rows(layout: RowOrMessage) -> OwnedRows:
    return OwnedRows(np.empty(0, np.int32), np.empty((0, width(layout))))


def joined_rows(parts: Sequence[OwnedRows]) -> OwnedRows:
    return OwnedRows(
        np.concatenate([part.vertex for part in parts]), np.concatenate([part.rows for part in parts])
    )


class Records:
    """A `Store` that grows between rounds, since a kernel cannot allocate."""

    def __init__(self, post: Post, layout: RowOrMessage) -> None:
        self._post = post
        size = len(post.ids)
        counts = np.zeros(width(_RowCount), np.int64)
        counts[_RowCount.LAST_FREED] = ABSENT
        self.store = Store(
            rows=np.empty((0, width(layout))),
            owner=np.empty(0, np.int32),
            following=np.empty(0, np.int32),
            table=np.empty(0, np.int32),
            ends=np.full((size, width(_QueueEnd)), ABSENT, np.int32),
            counts=counts,
            newest=np.full(size, ABSENT, np.int32),
        )
        self.reserve(16)

    @property
    def rows(self) -> Floats:
        return self.store.rows[: self.store.counts[_RowCount.USED]]

    @property
    def owner(self) -> Vertices:
        return self.store.owner[: self.store.counts[_RowCount.USED]]

    def reserve(self, more: int) -> None:
        """Make room for so many more rows, which may replace `store`."""
        old = self.store
        used = int(old.counts[_RowCount.USED])
        if used + more <= len(old.owner):
            return
        size = (used + more) * 3 // 2
        self.store = old._replace(
            rows=_enlarged(old.rows, used, size),
            owner=_enlarged(old.owner, used, size),
            following=_enlarged(old.following, used, size),
            table=np.full(1 << (3 * size // 2).bit_length(), ABSENT, np.int32),
        )
        _index(self.store)

    def add(self, owners: Array, columns: Mapping[int, Any], *, keyed: bool = True) -> Vertices:
        """A new row for each owner, with these values by column and 0 elsewhere. Returns their indices."""
        self.reserve(len(owners))
        start = len(self.owner)
        keys = _key_for_each(owners, columns[KEY_COLUMN])
        _insert_all(self._post, self.store, owners.astype(np.int32), keys, keyed)
        for each, values in columns.items():
            self.rows[start:, each] = values
        return np.arange(start, len(self.owner), dtype=np.int32)

    def add_rows(self, owners: Array, rows: Floats) -> None:
        """Copies of rows of the same layout."""
        self.add(owners, dict(enumerate(rows.T)))

    def find(self, owners: Array, keys: Array | float) -> Vertices:
        """The row of each owner under its key, or ABSENT."""
        found = np.empty(len(owners), np.int32)
        _find_all(self.store, owners.astype(np.int32), _key_for_each(owners, keys), found)
        return found

    def collected(self) -> OwnedRows:
        """A copy of the rows, for the result of a run."""
        return OwnedRows(self._post.ids[self.owner], self.rows.copy())

    def enqueue(self, rows: Array) -> Vertices:
        """Queue the rows with these indices, or under this mask. Returns their owners, to be woken."""
        indices = (np.flatnonzero(rows) if rows.dtype == bool else rows).astype(np.int32)
        _enqueue_all(self.store, indices)
        return self.owner[indices]

    def enqueue_all(self) -> Vertices:
        return self.enqueue(np.arange(len(self.owner)))

    def owners_with_queues(self) -> Vertices:
        return where_true(self.store.ends[:, _QueueEnd.FIRST] != ABSENT)

    def queued_at(self, vertices: Vertices) -> Vertices:
        """The rows in these vertices' queues."""
        rows = np.empty(len(self.owner), np.int32)
        count = _list_queues(self.store, vertices, rows)
        return rows[:count]

    def close(self) -> None:
        """The vertices forget these rows."""
        live = self.owner[self.owner != ABSENT]
        words = self.store.rows.shape[1] + 1  # With the place in a queue.
        self._post.words_held[:] -= words * np.bincount(live, minlength=len(self._post.ids))
        self.store.counts[_RowCount.USED] = 0

    def keep_only(self, kept: Array) -> None:
        """Forget the rows outside this mask."""
        owners, rows = self.owner[kept], self.rows[kept]
        self.close()
        self.store.table[:] = self.store.newest[:] = ABSENT
        self.add_rows(owners, rows)

    def __enter__(self) -> "Records":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _enlarged(array: Array, used: int, size: int) -> Array:
    larger = np.empty((size, *array.shape[1:]), array.dtype)
    larger[:used] = array[:used]
    return larger


def _key_for_each(owners: Array, keys: Array | float) -> Floats:
    return np.array(np.broadcast_to(keys, len(owners)), np.float64)


@inline
def _probe(store: Store, v: int, key: float) -> int:
    """The place in the index of v's row under this key, or where it would go.

    The first few tries are in a stretch of the index that is v's own, which the cache is likely to hold.
    """
    mask = len(store.table) - 1
    scrambled = np.int64(mix(np.uint64(key + 1) ^ np.uint64(v) << np.uint64(32)) >> np.uint64(1))
    share = len(store.table) // len(store.ends)
    at = v * share + ((scrambled & 0xFFFF) * share >> 16) if share else scrambled
    for tries in range(len(store.table) + 4):
        at = (scrambled >> 16 if tries == 4 else at + 1) & mask
        row = store.table[np.uint64(at)]
        if row == ABSENT:
            break
        if store.owner[np.uint32(row)] == v and store.rows[np.uint32(row), KEY_COLUMN] == key:
            break
    return as_int64(at)


@inline
def find(store: Store, v: int, key: float) -> int:
    row = store.newest[np.uint32(v)]
    if row != ABSENT and store.rows[np.uint32(row), KEY_COLUMN] != key:
        row = store.table[np.uint64(_probe(store, v, key))]
    return as_int64(row)


@inline
def append(post: Post, store: Store, v: int) -> int:
    """A new row of zeros that has no key, for use in a queue."""
    row = store.counts[_RowCount.LAST_FREED]
    if row == ABSENT:
        row = store.counts[_RowCount.USED]
        store.counts[_RowCount.USED] += 1
    else:
        store.counts[_RowCount.LAST_FREED] = store.following[row]
    store.owner[row] = v
    store.following[row] = _UNQUEUED
    for each in range(store.rows.shape[1]):
        store.rows[row, each] = 0.0
    charge(post, v, store.rows.shape[1] + 1)
    return row


@inline
def insert(post: Post, store: Store, v: int, key: float) -> int:
    """A new row of zeros under a key that v does not have yet."""
    at = _probe(store, v, key)
    row = append(post, store, v)
    store.rows[row, KEY_COLUMN] = key
    store.table[at] = row
    store.newest[v] = row
    return row


@inline
def release(post: Post, store: Store, row: int) -> None:
    """Forget a row that `append` made."""
    charge(post, store.owner[row], -store.rows.shape[1] - 1)
    store.owner[row] = ABSENT
    store.following[row] = store.counts[_RowCount.LAST_FREED]
    store.counts[_RowCount.LAST_FREED] = row


@inline
def is_queued(store: Store, row: int) -> bool:
    return store.following[np.uint64(row)] != _UNQUEUED


@inline
def enqueue(store: Store, row: int) -> bool:
    """Put a row at the end of its owner's queue. Returns False if it is queued already."""
    is_new = not is_queued(store, row)
    if is_new:
        v = np.uint32(store.owner[row])
        store.following[row] = ABSENT
        if store.ends[v, _QueueEnd.FIRST] == ABSENT:
            store.ends[v, _QueueEnd.FIRST] = row
        else:
            store.following[store.ends[v, _QueueEnd.LAST]] = row
        store.ends[v, _QueueEnd.LAST] = row
    return is_new


@inline
def schedule(post: Post, store: Store, row: int) -> None:
    """Queue a row, and wake its owner to send it."""
    enqueue(store, row)
    wake(post, store.owner[np.uint64(row)])


@inline
def has_queued(store: Store, v: int) -> bool:
    return store.ends[np.uint32(v), _QueueEnd.FIRST] != ABSENT


@inline
def dequeue(store: Store, v: int) -> int:
    row = np.uint32(store.ends[np.uint32(v), _QueueEnd.FIRST])
    store.ends[np.uint32(v), _QueueEnd.FIRST] = store.following[row]
    store.following[row] = _UNQUEUED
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
    message: Sequence[int],
    port_column: int,
    *,
    around: bool = False,
    forget: bool = False,
    even_rounds_only: bool = False,
) -> tuple[Any, ...]:
    """A protocol's act: each vertex sends the next row in its queue, on the port that this row has.

    `message` has, in each of its fields, the column to take that from. `around` sends on all other ports
    instead. `forget` releases the row once sent. `even_rounds_only` leaves the odd rounds free for replies.
    """
    how = _Sending(np.array(message, np.int64), port_column, around, forget, even_rounds_only)
    return _send_rows, records, how, np.empty(len(message))


@kernel
def _send_rows(post: Post, store: Store, how: _Sending, words: Floats) -> None:
    if how.even_rounds_only and now(post) % 2:
        return
    count = take_due(post)
    for v in post.due[:count]:
        row = next_row(post, store, v)
        for j, each in enumerate(how.columns):
            words[j] = store.rows[row, each]
        port = int(store.rows[row, how.port_column])
        if how.around:
            send_around(post, v, port, words)
        elif port != NO_PORT:
            send(post, v, port, words)
        if how.forget:
            release(post, store, row)


@kernel
def _index(store: Store) -> None:
    for row in range(store.counts[_RowCount.USED]):
        if store.owner[row] != ABSENT:
            store.table[_probe(store, store.owner[row], store.rows[row, KEY_COLUMN])] = row


@kernel
def _insert_all(post: Post, store: Store, owners: Vertices, keys: Floats, keyed: bool) -> None:
    store.counts[_RowCount.LAST_FREED] = ABSENT  # So that the new rows are consecutive.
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
def _list_queues(store: Store, vertices: Vertices, rows: Vertices) -> int:
    count = 0
    for v in vertices:
        row = store.ends[v, _QueueEnd.FIRST]
        while row != ABSENT:
            rows[count] = row
            count += 1
            row = store.following[row]
    return count


@kernel
def _enqueue_all(store: Store, rows: Vertices) -> None:
    for row in rows:
        enqueue(store, row)
