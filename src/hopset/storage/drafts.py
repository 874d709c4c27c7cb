"""The files and folders under construction, which are removed if the work fails or a signal ends it."""

import os
import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

uninterrupted = threading.RLock()
"""`discard_unfinished` waits for a block that holds this."""

_unfinished: set[Path] = set()


@contextmanager
def unfinished(draft: Path) -> Iterator[None]:
    """Remove a file or a folder when the block ends, unless it has been renamed by then."""
    with uninterrupted:
        _unfinished.add(draft)
    try:
        yield
    finally:
        _remove(draft)
        _unfinished.discard(draft)


def discard_unfinished() -> None:
    """Remove the drafts of all writes under way, for a process that is about to exit at once."""
    uninterrupted.acquire()  # For good, so that no other thread goes on to start a draft or replace a folder.
    for draft in list(_unfinished):
        _remove(draft)


def _remove(draft: Path) -> None:
    if os.path.isdir(draft):
        shutil.rmtree(draft, ignore_errors=True)
    else:
        with suppress(OSError):
            draft.unlink()
