"""What all of pfbench's child processes share."""

import contextlib
import ctypes
import os
import signal
import sys
from collections.abc import Iterable
from typing import BinaryIO

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# By default glibc hands freed memory back or not depending on what else lies on the heap. Whether a
# solve then pays for page faults, a fifth of its time, would depend on the cells before it.
_STEADY_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_PR_SET_PDEATHSIG = 1


def python_command(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def environment(first_on_path: Iterable[object] = ()) -> dict[str, str]:
    """One thread for every library, and this process's own view of what can be imported."""
    path = os.pathsep.join([*map(str, first_on_path), *(entry or "." for entry in sys.path)])
    return os.environ | _STEADY_HEAP | dict.fromkeys(_THREAD_VARIABLES, "1") | {"PYTHONPATH": path}


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the standard streams for the parent, and send whatever a method prints to stderr."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    if sys.platform == "linux":  # die with the parent, even from inside compiled code
        with contextlib.suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    return inbox, outbox
