"""Runs one tree's spec in the ordinary way, for its records and the files that it loads."""

import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from pfbench.bench.execution.child import Guard
from pfbench.bench.progress import Progress
from pfbench.errors import InputError, ToolError
from pfbench.regression import origins
from pfbench.regression.revision import Tree
from pfbench.runs.record import Record, distinct
from pfbench.runs.store import CELLS, Store

# Every release has one `probe.py`, though not all in the same folder.
PROBE = """
import pathlib, runpy, pfbench
(file,) = pathlib.Path(pfbench.__file__).parent.rglob("probe.py")
runpy.run_path(str(file), run_name="__main__")
"""
# Unlike the command, the function leaves nothing in the current folder. Every release has it. What
# the run's worker loads cannot be seen from here, so the probe then solves one problem of each case
# with each method in this process, which has most of its imports behind it.
_RUN = """
import atexit, gc, json, os, pathlib, sys, tempfile, pfbench
gc.set_threshold(100_000)
atexit.register(gc.freeze)
out = sys.argv.pop()
try:
    pfbench.run(sys.argv[1], out=out, repeats=1)
except Exception as error:
    print(error, file=sys.stderr)
    sys.exit(2 if isinstance(error, pfbench.InputError) else 3)
lines = map(json.loads, pathlib.Path(out, "cells.jsonl").read_bytes().splitlines())
cells = {(c["case_label"], c["method_label"]): c["cell"] for c in lines if c["samples"]}
with tempfile.TemporaryFile() as numbers:
    numbers.write(b"".join(b"%d\\n" % cell for cell in sorted(cells.values())))
    numbers.seek(0)
    os.dup2(numbers.fileno(), 0)
"""
_BAD_INPUT = 2
_POLL_SECONDS = 0.5


@dataclass
class Counted:
    tree: Tree
    records: list[Record] = field(default_factory=list)
    loaded: set[Path] = field(default_factory=set)
    """The files that the run read, imported or started."""
    missed: set[Path] = field(default_factory=set)
    """The files that a plug-in tried to read, and that were not there."""
    status: int = 0
    said: str = ""

    @property
    def was_refused(self) -> bool:
        """Whether it failed for a fault in the spec or a plug-in, and so would fail again."""
        return self.status == _BAD_INPUT

    def checked(self) -> Self:
        if self.status:
            kind = InputError if self.was_refused else ToolError
            words = f"the run of {self.tree.name} failed:\n{self.said}\n{self.tree.advice}"
            raise kind(words.strip())
        return self


def count(tree: Tree, progress: Progress) -> Counted:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder).resolve()
        out, listing, errors = scratch / "run", scratch / "files", scratch / "errors"
        program = origins.watched(_RUN + PROBE, listing)
        with errors.open("wb") as stderr:
            process = subprocess.Popen(
                [sys.executable, "-P", "-c", program, tree.spec_argument, str(out)],
                cwd=tree.folder,
                env=tree.environment | {"PYTHONIOENCODING": "utf-8", "TMPDIR": str(scratch)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=stderr,
            )
        found = Counted(tree, status=_follow(process, out, progress))
        if not found.status or listing.exists():
            found.loaded = {f for f in origins.listed(listing) if not f.is_relative_to(scratch)}
        if found.status:
            said = errors.read_text(encoding="utf-8", errors="replace").strip()
            found.said = said or f"its process ended with status {found.status}"
            return found
        found.records = list(distinct(Store.open(out).records()))
    beside = Path(tree.spec_argument).parent
    for name in {name for record in found.records for name in record.provenance.files_read}:
        file = (beside / name).resolve()
        (found.loaded if file.is_file() else found.missed).add(file)
    return found


def _follow(process: "subprocess.Popen[bytes]", out: Path, progress: Progress) -> int:
    """Report each cell that the run stores, and return the run's exit status."""
    guard, cells, offset = Guard(process.pid), 0, 0
    try:
        while True:
            with suppress(subprocess.TimeoutExpired):
                return process.wait(_POLL_SECONDS)
            with suppress(InputError, OSError):  # it may not have begun to store them
                if not cells:
                    progress.begin(cells := Store.open(out).manifest.cells)
                with (out / CELLS).open("rb") as file:
                    file.seek(offset)
                    offset += len(more := file.read())
                for _ in range(more.count(b"\n")):
                    progress.advance("")
    finally:
        guard.dismiss()
        process.kill()
        process.wait()
