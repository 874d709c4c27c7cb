"""Run chunks of work on threads.

Python cannot take Ctrl-C while it is inside a kernel, so the calling thread only waits. Threads are
started for each call, which takes microseconds and leaves nothing behind to break a fork.
"""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from hopset.runtime.cgroups import cpu_quota
from hopset.runtime.parameters import checked_int
from hopset.runtime.progress import step

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_Scratch = TypeVar("_Scratch")

STEPS_PER_TASK = 1 << 19
"""A few milliseconds of searching: long beside a call from Python, short beside a Ctrl-C."""

BRIEF = 0
"""In place of a thread count: the work is too short to be worth a thread, so the caller does it."""


def thread_count(threads: int | None, steps: float = float("inf")) -> int:
    """The user's choice, or one for each core within the CPU quota; `BRIEF` for only a few `steps`."""
    if threads is not None:
        threads = checked_int("threads", threads, 1)
    if steps < STEPS_PER_TASK / 2:
        return BRIEF
    if threads is not None:
        return threads
    cores = _allowed_cores()
    return min(cores, cpu_quota() or cores)


def _allowed_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def chunks(count: int, size: int) -> list[slice]:
    """Cut range(count) into runs of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def run_each(
    work: Callable[[_Item], _Result], items: Sequence[_Item], threads: int, description: str | None = None
) -> list[_Result]:
    """`work(item)` for each item, with the results in order."""
    return run_with_scratch(lambda item, _: work(item), items, lambda: None, threads, description)


def on_all_cores(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """`run_each` on every core, unless there is only one item."""
    return run_each(work, items, thread_count(None) if len(items) > 1 else BRIEF)


def run_with_scratch(
    work: Callable[[_Item, _Scratch], _Result],
    items: Sequence[_Item],
    make_scratch: Callable[[], _Scratch],
    threads: int,
    description: str | None = None,
) -> list[_Result]:
    """`work(item, scratch)` for each item, with the results in order. Each thread has its own scratch.

    After an error or Ctrl-C no further item starts. Of several errors, the earliest item's is raised.
    """
    results: list[Any] = [None] * len(items)
    pending, lock = iter(range(len(items))), threading.Lock()
    errors: dict[int, BaseException] = {}
    ended = threading.Semaphore(0)

    def serve(advance: Callable[[int], None]) -> None:
        at = -1
        try:
            scratch = make_scratch()
            while not errors:
                with lock:
                    at = next(pending, -1)
                if at < 0:
                    return
                results[at] = work(items[at], scratch)
                if not errors:
                    advance(1)
        except BaseException as error:
            errors[at] = error
        finally:
            ended.release()

    with step(description, len(items)) as advance:
        if threads == BRIEF:
            serve(advance)
        workers = [
            threading.Thread(target=serve, args=(advance,), daemon=True)
            for _ in range(min(threads, len(items)))
        ]
        try:
            for worker in workers:
                worker.start()
            for _ in workers:
                while not ended.acquire(timeout=0.1):  # A signal that lands on a worker ends no wait.
                    pass
        except BaseException as interrupt:
            errors[-1] = interrupt
            raise
    if errors:
        raise errors[min(errors)]
    return results
