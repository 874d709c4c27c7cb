import os
import signal
import subprocess
import sys

import pytest

from hopset.errors import FileError
from hopset.storage.atomic import atomic_write


@pytest.fixture
def old(tmp_path):
    (tmp_path / "file").write_bytes(b"old")
    return tmp_path / "file"


def test_a_kill_in_mid_write_leaves_the_old_file(old):
    script = (
        "import os, sys; from hopset.storage.atomic import atomic_write\n"
        "with atomic_write(sys.argv[1]) as f: f.write(b'new'); f.flush(); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script, old]).returncode == -signal.SIGKILL
    assert old.read_bytes() == b"old"


def test_a_full_disk_leaves_the_old_file_and_nothing_else(old):
    script = (
        "import resource, sys, hopset; h = hopset.build(hopset.generators.grid(30, 30))\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))\n"
        "try: h.save(sys.argv[1])\n"
        "except hopset.HopsetError as error: print(error)"
    )
    assert "cannot write" in subprocess.check_output([sys.executable, "-c", script, old], text=True)
    assert (old.read_bytes(), os.listdir(old.parent)) == (b"old", ["file"])


def test_links_and_permissions_survive(old):
    old.chmod(0o600)
    (old.parent / "link").symlink_to(old)
    with atomic_write(old.parent / "link") as stream:
        stream.write(b"new")
    assert (old.read_bytes(), old.stat().st_mode & 0o777) == (b"new", 0o600)


def test_missing_folder(tmp_path):
    with pytest.raises(FileError, match="No such file"), atomic_write(tmp_path / "none" / "file"):
        pass
