"""How pfbench's own processes begin. Importing the library calls none of this."""

import atexit
import gc
import os


def tune_garbage_collector() -> None:
    """Collect garbage less often. numba's imports make many objects that live for good."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def private_stdout() -> int:
    """Return a new descriptor for standard output, and send the usual one to standard error.

    Whatever a plug-in's compiled code or child process prints can then spoil no result.
    """
    own = os.dup(1)
    os.dup2(2, 1)
    return own
