"""What all of pfbench's child processes share."""

import json
import os
import subprocess
import sys
from collections.abc import Mapping
from typing import BinaryIO

from pfbench.startup import private_stdout

_THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OMP_THREAD_LIMIT",  # for code that names its own number, as Octave's sparse Cholesky does
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
)
# By default glibc hands freed memory back or not depending on what else lies on the heap. Whether a
# solve then pays for page faults, a fifth of its time, would depend on the cells before it.
_STEADY_HEAP = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
# The path is an argument, because PYTHONPATH would reach any other Python that a plug-in starts.
_WITH_PATH = """
import json, runpy, sys
_, path, *sys.argv = sys.argv
sys.path[:] = json.loads(path)
runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
"""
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
    """Return the command that runs a module with this process's import path."""
    path = json.dumps([str(entry) or "." for entry in sys.path])
    return [sys.executable, "-P", "-c", _WITH_PATH, path, module, *map(str, arguments)]


def environment(variables: Mapping[str, str] = os.environ) -> dict[str, str]:
    """Return a child's environment, in which every library has one thread."""
    return {**variables, **_STEADY_HEAP, **dict.fromkeys(_THREAD_VARIABLES, "1")}


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Keep the standard streams for the parent, and send whatever a method prints to stderr."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(private_stdout(), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)

    def let_go() -> None:
        for pipe in inbox, outbox:
            os.dup2(nowhere, pipe.fileno())

    if hasattr(
        os, "register_at_fork"
    ):  # a child that a plug-in forks must not speak for its parent
        os.register_at_fork(after_in_child=let_go)
    return inbox, outbox
