"""Gives each cell a record, measuring no more than is needed.

There is one rule: a record serves every cell that has its content key. That is how an interrupted
run resumes, how a finished one is extended, and how parts share a cell. A cell that could not be
run is tried again, since its tool may have been installed.
"""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

import numpy as np

from pfbench.bench.cells import Cell, Plan
from pfbench.bench.files_read import FileCheck
from pfbench.bench.keys import surroundings
from pfbench.runs.align import content_key
from pfbench.runs.record import Record
from pfbench.runs.store import Store
from pfbench.spec.description import digest


class CellIndex:
    """Finds the cells of a plan by their content keys. It takes 16 bytes for each."""

    def __init__(self, plan: Plan, versions: dict[str, str]) -> None:
        """With an earlier run's library `versions`, the keys are those that it gave its cells."""
        self.plan, around = plan, surroundings(versions)
        keys = (int(content_key(cell.description, around), 16) for cell in plan)
        self._keys = np.fromiter(keys, np.uint64, len(plan))
        self._by_key = np.argsort(self._keys, kind="stable")
        self._files = FileCheck(plan.experiment.path.parent)

    def key_of(self, number: int) -> str:
        return f"{self._keys[number]:016x}"

    def key_of_run(self) -> str:
        """Equal for two runs if every cell has the same number, labels and key in both."""
        return digest(self._keys.tobytes(), self.plan.experiment.resolved()["parts"])

    def is_current(self, record: Record, run: Store) -> bool:
        """Whether the files that its plug-in read still hold what they held then."""
        return self._files.unchanged(record.provenance.files_read, run.manifest.inputs)

    def twins(self, key: str) -> dict[Hashable, list[Cell]]:
        """The cells that have this key, by their identity.

        One method under two labels is measured twice, since a user who lists it so wants that.
        """
        value = np.uint64(int(key, 16))
        first, end = (
            self._keys.searchsorted(value, side, self._by_key) for side in ("left", "right")
        )
        found: dict[Hashable, list[Cell]] = {}
        for cell in map(self.plan.cell, self._by_key[first:end].tolist()):
            found.setdefault(cell.description.identity, []).append(cell)
        return found

    def repeats(self) -> Iterable[int]:
        """The cells that an earlier part has too."""
        ordered = self._keys[self._by_key]
        for key in np.unique(ordered[1:][ordered[1:] == ordered[:-1]]).tolist():
            for cells in self.twins(f"{key:x}").values():
                yield from (cell.number for cell in cells[1:])


class Ledger:
    """Knows which cells have a record, and stores a record under each cell that it serves."""

    def __init__(
        self, index: CellIndex, stored: Iterable[Record], store: Callable[[Record], None]
    ) -> None:
        self._index, self._store = index, store
        self.done = bytearray(len(index.plan))
        shared = []
        for record in (record for record in stored if record.was_run):
            self.done[record.cell] = True
            if record.provenance.shared_as is not None:
                shared.append(record)
        for record in shared:  # an interruption may have come between the parts that share it
            self.enter(record)

    def enter(self, record: Record) -> None:
        """Store a record of this run."""
        self._fill(record, self._index.twins(self._index.key_of(record.cell)))

    def take_over(self, record: Record, run: Store, index: CellIndex) -> bool:
        """Store an earlier run's record if it still serves, and return whether it does.

        `index` has the keys that the cells would have had in that run.
        """
        twins = index.twins(record.provenance.key)
        return index.is_current(record, run) and self._fill(record, twins)

    def _fill(self, record: Record, twins: dict[Hashable, list[Cell]]) -> bool:
        """If no cell has the record's labels too, it serves the first open one, as renamed."""
        renamed = (cells for cells in twins.values() if not self.done[cells[0].number])
        cells = twins.get(record.description.identity) or next(renamed, [])
        for cell in cells:
            if not self.done[cell.number]:
                placed = replace(
                    record, cell=cell.number, part=cell.part, description=cell.description
                )
                placed.provenance = replace(
                    record.provenance,
                    key=self._index.key_of(cell.number),
                    shared_as=cells[0].number if len(cells) > 1 else None,
                )
                self._store(placed)
                self.done[cell.number] = True
        return bool(cells)

    def needing_no_solve(self) -> bytearray:
        skipped = self.done.copy()
        for number in self._index.repeats():
            skipped[number] = True
        return skipped
