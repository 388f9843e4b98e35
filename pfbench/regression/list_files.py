"""Runs some code, and lists every file that its process reads, imports, loads or starts.

It imports nothing of pfbench, since it also runs with an earlier release on the path.
"""

import contextlib
import os
import shutil
import sys
from pathlib import Path
from typing import Any


def run_and_list(code: str, listing: str) -> None:
    files: set[str] = set()

    def on_event(event: str, arguments: tuple[Any, ...]) -> None:
        found = []
        if event == "ctypes.dlopen" or (event == "open" and not arguments[2] & os.O_WRONLY):
            found = [arguments[0]]
        elif event == "subprocess.Popen":
            words = arguments[1] if isinstance(arguments[1], list | tuple) else []
            found = [arguments[0] and shutil.which(arguments[0]), *words]
        files.update(os.fsdecode(f) for f in found if isinstance(f, str | bytes | os.PathLike))

    sys.addaudithook(on_event)
    try:
        exec(code, {})
    finally:
        _write(files, listing)


def _write(files: set[str], listing: str) -> None:
    modules = (getattr(m, "__dict__", {}).get("__file__") for m in list(sys.modules.values()))
    files.update(file for file in modules if isinstance(file, str))
    with contextlib.suppress(OSError):  # on Linux, also the libraries that other libraries load
        mapped = os.fsdecode(Path("/proc/self/maps").read_bytes()).splitlines()
        files.update(line[line.index("/") :] for line in mapped if "/" in line)
    Path(listing).write_bytes(os.fsencode("\0".join(str(Path(f).absolute()) for f in set(files))))
