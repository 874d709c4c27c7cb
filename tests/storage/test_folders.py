import os
import subprocess
import sys

import pytest

from hopset.storage.folders import draft_folder_of, recover_folder, replace_folder

KILLED_AFTER_A_RENAME = """
import os, sys
from pathlib import Path
from hopset.storage.folders import draft_folder_of, replace_folder
folder, renames, rename = Path(sys.argv[1]), [], Path.rename
def dying(path, target):
    renames.append(rename(path, target))
    if len(renames) == int(sys.argv[2]):
        os._exit(9)
Path.rename = dying
replace_folder(folder, draft_folder_of(folder))
"""


@pytest.fixture(params=["out", "x" * 255], ids=["short", "long"])
def folder(tmp_path, request):
    """It holds the file "old", and its draft the file "new"."""
    folder = tmp_path / request.param
    for each, name in (folder, "old"), (draft_folder_of(folder), "new"):
        each.mkdir()
        (each / name).touch()
    return folder


@pytest.mark.parametrize(("renames", "kept"), [(1, "old"), (2, "new")])
def test_a_kill_between_the_renames_loses_nothing(folder, renames, kept):
    assert subprocess.run([sys.executable, "-c", KILLED_AFTER_A_RENAME, folder, str(renames)]).returncode == 9
    recover_folder(folder)
    assert os.listdir(folder) == [kept]
    assert set(folder.parent.iterdir()) <= {folder, draft_folder_of(folder)}


def test_a_failed_rename_puts_the_old_folder_back(folder):
    with pytest.raises(FileNotFoundError):
        replace_folder(folder, folder.parent / "missing")
    assert os.listdir(folder) == ["old"]


def test_the_new_name_is_synced_before_the_old_files_go(folder, monkeypatch):
    synced = []

    def record(number):
        files = sorted(file.name for file in folder.parent.glob("*/*"))
        synced.append((os.fstat(number).st_ino, os.listdir(folder), files))

    monkeypatch.setattr(os, "fsync", record)
    replace_folder(folder, draft_folder_of(folder))
    assert synced == [(folder.parent.stat().st_ino, ["new"], ["new", "old"])]
    assert os.listdir(folder.parent) == [folder.name]
