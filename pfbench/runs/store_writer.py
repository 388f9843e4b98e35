"""Writes a run into its folder, resuming an unfinished one and never overwriting a finished one.

At any moment the process may be killed or the disk may fill. So records are only appended, the
manifest is replaced in one step, and each step of moving an earlier run aside can be repeated.
"""

import json
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO

from filelock import FileLock, Timeout

from pfbench.errors import InputError
from pfbench.files.atomic import replace_text
from pfbench.runs.manifest import Manifest
from pfbench.runs.record import Record
from pfbench.runs.store import CELLS, MANIFEST, MERGED_RUNS, Store
from pfbench.runs.stored_form import as_line

# Everything in the folder that belongs to the run. The store is last, as it is moved last.
OWNED = (
    "runs.csv",
    "resolved_spec.yaml",
    "tables.md",
    "tables",
    "figures",
    "datasets",
    "report.html",
    MERGED_RUNS,
    CELLS,
    MANIFEST,
)
PREVIOUS = "previous"
_MOVING, _DRAFT, _READY = f"{PREVIOUS}/.moving", ".draft", ".ready"
_SYNC_SECONDS = 5.0


class StoreWriter:
    """Appends records to a run's store. The function `writing` makes one."""

    def __init__(self, store: Store, cells: BinaryIO, earlier: Store | None) -> None:
        self.store, self._cells = store, cells
        self.earlier = earlier
        """Any other run that the folder held, now under `previous/`."""
        self._synced = time.monotonic()

    def add(self, record: Record) -> None:
        line = json.dumps(as_line(record), separators=(",", ":"), allow_nan=False).encode() + b"\n"
        while line:
            line = line[self._cells.write(line) :]
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._cells.fileno())
            self._synced = time.monotonic()

    def describe(self, **facts: Any) -> None:
        """Change these fields of the manifest."""
        self.store = replace(self.store, manifest=self.store.manifest.model_copy(update=facts))
        _write_manifest(self.store)

    def finish(self) -> None:
        os.fsync(self._cells.fileno())
        self.describe(finished=_now())


@contextmanager
def writing(
    path: Path, manifest: Manifest, goes_on: Callable[[Store], bool] = lambda found: False
) -> Iterator[StoreWriter]:
    """A run that the folder holds is appended to if `goes_on` says so, or else moved aside."""
    with locked(path):
        found, earlier = _found_in(path), None
        facts: dict[str, Any] = {"started": _now()}
        if found and goes_on(found):  # its spec may have moved, or have other tables
            facts = {
                key: getattr(found.manifest, key) for key in ("started", "extends", "warnings")
            }
            facts["resumed"] = [*found.manifest.resumed, _now()]
        elif found:
            earlier = Store.open(_move_aside(path))
        _write_manifest(store := Store(path, manifest.model_copy(update=facts)))
        with (path / CELLS).open("a+b", buffering=0) as cells:
            _drop_cut_line(cells)
            yield StoreWriter(store, cells, earlier)


@contextmanager
def drafting(path: Path, note: Callable[[str], None]) -> Iterator[Path]:
    """Give a folder to write a whole run in, which then takes the place of any run in `path`.

    Until then that run is as it was, so it may be an input of the new one.
    """
    with locked(path):
        _found_in(path)
        shutil.rmtree(draft := path / _DRAFT, ignore_errors=True)
        try:
            yield draft
            draft.rename(path / _READY)
        except OSError as error:
            error.add_note(f"{path} could not be written, and is as it was.")
            raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        if earlier := _take_in(path):
            note(f"the earlier run in this folder was moved to {earlier}")


def settle(path: Path) -> None:
    """Finish putting a drafted run in place, if that was interrupted."""
    if (path / _READY).is_dir():
        with locked(path):
            _take_in(path)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the folder's lock. The system frees it if the process dies."""
    lock = FileLock(path / ".lock")
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{path}: another run is writing here; wait, or use --out") from None
    except OSError as error:
        raise InputError(f"{path}: cannot write results here: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _take_in(path: Path) -> Path | None:
    """Move the run that is ready into its folder. Return where any earlier one went."""
    ready, earlier = path / _READY, None
    if (ready / MANIFEST).exists() and ((path / MANIFEST).exists() or (path / _MOVING).is_dir()):
        try:
            earlier = _move_aside(path)
        except InputError:
            shutil.rmtree(ready)
            raise
    for name in OWNED:
        if (ready / name).exists():
            (ready / name).rename(path / name)
    shutil.rmtree(ready)
    return earlier


def refresh(store: Store, write: Callable[[Store], None]) -> None:
    """Rewrite a finished run's derived files, unless its folder is busy or read-only."""
    with suppress(OSError), FileLock(store.path / ".lock", blocking=False):
        if Store.open(store.path).manifest.finished == store.manifest.finished is not None:
            write(store)


def _found_in(path: Path) -> Store | None:
    if (path / _READY).is_dir():
        _take_in(path)
    if (path / _MOVING).is_dir():
        _move_aside(path)
    present = [name for name in OWNED if (path / name).exists()]
    if present and MANIFEST not in present:
        raise InputError(
            f"{path}: its {present[0]} is not from a pfbench run and would be overwritten; "
            "choose another folder"
        )
    return Store.open(path) if present else None


def _move_aside(path: Path) -> Path:
    moving = path / _MOVING
    moving.mkdir(parents=True, exist_ok=True)
    for name in OWNED:
        try:
            if (path / name).exists():
                (path / name).rename(moving / name)
        except PermissionError:  # on Windows, an open file cannot be moved
            for moved in list(moving.iterdir()):
                moved.rename(path / moved.name)
            moving.rmdir()
            raise InputError(
                f"{path / name}: cannot be moved aside; close it in any other program, such as "
                "Excel, or use --out. The earlier run is as it was"
            ) from None
    return moving.rename(next(p for n in count(1) if not (p := path / PREVIOUS / str(n)).exists()))


def _drop_cut_line(cells: BinaryIO) -> None:
    end = cells.seek(0, os.SEEK_END)
    while end:
        begin = cells.seek(max(0, end - 65536))
        if (newline := cells.read(end - begin).rfind(b"\n")) >= 0:
            end = begin + newline + 1
            break
        end = begin
    cells.truncate(end)


def _write_manifest(store: Store) -> None:
    replace_text(store.path / MANIFEST, json.dumps(store.manifest.model_dump(), indent=1) + "\n")


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
