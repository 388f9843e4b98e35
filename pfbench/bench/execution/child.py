"""What all of pfbench's child processes share."""

import os
import subprocess
import sys
from collections.abc import Iterable, Mapping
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
# Its input ends when the parent does, however that dies. Windows has no groups to kill.
_GUARD = """
import contextlib, os, sys
sys.stdin.read()
for kill in "killpg", "kill":
    with contextlib.suppress(AttributeError, OSError):
        getattr(os, kill)(int(sys.argv[1]), 9)
"""


class Guard:
    """A small process that kills a child once this process is gone, even in compiled code."""

    def __init__(self, child: int) -> None:
        command = [sys.executable, "-I", "-S", "-c", _GUARD, str(child)]
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def dismiss(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        self._process.stdin.close()


def python_command(module: str, *arguments: object) -> list[str]:
    return [sys.executable, "-P", "-m", module, *map(str, arguments)]


def environment(
    first_on_path: Iterable[object] = (), variables: Mapping[str, str] = os.environ
) -> dict[str, str]:
    """A child's environment: one thread for every library, and this process's import path."""
    path = os.pathsep.join([*map(str, first_on_path), *(entry or "." for entry in sys.path)])
    return {
        **variables,
        **_STEADY_HEAP,
        **dict.fromkeys(_THREAD_VARIABLES, "1"),
        "PYTHONPATH": path,
    }


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the standard streams for the parent, and send whatever a method prints to stderr."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, outbox
