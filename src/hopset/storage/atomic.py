"""Write a file so that a kill or a full disk leaves the old one intact."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hopset.errors import FileError, HopsetError

PathLike = str | os.PathLike[str]

_unfinished: set[Path] = set()


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a new file that takes the place of `path` only if the block ends without an error."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"cannot write to {path!r:.60}: give a file's path")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # A pipe or a device cannot be replaced.
            with open(path, "wb") as stream:
                yield stream
        else:
            with _replacing(Path(os.path.realpath(path))) as stream:
                yield stream
    except OSError as error:
        if isinstance(error, HopsetError):
            raise
        raise FileError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


@contextmanager
def _replacing(target: Path) -> Iterator[BinaryIO]:
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
    _unfinished.add(draft)
    try:
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            draft.unlink()
        _unfinished.discard(draft)


def discard_unfinished() -> None:
    """Remove the drafts of all writes under way, for a process that is about to exit at once."""
    for draft in list(_unfinished):
        with suppress(OSError):
            draft.unlink()
