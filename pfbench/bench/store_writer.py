"""Writes a run into its folder without ever overwriting an earlier one."""

import json
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from types import TracebackType
from typing import Any, Self

from pfbench.bench.record import Record
from pfbench.bench.store import CELLS, FORMAT_VERSION, MANIFEST, Store
from pfbench.errors import InputError

# Everything in the folder that belongs to the run. The manifest is last, as it is moved last.
OWNED = (CELLS, "runs.csv", "resolved_spec.yaml", "tables.md", "tables", "figures", MANIFEST)
PREVIOUS = "previous"


class StoreWriter:
    def __init__(self, path: Path, description: dict[str, Any]) -> None:
        self._path = path
        self._manifest = {"format": FORMAT_VERSION, "started": _now(), "finished": None}
        self._manifest |= description
        try:
            path.mkdir(parents=True, exist_ok=True)
            self.moved_to = _make_room(path)
            self._write_manifest()
            self._cells = (path / CELLS).open("ab")
        except OSError as error:
            raise InputError(f"{path}: cannot write results here: {error.strerror}") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        self._cells.close()

    def add(self, record: Record) -> None:
        line = json.dumps(vars(record), separators=(",", ":"), allow_nan=False)
        self._cells.write(line.encode() + b"\n")
        self._cells.flush()

    def finish(self) -> Store:
        self._manifest["finished"] = _now()
        self._write_manifest()
        return Store(self._path, self._manifest)

    def _write_manifest(self) -> None:
        draft = self._path / f".{MANIFEST}.part"
        draft.write_text(json.dumps(self._manifest, indent=1) + "\n", encoding="utf-8")
        draft.replace(self._path / MANIFEST)


def _make_room(path: Path) -> Path | None:
    """Move an earlier run under `previous/`, and return where it went."""
    present = [name for name in OWNED if (path / name).exists()]
    if not present:
        return None
    if MANIFEST not in present:
        raise InputError(
            f"{path}: its {present[0]} is not from a pfbench run and would be overwritten; "
            "choose another folder"
        )
    Store.open(path)
    shelf = next(p for n in count(1) if not (p := path / PREVIOUS / str(n)).exists())
    shelf.mkdir(parents=True)
    for name in present:
        (path / name).rename(shelf / name)
    return shelf


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
