"""Outputs that are written in place and never replaced: open descriptors, pipes and devices."""

import errno
import os
import re
import sys
from contextlib import suppress
from typing import BinaryIO, NamedTuple

STANDARD_OUTPUT = "/dev/stdout"

_STANDARD_NAMES = {"/dev/stdin": 0, STANDARD_OUTPUT: 1, "/dev/stderr": 2}
_DESCRIPTOR_PATH = re.compile(r"(?:/dev|(?P<process>/proc/\d+)(?:/task/\d+)?)/fd/(?P<number>[0-9]{1,9})")
_MAX_LINKS = 40


class _Descriptor(NamedTuple):
    number: int
    is_own: bool
    """Whether it is this process's, and not that of another under /proc."""


def is_stream(path: str | os.PathLike[str]) -> bool:
    """Whether a path names a descriptor, even one that is open on a file, or else a pipe or a device."""
    if _descriptor_named(path) is not None:
        return True
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def is_standard_output(path: str | os.PathLike[str]) -> bool:
    """Whether what is written to a path would mix with what is printed."""
    descriptor = _descriptor_named(path)
    if descriptor == _Descriptor(1, is_own=True):
        return True
    if not is_stream(path) or os.path.realpath(path) == os.devnull:
        return False
    try:
        return os.path.samestat(os.stat(path), os.fstat(1))
    except OSError:
        return False


def is_terminal(path: str | os.PathLike[str]) -> bool:
    """Whether a path names a descriptor of this process that is open on a terminal."""
    descriptor = _descriptor_named(path)
    return descriptor is not None and descriptor.is_own and os.isatty(descriptor.number)


def check_stream(path: str | os.PathLike[str]) -> None:
    """Raise `OSError` if a stream cannot be written. It is not opened, since closing a pipe ends its data."""
    descriptor = _descriptor_named(path)
    if descriptor is not None and descriptor.is_own:
        try:
            os.write(descriptor.number, b"")
        except OSError as error:
            if error.errno != errno.EBADF:
                raise
            raise OSError(errno.EBADF, "it is not open for writing") from None
    elif not os.access(path, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


def open_stream(path: str | os.PathLike[str]) -> BinaryIO:
    """Go on where the stream stands. Opening a descriptor again by its name would truncate its file."""
    check_stream(path)
    descriptor = _descriptor_named(path)
    if descriptor is None:
        return open(path, "wb")
    if not descriptor.is_own:
        return open(path, "ab")
    _flush_printed_text()
    return open(descriptor.number, "wb", closefd=False)


def _flush_printed_text() -> None:
    for printed in sys.stdout, sys.stderr:
        with suppress(AttributeError, OSError, ValueError):  # It may be None, or closed.
            printed.flush()


def _descriptor_named(path: str | os.PathLike[str]) -> _Descriptor | None:
    """Links are followed one at a time, since the last one leads on from the descriptor to its file."""
    name = os.fsdecode(path)
    for _ in range(_MAX_LINKS):
        if name in _STANDARD_NAMES:
            return _Descriptor(_STANDARD_NAMES[name], is_own=True)
        folder = os.path.realpath(os.path.dirname(name))
        name = os.path.join(folder, os.path.basename(name))
        match = _DESCRIPTOR_PATH.fullmatch(name)
        if match:
            is_own = match["process"] in (None, os.path.realpath("/proc/self"))
            return _Descriptor(int(match["number"]), is_own)
        if not os.path.islink(name):
            return None
        name = os.path.join(folder, os.readlink(name))
    return None
