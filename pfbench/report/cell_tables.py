"""Lays cells out in rows and columns. Conditions are never averaged: they split a table in two."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pfbench.report.averaging import Averaging
from pfbench.report.dimensions import HEADINGS, base_label
from pfbench.report.entries import Entry, Speedup, best_entries, entry_for
from pfbench.report.legend import footnotes_for, legend_of, own_note
from pfbench.report.quantities import OF_THE_CASE, quantity_of
from pfbench.report.table import Table
from pfbench.report.unsolvable import Unsolvable
from pfbench.report.variants import family_labels, value_in_words
from pfbench.runs.manifest import MOST_COLUMNS, MOST_ENTRIES
from pfbench.runs.record import Record
from pfbench.spec.description import (
    DIMENSIONS,
    OPTION,
    Dimension,
    SolverDescription,
    remarkable,
)
from pfbench.wording import listed

Labels = tuple[str, ...]
"""A cell's value along each axis: those of `DIMENSIONS`, and then any options."""
Cells = dict[Labels, list[Entry]]
"""Each cell's entries, one for each quantity that is shown."""

_METHOD = DIMENSIONS.index("method")
_NO_SUCH_OPTION = "–"
_MOST_COMPARED = 12


class CellTables:
    """Gathers the cells of one entry of the spec's `tables`, and makes its table or tables."""

    def __init__(self, layout: dict[str, Any]) -> None:
        self._layout, self._averaging = layout, Averaging.of(layout)
        asked = (*layout.get("rows", ()), *layout.get("columns", ()))
        self._options = {a: a.removeprefix(OPTION) for a in asked if a not in DIMENSIONS}
        """For each axis that is an option of the methods, that option's name."""
        self._axes: list[str] = [*DIMENSIONS, *self._options]
        self._gathered: Cells = {}
        self._solvers: dict[Labels, SolverDescription] = {}
        self._overflowed = False

    def add(self, record: Record) -> None:
        if (labels := tuple(record.description.labels.values())) not in self._gathered:
            if len(self._gathered) == MOST_ENTRIES:
                self._overflowed = True
                return
            marks_noise = self._layout.get("noise") is not False
            self._gathered[labels] = [
                entry_for(name, self._averaging, marks_noise) for name in self._layout["show"]
            ]
            self._solvers[labels] = record.solver
        for entry in self._gathered[labels]:
            entry.add(record)

    def tables(self, name: str, title: str, unsolvable: Unsolvable) -> Iterator[Table]:
        if self._overflowed:
            why = (
                f"Over {MOST_ENTRIES} entries are too many to print; see runs.csv, or use `where`."
            )
            yield Table(name, title, [], [], [why])
            return
        layout, (cells, aside) = self._layout, self._placed()
        base = self._set_bases() if "speedup" in layout["show"] else None
        rivals = self._rivals(cells) if layout.get("bold") else []
        best = {entry for group in rivals for entry in best_entries(group)}
        sizes = {axis: len(self._distinct(cells, [axis])) for axis in self._axes}
        rows, columns = _down_and_across(layout, sizes)
        headed = [axis for axis in columns if sizes[axis] > 1 or len(layout["show"]) == 1]
        splitting = [axis for axis in self._axes if sizes[axis] > 1 and axis not in rows + columns]
        load_by_case = (
            "loading" in splitting
            and "case" in rows + columns
            and len(self._distinct(cells, ["case", "loading"])) == sizes["case"]
        )
        unheaded = [axis for axis in self._axes if axis not in rows + headed + splitting]
        if load_by_case:  # No place is taken twice, and the legend gives each case's load.
            splitting.remove("loading")
        parts: dict[Labels, Cells] = {}
        for at, entries in cells.items():
            parts.setdefault(self._pick(at, splitting), {})[at] = entries
        for number, (condition, part) in enumerate(parts.items(), 1):
            table = self._table(part, rows, headed, best)
            table.name = f"{name}-{number}" if splitting else name
            table.title = f"{title} ({', '.join(condition)})" if splitting else title
            conditions = self._conditions(next(iter(part)), unheaded)
            conditions += self._loads_of_cases(part) if load_by_case else []
            beside = self._beside(aside, part)
            shown = part | beside if len(beside) <= _MOST_COMPARED else part
            entries = [entry for several in shown.values() for entry in several]
            shows_runs = not set(layout["show"]) <= OF_THE_CASE.keys()
            table.notes = [
                *legend_of(layout, entries, conditions, base),
                *unsolvable.notes(map(_by_dimension, part) if shows_runs else ()),
                *self._comparison(beside, [axis for axis in rows + columns if sizes[axis] > 1]),
                *footnotes_for(layout, entries),
                *own_note(layout),
            ]
            yield table

    def _placed(self) -> tuple[Cells, Cells]:
        """The cells by their places, and those of the methods that have no place on these axes.

        Where options are axes, a method's label leaves them out. Unless the methods are an axis
        too, one that was not swept would get a table of a single entry, and so is set aside.
        """
        if not self._options:
            return self._gathered, {}
        solvers = {solver.method_label: solver for solver in self._solvers.values()}
        families = family_labels(solvers.values(), self._options.values())
        variants = Counter(families.values())
        axes = *self._layout["rows"], *self._layout["columns"]
        keeps_all = "method" in axes or max(variants.values(), default=0) < 2
        placed: Cells = {}
        aside: Cells = {}
        for at, entries in self._gathered.items():
            family, own = families[at[_METHOD]], self._solvers[at].options
            values = (
                value_in_words(own[key]) if key in own else _NO_SUCH_OPTION
                for key in self._options.values()
            )
            if keeps_all or variants[family] > 1:
                placed[*at[:_METHOD], family, *at[_METHOD + 1 :], *values] = entries
            else:
                aside[at] = entries
        return placed, aside

    def _table(self, cells: Cells, rows: list[str], columns: list[str], best: set[Entry]) -> Table:
        shown = self._layout["show"]
        captions = [(quantity_of(name, self._averaging).caption,) for name in shown]
        grid = {
            (self._pick(at, rows), (*self._worded(at, columns), *caption)): entry
            for at, entries in cells.items()
            for caption, entry in zip(captions if len(shown) > 1 else [()], entries, strict=True)
        }
        downs = self._distinct(cells, rows)
        groups = self._groups(list(dict.fromkeys(heading for _, heading in grid)), columns)
        order = list(dict.fromkeys(groups.values()))
        across = sorted(groups, key=lambda heading: order.index(groups[heading]))
        row_of, column_of = ({key: k for k, key in enumerate(keys)} for keys in (downs, across))
        placed = {(row_of[down], 1 + column_of[c]): entry for (down, c), entry in grid.items()}
        corner = ", ".join(self._options.get(axis) or HEADINGS[axis] for axis in rows)
        return Table(
            name="",
            title="",
            header=[corner, *map(", ".join, across)],
            rows=[
                [", ".join(down), *(str(grid.get((down, column), "")) for column in across)]
                for down in downs
            ],
            notes=[],
            bold={place for place, entry in placed.items() if entry in best},
            info={place: entry.info() for place, entry in placed.items()},
            groups=["", *map(groups.__getitem__, across)] if any(order) else [],
        )

    def _groups(self, headings: list[Labels], columns: list[str]) -> dict[Labels, str]:
        """Each heading's group: its labels as far as the first that varies, but never its last."""
        if not headings or len(headings[0]) < 2:
            option = self._options.get(columns[0], "") if columns else ""
            return {h: option if h[0].startswith(f"{option}=") else "" for h in headings}
        varies = [len(set(labels)) > 1 for labels in zip(*headings, strict=True)]
        length = min([*varies, True].index(True) + 1, len(varies) - 1)
        return {heading: ", ".join(heading[:length]) for heading in headings}

    def _conditions(self, at: Labels, axes: list[str]) -> list[str]:
        fixed = {name: label for name, label in _by_dimension(at).items() if name in axes}
        return [*remarkable(fixed), *self._worded(at, [a for a in axes if a in self._options])]

    def _loads_of_cases(self, cells: Cells) -> list[str]:
        cases: dict[str, list[str]] = {}
        for case, load in self._distinct(cells, ["case", "loading"]):
            cases.setdefault(load, []).extend([case] if remarkable({"loading": load}) else [])
        return [f"{listed(own, len(own))} at {load}" for load, own in cases.items() if own]

    def _beside(self, aside: Cells, cells: Cells) -> Cells:
        """Those of the cells set aside that are of the same problems as these."""
        problems = set(map(_problem, cells))
        return {at: entries for at, entries in aside.items() if _problem(at) in problems}

    def _comparison(self, beside: Cells, varying: list[str]) -> list[str]:
        if len(beside) > _MOST_COMPARED:
            methods = listed(dict.fromkeys(at[_METHOD] for at in beside))
            return [
                f"Left out, as not swept over {' or '.join(self._options.values())}: {methods}."
            ]
        figures = []
        for at, entries in beside.items():
            problem = ", ".join(self._pick(at, [axis for axis in varying if axis in DIMENSIONS]))
            who = f"{at[_METHOD]} on {problem}" if problem else at[_METHOD]
            figures.append(f"{who}: {', '.join(map(str, entries))}")
        return [f"For comparison, {'; '.join(figures)}."] if figures else []

    def _rivals(self, cells: Cells) -> list[list[Entry]]:
        """Group the entries that differ only in their method and its options."""
        groups: dict[tuple[Labels, int], list[Entry]] = {}
        for at, entries in cells.items():
            for position, entry in enumerate(entries):
                groups.setdefault((_problem(at), position), []).append(entry)
        return list(groups.values())

    def _set_bases(self) -> str:
        """Give each speed-up the entry that it is relative to, and return that method's label."""
        names = {solver.method_label: solver.method for solver in self._solvers.values()}
        base = base_label(names, wanted := self._layout.get("base")) or wanted
        for group in self._rivals(self._gathered):
            speedups = [entry for entry in group if isinstance(entry, Speedup)]
            for entry in speedups:
                entry.base = next((other for other in speedups if other.label == base), None)
        return base or ""

    def _pick(self, at: Labels, axes: Sequence[str]) -> Labels:
        return tuple(at[self._axes.index(axis)] for axis in axes)

    def _worded(self, at: Labels, axes: Sequence[str]) -> Iterator[str]:
        """As `_pick`, but an option's value comes with its name."""
        for axis, value in zip(axes, self._pick(at, axes), strict=True):
            if option := self._options.get(axis):
                yield f"no {option}" if value == _NO_SUCH_OPTION else f"{option}={value}"
            else:
                yield value

    def _distinct(self, cells: Iterable[Labels], axes: Sequence[str]) -> list[Labels]:
        return list(dict.fromkeys(self._pick(at, axes) for at in cells))


def _by_dimension(at: Labels) -> dict[Dimension, str]:
    return dict(zip(DIMENSIONS, at, strict=False))


def _problem(at: Labels) -> Labels:
    return *at[:_METHOD], *at[_METHOD + 1 : len(DIMENSIONS)]


def _down_and_across(layout: dict[str, Any], sizes: dict[str, int]) -> tuple[list[str], list[str]]:
    """The spec's axes, or else those that suit the sizes."""
    if "rows" in layout:
        return layout["rows"], layout["columns"]
    if sizes["case"] > max(MOST_COLUMNS, sizes["method"]):
        return ["case"], ["method"]
    varying: list[str] = [d for d in DIMENSIONS if d != "method" and sizes[d] > 1]
    return ["method"], varying[:1] if sizes["case"] == 1 and varying else ["case"]
