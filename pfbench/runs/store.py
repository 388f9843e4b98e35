"""A run's folder: `run.json` describes it, and `cells.jsonl` gains a line as each cell finishes."""

import json
import re
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pydantic import ValidationError

from pfbench.errors import InputError
from pfbench.runs.manifest import FORMAT_VERSION, Manifest
from pfbench.runs.migration import migrated_store
from pfbench.runs.record import Record
from pfbench.runs.stored_form import Line, from_line
from pfbench.spec.base import explained

MANIFEST, CELLS = "run.json", "cells.jsonl"
MERGED_RUNS, CONFLICTS = "merged_runs", "conflicts.csv"
"""The folder in which a merged run keeps the runs that it was made from, and a file in that."""
_CELL_NUMBER = re.compile(rb'[{,] ?"cell": ?(\d+)')


def _as_stored(records: Iterable[Record]) -> Iterable[Record]:
    return records


@dataclass(frozen=True)
class Store:
    """Read access to a stored run, finished or not."""

    path: Path
    manifest: Manifest
    migrated: Callable[[Line], Line] = lambda line: line
    present: Callable[[Iterable[Record]], Iterable[Record]] = _as_stored
    """Gives the records as tables show them. An edited spec may relabel or drop some."""

    @classmethod
    def open(cls, path: Path) -> "Store":
        file = path / MANIFEST
        try:
            written = json.loads(file.read_text(encoding="utf-8"))
        except (FileNotFoundError, NotADirectoryError):
            raise InputError(f"{path}: not a pfbench run: it has no {MANIFEST}") from None
        except (OSError, ValueError, RecursionError) as error:
            raise InputError(f"{file}: cannot be read: {error}") from None
        version = written.get("format") if isinstance(written, dict) else None
        if not isinstance(version, int) or version < 1:
            raise InputError(f"{file}: not the description of a pfbench run")
        if version > FORMAT_VERSION:
            raise InputError(f"{file}: format {version} needs a newer pfbench")
        try:
            manifest, migrated = migrated_store(written, path / MERGED_RUNS)
            return cls(path, Manifest.model_validate(manifest), migrated)
        except ValidationError as error:
            raise damaged(file, error) from None
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise InputError(f"{file}: damaged: {error!r}") from None

    @property
    def finished(self) -> bool:
        return bool(self.manifest.finished)

    def records(self) -> Iterator[Record]:
        """Yield the records in the order of their cells, without a last line that was cut short."""
        file = self.path / CELLS
        if not self.finished and not file.exists():
            return
        try:
            with file.open("rb") as lines:
                for offset in self._offsets(lines):
                    if offset >= 0:
                        yield self._record_at(lines, offset)
        except OSError as error:
            raise InputError(f"{file}: cannot be read: {error.strerror}") from None

    def shown_records(self) -> Iterator[Record]:
        return iter(self.present(self.records()))

    @contextmanager
    def reading(self) -> Iterator[Callable[[int], Record]]:
        """Give a function that reads the record of any stored cell, by the cell's number."""
        with (self.path / CELLS).open("rb") as lines:
            offsets = self._offsets(lines)
            yield lambda cell: self._record_at(lines, offsets[cell])

    def _record_at(self, lines: BinaryIO, offset: int) -> Record:
        lines.seek(offset)
        try:
            return from_line(self.migrated(json.loads(lines.readline())))
        except ValidationError as error:
            location, cause = next(explained(error))
            raise _damaged(lines, offset, ": ".join([*map(str, location[:1]), cause])) from None
        except KeyError as error:
            raise _damaged(lines, offset, f"{error} is missing") from None
        except (ValueError, TypeError, AttributeError, StopIteration) as error:
            raise _damaged(lines, offset, str(error).partition("\n")[0]) from None

    def _offsets(self, lines: BinaryIO) -> "array[int]":
        """Where each cell's line starts, or −1. The records are not held in memory for this."""
        offsets = array("q", [-1]) * self.manifest.cells
        offset = 0
        for line in lines:
            if line.endswith(b"\n") or (self.finished and _is_whole(line)):
                found = _CELL_NUMBER.search(line)
                if not found or int(found[1]) >= len(offsets):
                    raise _damaged(lines, offset, "it names no cell of this run")
                offsets[int(found[1])] = offset
            offset += len(line)
        return offsets


def damaged(file: Path, error: ValidationError, *within: str) -> InputError:
    """Return the error for a manifest that pydantic has refused."""
    location, cause = next(explained(error))
    place = ".".join(map(str, (*within, *location)))
    return InputError(f"{file}: damaged: {place}{': ' * bool(place)}{cause}")


def _is_whole(line: bytes) -> bool:
    try:
        return bool(json.loads(line))
    except ValueError:
        return False


def _damaged(lines: BinaryIO, offset: int, cause: str) -> InputError:
    lines.seek(0)
    number = lines.read(offset).count(b"\n") + 1
    return InputError(f"{lines.name}, line {number}: damaged record: {cause}")
