"""The commands `certsat` and `certsat-check`."""

import os
import signal
import sys

from . import _native


def _undo_python() -> None:
    """Leave the process as a native program finds it."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGXFSZ"):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # Otherwise the next file that is opened would stand in for a closed standard stream.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def certsat() -> None:
    _undo_python()
    _native.run_certsat(sys.argv)


def certsat_check() -> None:
    _undo_python()
    _native.run_certsat_check(sys.argv)
