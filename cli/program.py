"""The process around a command: its environment, its streams and its exit status."""

import atexit
import errno
import gc
import logging
import os
import sys
import traceback
from contextlib import suppress

from .commands import app
from .terminal import say

_YOUNG_OBJECTS = 100_000  # between collections. Importing and compiling make many that last; Python's own is 700.
_DISK_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _prepare() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a terminal that cannot show a character still gets the message
            stream.reconfigure(errors="replace")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small; cores go to shots and cases
    os.environ.setdefault("GOMP_SPINCOUNT", "1000")  # a waiting thread soon gives way: the cores may be shared
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or Python would search the libraries' objects for cycles on its way out
    log = logging.getLogger("groundroll")
    log.setLevel(logging.INFO)
    log.addHandler(logging.StreamHandler())


def _run() -> None:
    try:
        app(prog_name="groundroll")
    finally:
        if sys.stdout:
            sys.stdout.flush()  # a short output meets a full disk only here


def _report_full_disk(error: OSError) -> None:
    with suppress(OSError):  # the messages may go to the same disk
        say(f"error: standard output cannot be written: {error.strerror}. Free space, or write it elsewhere.")
    sys.stdout = sys.stderr = None  # or Python would try to write the rest on its way out


def main() -> None:
    """Run the command line."""
    _prepare()
    try:
        _run()
    except BrokenPipeError:  # the reader has stopped, as `head` does
        sys.stdout = None
        sys.exit(1)
    except Exception as error:
        if isinstance(error, OSError) and error.errno in _DISK_FULL:
            _report_full_disk(error)
            sys.exit(2)
        traceback.print_exc()
        say("error: this is a fault in groundroll. Please report it, with the lines above.")
        sys.exit(3)  # Python's own 1 would read as a missed limit
