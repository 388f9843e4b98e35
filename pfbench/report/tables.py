"""Lays stored records out as tables. Conditions are never averaged: they split a table in two."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pfbench.errors import InputError, unknown
from pfbench.report.dimensions import HEADINGS, base_label
from pfbench.report.entries import Entry, Speedup, entry_for
from pfbench.report.marks import BATCH_NOTE, FOOTNOTES
from pfbench.report.quantities import OF_THE_CASE, QUANTITIES
from pfbench.report.summary import summary_table
from pfbench.report.table import Table
from pfbench.report.tally import Tally
from pfbench.report.trace_tables import trace_table
from pfbench.runs.manifest import MOST_COLUMNS, MOST_ENTRIES, default_tables
from pfbench.runs.record import Record, SeenCells
from pfbench.runs.store import Store
from pfbench.spec.description import DIMENSIONS, Dimension, remarkable
from pfbench.wording import unused

Labels = tuple[str, ...]
"""A cell's value in each of `DIMENSIONS`."""


@dataclass
class _Slice:
    """The records that one entry of the spec's `tables` selects."""

    layout: dict[str, Any]
    entries: dict[Labels, list[Entry]] = field(default_factory=dict)

    traced: list[Record] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    names: dict[str, str] = field(default_factory=dict)
    overflowed: bool = False
    seen: SeenCells = field(default_factory=SeenCells)

    def offer(self, record: Record, labels: Labels) -> None:
        if not (record.matches(self.layout.get("where", {})) and self.seen.is_new(record)):
            return
        if self.layout.get("summary"):
            self.tally.add(record)
            self.names[record.solver.method_label] = record.solver.method
        elif self.layout.get("series"):
            self.traced += [record] if record.curves.trace else []
        else:
            if labels not in self.entries:
                if len(self.entries) == MOST_ENTRIES:
                    self.overflowed = True
                    return
                self.entries[labels] = [entry_for(quantity) for quantity in self.layout["show"]]
            for entry in self.entries[labels]:
                entry.add(record)


def build_tables(store: Store, others: Iterable[Table] = ()) -> list[Table]:
    """Return the tables that the run's spec lists. Any `others` get the run's warnings too."""
    manifest, spec = store.manifest, store.manifest.spec
    layouts = spec["tables"] or default_tables(manifest.title, manifest.parts, manifest.cells)
    slices, numbers = [_Slice({"show": ["time_iterations"]} | each) for each in layouts], count()
    for record in store.present(r for r, _ in zip(store.records(), numbers, strict=False)):
        labels = tuple(record.description.labels.values())
        for piece in slices:
            piece.offer(record, labels)
    stored = next(numbers)
    tables = []
    given = {piece.layout.get("name", "") for piece in slices}
    for number, piece in enumerate(slices, 1):
        name = piece.layout.get("name") or unused(f"table{number}", given, "{}_{}")
        for table in _tables_of(piece, name, store):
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


def _tables_of(piece: _Slice, name: str, store: Store) -> list[Table]:
    title = piece.layout.get("title") or store.manifest.spec.get("title") or name
    if piece.layout.get("summary"):
        return [summary_table(piece.tally, piece.names, name, title, piece.layout)]
    if piece.traced:
        several = len(piece.traced) > 1
        return [
            trace_table(f"{name}-{number}" if several else name, title, piece.layout, record)
            for number, record in enumerate(piece.traced, 1)
        ]
    if piece.overflowed:
        why = f"Over {MOST_ENTRIES} entries are too many to print; see runs.csv, or use `where`."
        return [Table(name, title, [], [], [why])]
    cells = list(piece.entries)
    sizes = {dimension: len(_distinct(cells, [dimension])) for dimension in DIMENSIONS}
    rows, columns = _axes(piece.layout, sizes)
    splitting = [d for d in DIMENSIONS if sizes[d] > 1 and d not in rows + columns]
    groups: dict[Labels, dict[Labels, list[Entry]]] = {}
    for labels in cells:
        groups.setdefault(_pick(labels, splitting), {})[labels] = piece.entries[labels]

    rivals = _rivals(piece.entries)
    base = (
        _set_bases(rivals, piece.layout.get("base")) if "speedup" in piece.layout["show"] else None
    )
    best = (
        {entry for group in rivals for entry in best_entries(group)}
        if piece.layout.get("bold")
        else set()
    )

    tables = []
    for number, (condition, entries) in enumerate(groups.items(), 1):
        grid = {
            (_pick(at, rows), heading): entry
            for at, several in entries.items()
            for heading, entry in zip(_headings(at, columns, piece, sizes), several, strict=True)
        }
        downs = _distinct(entries, rows)
        across = list(dict.fromkeys(heading for _, heading in grid))
        row_of, column_of = ({key: k for k, key in enumerate(keys)} for keys in (downs, across))
        placed = {(row_of[down], 1 + column_of[c]): entry for (down, c), entry in grid.items()}
        headed = [d for d in columns if sizes[d] > 1 or len(piece.layout["show"]) == 1]
        fixed = [d for d in DIMENSIONS if d not in rows + headed + splitting]
        tables.append(
            Table(
                name=f"{name}-{number}" if splitting else name,
                title=f"{title} ({', '.join(condition)})" if splitting else title,
                header=[", ".join(HEADINGS[d] for d in rows), *map(", ".join, across)],
                rows=[
                    [", ".join(down), *(str(grid.get((down, column), "")) for column in across)]
                    for down in downs
                ],
                notes=_notes(piece.layout, entries, fixed, base),
                bold={place for place, entry in placed.items() if entry in best},
                info={place: entry.info() for place, entry in placed.items()},
            )
        )
    return tables


def _rivals(entries: dict[Labels, list[Entry]]) -> list[list[Entry]]:
    """Group the entries that differ only in their method."""
    groups: dict[tuple[Labels, int], list[Entry]] = {}
    for labels, several in entries.items():
        for position, entry in enumerate(several):
            problem = _pick(labels, [name for name in DIMENSIONS if name != "method"])
            groups.setdefault((problem, position), []).append(entry)
    return list(groups.values())


def _set_bases(rivals: list[list[Entry]], wanted: str | None) -> str:
    """Give each speed-up the entry that it is relative to, and return that method's label."""
    base = base_label({e.label: e.method for group in rivals for e in group}, wanted) or wanted
    for group in rivals:
        speedups = [entry for entry in group if isinstance(entry, Speedup)]
        for entry in speedups:
            entry.base = next((other for other in speedups if other.label == base), None)
    return base or ""


def best_entries(group: list[Entry]) -> list[Entry]:
    """The best entry, with those that it does not clearly beat. Noise alone makes no winner."""
    merits = {entry: merit for entry in group if (merit := entry.merit) is not None}
    if len(group) < 2 or not merits:
        return []
    top = max(merits, key=merits.__getitem__)
    tied = [entry for entry in merits if not top.clearly_beats(entry)]
    return [] if len(tied) == len(merits) > 1 and not top.is_exact else tied


def _headings(
    at: Labels, columns: list[Dimension], piece: _Slice, sizes: dict[Dimension, int]
) -> list[Labels]:
    """The column headings for one cell: one for each quantity that the table shows."""
    if len(shown := piece.layout["show"]) == 1:
        return [_pick(at, columns)]
    varying = [dimension for dimension in columns if sizes[dimension] > 1]
    return [(*_pick(at, varying), QUANTITIES[quantity].caption) for quantity in shown]


def _axes(
    layout: dict[str, Any], sizes: dict[Dimension, int]
) -> tuple[list[Dimension], list[Dimension]]:
    """The dimensions that go down and across: the spec's, or else those that suit the sizes."""
    if "rows" in layout:
        return layout["rows"], layout["columns"]
    if sizes["case"] > max(MOST_COLUMNS, sizes["method"]):
        return ["case"], ["method"]
    varying: list[Dimension] = [d for d in DIMENSIONS if d != "method" and sizes[d] > 1]
    return ["method"], varying[:1] if sizes["case"] == 1 and varying else ["case"]


def _notes(
    layout: dict[str, Any],
    grid: dict[Labels, list[Entry]],
    fixed: list[Dimension],
    base: str | None,
) -> list[str]:
    entries = [entry for several in grid.values() for entry in several]
    shown = layout["show"]
    legend = [QUANTITIES[shown[0]].caption] if len(shown) == 1 else []
    legend += [f"{'' if legend else 'Speed-up '}relative to {base}"] if base else []
    repeats = sorted({count for entry in entries for count in entry.repeats})
    if repeats and any(QUANTITIES[quantity].samples for quantity in shown):
        counts = (
            " or ".join(map(str, repeats)) if len(repeats) < 3 else f"{repeats[0]} to {repeats[-1]}"
        )
        legend.append("1 repeat" if repeats == [1] else f"{counts} repeats")
        timers = dict.fromkeys(label for entry in entries for label in entry.self_timed)
        legend += [f"{label} reports its own time" for label in timers]
        if any(entry.parallel for entry in entries):
            legend.append("timed in parallel, so cells may have slowed each other")
    if not set(shown) <= OF_THE_CASE.keys():
        legend += remarkable(dict(zip(fixed, _pick(next(iter(grid)), fixed), strict=True)))
    notes = ["; ".join(legend) + "."] if legend else []
    if any(entry.drawn for entry in entries) and shown != ["success"]:
        notes.append("In [k/n], k of n draws reached the right solution; medians are over those.")
    if any(entry.batched for entry in entries) and {"iterations", "time_iterations"} & {*shown}:
        notes.append(BATCH_NOTE)
    if layout.get("bold") and not all(entry.is_exact for entry in entries):
        notes.append("Bold marks the best, and any too close to tell apart. If all tie, none is.")
    marks = {mark: text for entry in entries for mark, text in entry.marks.items()}
    notes += [f"{mark} {marks[mark]}" for mark in FOOTNOTES if mark in marks]
    reasons = list(dict.fromkeys(pair for entry in entries for pair in entry.reasons.items()))
    notes += [f"{word}: {reason}." for word, reason in reasons[:5]]
    if len(reasons) > 5:
        notes.append(f"{len(reasons) - 5} more such notes are under detail in runs.csv.")
    return [*notes, layout["note"].strip()] if layout.get("note") else notes


def _pick(labels: Labels, dimensions: list[Dimension]) -> Labels:
    return tuple(labels[DIMENSIONS.index(dimension)] for dimension in dimensions)


def _distinct(cells: Iterable[Labels], dimensions: list[Dimension]) -> list[Labels]:
    return list(dict.fromkeys(_pick(labels, dimensions) for labels in cells))
