"""What only a real process shows: imports, terminals and signals."""

import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pytest

import hopset

COMMAND = [sys.executable, "-m", "hopset"]


def test_help_imports_neither_numba_nor_numpy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "hopset", "--help"], capture_output=True, text=True
    )
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "verify" in done.stdout
    assert "typer" in imported
    assert not {"numba", "numpy"} & imported


def test_a_terminal_is_told_of_compilation_and_progress(tmp_path):
    (tmp_path / "g.txt").write_text("1 2\n")
    screen, terminal = pty.openpty()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TERM": "xterm"}
    with subprocess.Popen([*COMMAND, "info", tmp_path / "g.txt"], stderr=terminal, env=environment):
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while more := os.read(screen, 4096):
                shown += more
    os.close(screen)
    assert b"Compiling" in shown
    assert b"Reading the graph" in shown


def test_ctrl_c_leaves_the_old_output_and_no_draft(tmp_path):
    hopset.build(hopset.generators.grid(200, 200)).save(tmp_path / "h")
    (tmp_path / "d.csv").write_text("old")
    arguments = ["distances", "h", "--all-sources", "-t", "0", "--hops", "50", "-o", "d.csv"]
    with subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        while not list(tmp_path.glob(".d.csv.*.part")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read()) == (130, b"Interrupted.\n")
    assert sorted(os.listdir(tmp_path)) == ["d.csv", "h"]
    assert (tmp_path / "d.csv").read_text() == "old"


@pytest.mark.parametrize(
    ("inherited", "status", "files"), [(signal.SIG_DFL, 129, ["h"]), (signal.SIG_IGN, 0, ["d.csv", "h"])]
)
def test_a_hangup_leaves_no_draft_and_nohup_ignores_it(tmp_path, inherited, status, files):
    hopset.build(hopset.generators.grid(200, 200)).save(tmp_path / "h")
    arguments = ["distances", "h", "--all-sources", "-t", "0", "--hops", "50", "-o", "d.csv"]
    with subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, preexec_fn=lambda: signal.signal(signal.SIGHUP, inherited)
    ) as process:
        while not list(tmp_path.glob(".d.csv.*.part")) and process.poll() is None:
            time.sleep(0.01)
        process.send_signal(signal.SIGHUP)
    assert (process.returncode, sorted(os.listdir(tmp_path))) == (status, files)
