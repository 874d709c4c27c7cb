"""Write a file so that a kill or a full disk leaves the old one intact."""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from hopset.errors import FileError, HopsetError
from hopset.storage.drafts import unfinished
from hopset.storage.streams import check_stream, is_stream, open_stream

PathLike = str | os.PathLike[str]

_ANY_WRITE_PERMISSION = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Yield a new file that takes the place of `path` only if the block ends without an error.

    A stream, such as /dev/stdout or a pipe, is written in place.
    """
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"cannot write to {path!r:.60}: give a file's path")
    with reporting_failed_write(path):
        opening = open_stream(path) if is_stream(path) else _replacing(path)
        with opening as stream:
            yield stream


def check_writable(path: PathLike) -> None:
    """Raise now what `atomic_write` would raise later for want of a name or of permission."""
    with reporting_failed_write(path):
        if is_stream(path):
            check_stream(path)
        else:
            check_folder_takes_files(_replaceable_file(path).parent)


def check_folder_takes_files(folder: Path) -> None:
    """Raise `OSError` if not. Only a trial tells: permissions say nothing of a file system's rules."""
    trial = _draft_of(folder / "trial")
    with unfinished(trial):
        trial.touch(exist_ok=False)


def check_replaceable(target: Path) -> None:
    """Raise `OSError` if a file or a folder is there and protected. A rename would not respect that."""
    try:
        status = target.stat()
    except FileNotFoundError:
        return
    if not status.st_mode & _ANY_WRITE_PERMISSION or not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "it is read-only; make it writable, or choose another name")
    folder = target.parent.stat()
    if folder.st_mode & stat.S_ISVTX and os.geteuid() not in (0, status.st_uid, folder.st_uid):
        raise OSError(errno.EPERM, "only its owner may replace it; choose another name")


def sync_folder(folder: Path) -> None:
    """Make the names in a folder outlast a power cut, on the systems that can."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
    except OSError:
        return
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno in (errno.EIO, errno.ENOSPC):  # Other errors say that folders cannot be synced.
            raise
    finally:
        os.close(descriptor)


@contextmanager
def reporting_failed_write(path: PathLike) -> Iterator[None]:
    """Turn the system's error into one that names the output as the user gave it."""
    try:
        yield
    except OSError as error:
        if isinstance(error, HopsetError):
            raise
        raise FileError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


@contextmanager
def _replacing(path: PathLike) -> Iterator[BinaryIO]:
    target = _replaceable_file(path)
    draft = _draft_of(target)
    with unfinished(draft):
        with open(draft, "xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    sync_folder(target.parent)


def _replaceable_file(path: PathLike) -> Path:
    """The file that a path leads to, through any links."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError(errno.EISDIR, "it is a folder; give a file's name")
    check_replaceable(target)
    return target


def _draft_of(target: Path) -> Path:
    return target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")
