"""Refuse work whose result cannot fit in memory, before it starts."""

import functools
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from hopset.errors import TooLargeError
from hopset.runtime.cgroups import GroupId, memory_limits

_nodes: list[Sequence[frozenset[GroupId]]] = []
"""What each open `sharing_memory` was given. It is no context variable, since worker threads must see it."""


class _Limit(NamedTuple):
    size: int
    ranks: int
    """How many ranks share `size`."""
    wording: str
    """Names the limit in an error, with {} for its size."""

    @property
    def share(self) -> int:
        return self.size // self.ranks


def limiting_groups() -> frozenset[GroupId]:
    """The cgroups that limit the memory of this process."""
    return frozenset(each.group for each in memory_limits())


@contextmanager
def sharing_memory(groups_by_rank: Sequence[frozenset[GroupId]]) -> Iterator[None]:
    """In this block, divide each limit among the ranks that it binds together.

    `groups_by_rank` has the `limiting_groups` of every rank on this machine, this one included.
    """
    _nodes.append(groups_by_rank)
    try:
        yield
    finally:
        _nodes.remove(groups_by_rank)


def memory_limit() -> int:
    """The most bytes that this process could hold: its least share of the machine, a cgroup or ulimit."""
    return _tightest_limit().share


def _tightest_limit() -> _Limit:
    groups_by_rank = max(_nodes, key=len, default=[])
    limits = [_Limit(_machine_memory(), max(len(groups_by_rank), 1), "this machine's {} of memory")]
    for group, size in memory_limits():
        ranks = sum(group in groups for groups in groups_by_rank)
        limits.append(_Limit(size, max(ranks, 1), "the {} of memory that this job or container may use"))
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space > 0:
            limits.append(_Limit(address_space, 1, "the {} of memory that ulimit -v allows this process"))
    return min(limits, key=lambda limit: limit.share)


@functools.cache
def _machine_memory() -> int:
    with suppress(AttributeError, OSError, ValueError):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return 2**47


def too_large(what: str, size: float, remedy: str) -> TooLargeError:
    limit = _tightest_limit()
    room = limit.wording.format(format_bytes(limit.size))
    if limit.ranks > 1:
        room = f"a rank's {format_bytes(limit.share)}, as {limit.ranks} ranks share {room}"
    return TooLargeError(f"{what} would take {format_bytes(size)}, too much for {room}; {remedy}")


def require_memory(what: str, size: float, remedy: str) -> None:
    """Raise if `size` bytes would leave no room for the interpreter, the graph and the system."""
    if size > 0.9 * memory_limit():
        raise too_large(what, size, remedy)


def format_bytes(size: float) -> str:
    for unit, scale in ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"
