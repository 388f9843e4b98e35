"""What a worker is doing, in memory that its supervisor can read even when the worker is stuck."""

import mmap
import os
import struct
from pathlib import Path
from typing import NamedTuple

from pfbench.bench.measure import Watch

_LAYOUT = struct.Struct("qq??qq")
SIZE = _LAYOUT.size


class Beat(NamedTuple):
    serial: int
    """A counter that rises at every change. If it stands still, one solve is going on and on."""
    cell: int
    solving: bool
    compiling: bool
    checked: int
    scenarios: int


class Heartbeat(Watch):
    """A worker's state in shared memory. Writing takes no system call, so it upsets no timing."""

    def __init__(self, path: str) -> None:
        with Path(path).open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), SIZE)
        self._serial, self.cell, self._solving = 0, -1, False
        self._checked = 0, 0

    def keep_from_forks(self) -> None:
        """Let a child that a plug-in forks write only to memory of its own."""
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=lambda: setattr(self, "_memory", bytearray(SIZE)))

    def at(self, cell: int, *, solving: bool) -> None:
        self.cell, self._solving = cell, solving
        self.compiling(False)

    def checking(self, done: int, total: int) -> None:
        """Record how many of a batch's scenarios have been judged."""
        self._checked = done, total
        self.compiling(False)

    def compiling(self, now: bool) -> None:
        self._serial += 1
        beat = self._serial, self.cell, self._solving, now, *self._checked
        _LAYOUT.pack_into(self._memory, 0, *beat)

    def read(self) -> Beat:
        return Beat(*_LAYOUT.unpack_from(self._memory))

    def close(self) -> None:
        self._memory.close()
