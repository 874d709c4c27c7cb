"""Replace a folder as a whole, so that a kill at any moment leaves either the old one or the new."""

import os
import shutil
import zlib
from contextlib import suppress
from pathlib import Path

from hopset.errors import FileError
from hopset.storage.atomic import PathLike, sync_folder
from hopset.storage.drafts import uninterrupted
from hopset.storage.streams import is_stream

_LONGEST_KEPT_NAME = 50


def refuse_stream_as_folder(path: PathLike) -> None:
    if is_stream(path):
        raise FileError(
            f"cannot write {os.fspath(path)}: it is a stream, and ranks write a folder; give a folder's name"
        )


def draft_folder_of(folder: Path) -> Path:
    """The same for every process and run, so that a run clears what a killed one left."""
    return _hidden_beside(folder, "part")


def replace_folder(folder: Path, draft: Path) -> None:
    """No rename can replace a folder that holds files, so the old one first steps aside."""
    earlier = _hidden_beside(folder, "replaced")
    with suppress(OSError):
        shutil.copymode(folder, draft)
    with uninterrupted:
        if folder.exists():
            folder.rename(earlier)
        try:
            draft.rename(folder)
        except BaseException:
            recover_folder(folder)
            raise
        sync_folder(folder.parent)
        _remove_earlier(earlier, draft)


def recover_folder(folder: Path) -> None:
    """Clear up after a kill in `replace_folder`: put the old folder back, unless the new one is there."""
    earlier = _hidden_beside(folder, "replaced")
    if not earlier.exists():
        return
    if folder.exists():
        shutil.rmtree(earlier)
    else:
        earlier.rename(folder)


def _remove_earlier(earlier: Path, draft: Path) -> None:
    """It takes the draft's name first, so that half of it is never put back as if it were whole."""
    with suppress(OSError):
        earlier.rename(draft)
    shutil.rmtree(draft, ignore_errors=True)


def _hidden_beside(folder: Path, suffix: str) -> Path:
    name = folder.name
    if len(name) > _LONGEST_KEPT_NAME:
        name = f"{name[:_LONGEST_KEPT_NAME]}-{zlib.crc32(os.fsencode(name)):08x}"
    return folder.parent / f".{name}.{suffix}"
