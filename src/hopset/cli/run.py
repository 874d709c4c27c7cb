"""Run a command: the library's errors and warnings as one line each, and a prompt end on Ctrl-C."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from types import FrameType
from typing import NoReturn

from hopset.cli.app import app
from hopset.cli.launch import CRASHED, run_as_rank, wants_ranks
from hopset.cli.output import print_problem
from hopset.errors import HopsetError, HopsetWarning
from hopset.storage.drafts import discard_unfinished

BAD_INPUT = 2


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", HopsetWarning)
        warnings.showwarning = lambda message, *_, **__: print_problem("warning", str(message))
        try:
            app(arguments, prog_name="hopset")
        except SystemExit as done:
            return int(done.code or 0)
        except (HopsetError, OSError) as error:
            print_problem("error", str(error))
        except MemoryError:
            print_problem("error", "this machine ran out of memory")
    return BAD_INPUT


def main() -> NoReturn:
    """The command runs on a thread of its own: only an idle main thread takes a signal at once."""
    for stop in signal.SIGINT, signal.SIGTERM:
        signal.signal(stop, _stop)
    status = CRASHED

    def run_command() -> None:
        nonlocal status
        status = run_as_rank(run) if wants_ranks(sys.argv) else run()

    command = threading.Thread(target=run_command, daemon=True)
    command.start()
    while command.is_alive():
        command.join(0.1)
    sys.exit(status)


def _stop(number: int, _: FrameType | None) -> NoReturn:
    discard_unfinished()
    show_cursor = b"\x1b[?25h\n" if os.isatty(2) else b""
    try:
        os.write(2, show_cursor + b"Interrupted.\n")
    finally:
        os._exit(128 + number)
