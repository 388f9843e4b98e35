"""The tables that a run's spec lists, made in one pass over its records."""

from collections.abc import Iterable
from itertools import count
from typing import Any

from pfbench.errors import InputError, unknown
from pfbench.report.averaging import Averaging
from pfbench.report.cell_tables import CellTables
from pfbench.report.summary import summary_table
from pfbench.report.table import Table
from pfbench.report.tally import Tally
from pfbench.report.trace_tables import trace_table
from pfbench.report.unsolvable import Unsolvable
from pfbench.runs.manifest import default_tables
from pfbench.runs.record import Record, SeenCells
from pfbench.runs.store import Store
from pfbench.wording import unused


class _Slice:
    """The records that one entry of the spec's `tables` selects."""

    def __init__(self, layout: dict[str, Any]) -> None:
        self.layout, self._seen = layout, SeenCells()
        self._cells, self._tally = CellTables(layout), Tally(averaging=Averaging.of(layout))
        self._names: dict[str, str] = {}
        self._traced: list[Record] = []

    def offer(self, record: Record) -> None:
        if not (record.matches(self.layout.get("where", {})) and self._seen.is_new(record)):
            return
        if self.layout.get("summary"):
            self._tally.add(record)
            self._names[record.solver.method_label] = record.solver.method
        elif self.layout.get("series"):
            self._traced += [record] if record.curves.trace else []
        else:
            self._cells.add(record)

    def tables(self, name: str, title: str, unsolvable: Unsolvable) -> Iterable[Table]:
        if self.layout.get("summary"):
            return [summary_table(self._tally, self._names, name, title, self.layout)]
        several = len(self._traced) > 1
        return [
            trace_table(f"{name}-{n}" if several else name, title, self.layout, record, unsolvable)
            for n, record in enumerate(self._traced, 1)
        ] or self._cells.tables(name, title, unsolvable)


def build_tables(store: Store, others: Iterable[Table] = ()) -> list[Table]:
    """Return the tables that the run's spec lists. Any `others` get the run's warnings too."""
    manifest, spec = store.manifest, store.manifest.spec
    layouts = spec["tables"] or default_tables(manifest.title, manifest.parts, manifest.cells)
    slices, numbers = [_Slice({"show": ["time_iterations"]} | each) for each in layouts], count()
    unsolvable = Unsolvable()
    for record in store.present(r for r, _ in zip(store.records(), numbers, strict=False)):
        unsolvable.add(record)
        for piece in slices:
            piece.offer(record)
    stored = next(numbers)
    tables = []
    given = {piece.layout.get("name", "") for piece in slices}
    # A merged run always has a title, which would otherwise stand alone over all of these.
    names_untitled = manifest.merged and sum(not each.get("title") for each in layouts) > 1
    for number, piece in enumerate(slices, 1):
        name = piece.layout.get("name") or unused(f"table{number}", given, "{}_{}")
        usual = f"{manifest.title}: {name}" if names_untitled else spec.get("title") or name
        title = piece.layout.get("title") or usual
        for table in piece.tables(name, title, unsolvable):
            if table.name != name:  # one of several, whose number may clash with a given name
                table.name = unused(table.name, given, "{}_{}")
            table.family, table.latex = name, spec.get("latex", {})
            given.add(table.name)
            tables.append(table)
    warnings = list(store.manifest.warnings)
    if stored < (planned := store.manifest.cells):
        state = "The store is cut short" if store.finished else "Unfinished run"
        warnings.append(f"{state}: {stored} of {planned} cells are stored.")
    for table in (*tables, *others):
        table.notes += warnings
    return tables


def chosen_tables(store: Store, tables: list[Table], name: str | None) -> list[Table]:
    """A run's tables, or only those called `name`."""
    if not tables:
        raise InputError(f"{store.path}: the run has no finished cells")
    if not (chosen := [table for table in tables if name in (None, table.name, table.family)]):
        raise InputError(f"{store.path}: {unknown('table', name, [t.name for t in tables])}")
    return chosen
