"""Keep the process's standard output and error from ending a command with a traceback."""

import io
import os
import sys

STDOUT = 1
STDERR = 2


def replace_closed_standard_error() -> None:
    """A process that was started without it works on, and its messages go nowhere."""
    if sys.stderr is None:
        nowhere = os.open(os.devnull, os.O_WRONLY)
        if nowhere != STDERR:
            os.dup2(nowhere, STDERR)
            os.close(nowhere)
        sys.stderr = os.fdopen(STDERR, "w")


def escape_unencodable_text() -> None:
    """Print a character that the encoding lacks as Python spells it in a string."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def drop_unwritable_text() -> None:
    """Python would try again as it exits, print that error, and change the exit status."""
    for stream in sys.stdout, sys.stderr:
        if stream is None:  # The process was started with it closed.
            continue
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
