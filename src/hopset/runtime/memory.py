"""Refuse work whose result cannot fit in memory, before it starts."""

import functools
import os
from contextlib import suppress
from pathlib import Path

from hopset.errors import TooLargeError

_CGROUP_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


@functools.cache
def _machine_memory() -> int:
    limits = [2**47]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(Path(path).read_text()))
    return min(limits)


def memory_limit() -> int:
    """The most bytes that this process could hold: the least of the machine's, container's and ulimit's."""
    with suppress(ImportError):
        import resource

        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
        if address_space > 0:
            return min(address_space, _machine_memory())
    return _machine_memory()


def too_large(what: str, size: float, remedy: str) -> TooLargeError:
    return TooLargeError(
        f"{what} would take {format_bytes(size)}, too much for this machine's "
        f"{format_bytes(memory_limit())} of memory; {remedy}"
    )


def require_memory(what: str, size: float, remedy: str) -> None:
    """Raise if `size` bytes would leave no room for the interpreter, the graph and the system."""
    if size > 0.9 * memory_limit():
        raise too_large(what, size, remedy)


def format_bytes(size: float) -> str:
    for unit, scale in ("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"
