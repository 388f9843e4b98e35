"""The peak memory of one call, whichever library allocates it."""

import ctypes
import re
from collections.abc import Callable
from pathlib import Path


def peak_megabytes(call: Callable[[], object]) -> float | None:
    """How far the resident memory rises during a call. It is None except on Linux with glibc."""
    try:
        ctypes.CDLL(None).malloc_trim(0)  # or the call would reuse freed pages unseen
        Path("/proc/self/clear_refs").write_text("5")  # restarts the high-water mark
        before = _kilobytes("VmRSS")
    except (OSError, AttributeError, TypeError):
        return None
    call()
    return max(0, _kilobytes("VmHWM") - before) * 1024 / 1e6


def _kilobytes(name: str) -> int:
    return int(re.findall(rf"{name}:\s*(\d+)", Path("/proc/self/status").read_text())[0])
