"""What surrounds each call of a method's own code."""

import os
import sys
import traceback
from types import TracebackType

from pfbench.driver.import_scope import ImportScope, switch_to


class Hosting:
    """A block that runs a method's code with its own imports, and that no forked child outlives.

    A child that a plug-in forks would otherwise return here, and go on as a second pfbench.
    """

    __slots__ = ("_process",)

    def __init__(self, imports: ImportScope | None) -> None:
        if imports is not None:
            switch_to(imports)

    def __enter__(self) -> None:
        self._process = os.getpid()

    def __exit__(
        self, kind: type | None, fault: BaseException | None, trace: TracebackType | None
    ) -> None:
        if os.getpid() != self._process:
            status = _exit_status(fault)
            sys.stderr.flush()
            os._exit(status)


def _exit_status(fault: BaseException | None) -> int:
    """Return the status with which Python would end on this exception, and print what it would."""
    if isinstance(fault, SystemExit) and isinstance(fault.code, int | None):
        return fault.code or 0
    if fault is None or isinstance(fault, StopIteration):
        return 0
    traceback.print_exception(fault)
    return 1
