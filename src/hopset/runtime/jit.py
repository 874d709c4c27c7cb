"""Compile kernels with Numba, and cache them without ever running stale code.

Numba checks only a kernel's own file, and so misses an edit to a callee in another. Here a module's
cache folder is named after a digest of its source and of every module of the package that it imports.
"""

import functools
import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs

from hopset.runtime.kernel_cache import attach_cache

_F = TypeVar("_F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from hopset\.([\w.]+) import", re.MULTILINE)

# Kernels work on arrays that their caller allocated. Without Numba's runtime they cannot allocate, and
# in return they count no references, which would cost more than the heap operations of a search.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}

as_int64: Callable[[Any], int] = numba.int64
"""Casts to int64 in a kernel. A callee is compiled anew for each width and each literal that it gets."""


def kernel(function: _F) -> _F:
    """Compile a function that Python calls. It releases the GIL, and must not allocate."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    root = cache_root()
    source = Path(function.__code__.co_filename)
    # The digest vouches neither for a closure's values nor for a source that is not a file.
    if root is not None and function.__closure__ is None and source.is_file():
        attach_cache(dispatcher, root / source_digest(source, _PACKAGE))
    return dispatcher


def inline(function: _F) -> _F:
    """Compile a function that only kernels call, into each caller."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


@functools.cache
def source_digest(module: Path, package: Path) -> str:
    """A digest of a module and all that it imports, at any depth, by `from hopset.x import`."""
    sources: dict[Path, bytes] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path not in sources and path.is_file():
            sources[path] = path.read_bytes()
            names = _IMPORT.findall(sources[path])
            pending += [package / f"{name.decode().replace('.', '/')}.py" for name in names]
    return hashlib.sha256(b"".join(sources.values())).hexdigest()[:16]


@functools.cache
def cache_root() -> Path | None:
    """The first place for compiled code that can be written, if there is one."""
    for folder in _cache_candidates():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


def _cache_candidates() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR) / "hopset"
    yield _PACKAGE / "__pycache__" / "kernels"
    yield platformdirs.user_cache_path("hopset", appauthor=False)
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        shared = Path(tempfile.gettempdir()) / f"hopset-{user}"
        shared.mkdir(mode=0o700, exist_ok=True)
        # Cached code gets executed, so a folder that someone else made will not do.
        if not hasattr(os, "getuid") or shared.lstat().st_uid == user:
            yield shared
