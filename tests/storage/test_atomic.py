import os
import signal
import subprocess
import sys
import tempfile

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


def test_a_read_only_file_is_not_replaced(old):
    old.chmod(0o444)
    with pytest.raises(FileError, match="read-only"), atomic_write(old) as stream:
        stream.write(b"new")
    assert (old.read_bytes(), os.listdir(old.parent)) == (b"old", ["file"])


def test_a_folder_without_write_permission_is_found_beforehand():
    script = (
        "import os, sys; from hopset.storage.atomic import check_writable\n"
        "if os.geteuid() == 0: os.setuid(65534)\n"
        "try: check_writable(sys.argv[1])\n"
        "except OSError as error: print(error)"
    )
    with tempfile.TemporaryDirectory() as folder:  # Another user cannot reach pytest's folders.
        os.chmod(folder, 0o555)
        printed = subprocess.check_output([sys.executable, "-c", script, f"{folder}/file"], text=True)
    assert printed == f"cannot write {folder}/file: Permission denied\n"


def test_the_folder_is_synced_after_the_rename(old, monkeypatch):
    synced = []
    monkeypatch.setattr(
        os, "fsync", lambda number: synced.append((os.fstat(number).st_ino, old.read_bytes()))
    )
    with atomic_write(old) as stream:
        stream.write(b"new")
    assert synced == [(old.stat().st_ino, b"old"), (old.parent.stat().st_ino, b"new")]


def test_the_library_appends_to_standard_output_in_order(old):
    script = (
        "import hopset; h = hopset.build(hopset.generators.grid(5, 5))\n"
        "h.export('h.csv'); h.save('h')\n"
        "print('before'); h.export('/dev/stdout'); h.save('/dev/stdout'); print('after')"
    )
    with open(old, "ab") as log:
        subprocess.run([sys.executable, "-c", script], stdout=log, cwd=old.parent, check=True)
    data = (old.parent / "h.csv").read_bytes() + (old.parent / "h").read_bytes()
    assert old.read_bytes() == b"oldbefore\n" + data + b"after\n"


def test_a_descriptor_of_another_process_is_appended_to(old):
    with open(old, "ab") as log, subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=log) as other:
        with atomic_write(f"/proc/{other.pid}/fd/1") as stream:
            stream.write(b"new")
        other.stdin.close()
    assert old.read_bytes() == b"oldnew"
