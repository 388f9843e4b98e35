"""Mistakes that lie between the entries of a spec, each of which is valid by itself."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import asdict
from itertools import combinations
from typing import Any

from pfbench.errors import unknown
from pfbench.files.yaml_file import Location
from pfbench.spec.description import DIMENSIONS, OPTION, CellDescription, Dimension
from pfbench.spec.outputs import Layout, Selection, TableEntry, Where
from pfbench.spec.schema import LIST_KEYS, ListEntry, Part, Spec

Mistakes = Iterator[tuple[Location, str]]
Entries = dict[Dimension, list[ListEntry]]
Columns = dict[str, list[Any]]
"""For one part: the values of each column that `where` can name, and its `measure`."""


def inconsistencies(spec: Spec) -> Mistakes:
    parts = spec.resolved_parts()
    entries = [part.entries() for part in parts]
    yield from _repeated_names("parts", [part.name for part in spec.parts])
    yield from _ambiguous_labels(spec, parts, entries)
    yield from _repeated_cells(spec, parts, entries)
    for index, part in enumerate(parts):
        yield from _files_without_the_planted_buses(spec, index, part)
        if part.scenarios and part.budget:
            yield (
                spec.location(index, "scenarios", 0),
                "a batch has no `work`, so it takes no `budget`",
            )
        elif part.scenarios and {*part.measure} - {"voltages"}:
            yield spec.location(index, "scenarios", 0), "a batch takes no `measure` but `voltages`"
        elif part.scenarios and part.measure and any(q.enforce for q in part.q_limits):
            cause = "a data set holds solutions without Q limits, so it takes no `q_limits`"
            yield spec.location(index, "scenarios", 0), cause
    present = column_values(
        (part.name, entry.cell)
        for part, lists in zip(parts, entries, strict=True)
        for each in lists.values()
        for entry in each
    )
    yield from layout_mistakes(spec, present)


def _files_without_the_planted_buses(spec: Spec, index: int, part: Part) -> Mistakes:
    if any(change.planted and change.planted.adds_buses for change in part.changes or ()):
        cause = "this file is for the case's own buses, and `planted` adds others"
        files = {
            "starts": [start.file for start in part.starts],
            "scenarios": [batch.file for batch in part.scenarios or ()],
        }
        for key, names in files.items():
            yield from (
                (spec.location(index, key, k), cause) for k, name in enumerate(names) if name
            )


def layout_mistakes(layout: Layout, present: list[Columns]) -> Mistakes:
    yield from _repeated_names("tables", [table.name for table in layout.tables])
    yield from _repeated_names("figures", [figure.name or figure.kind for figure in layout.figures])
    yield from _empty_selections("tables", [table.where for table in layout.tables], present)
    yield from _empty_selections("figures", [figure.where for figure in layout.figures], present)
    measured, methods = (
        [v for part in present for v in part[key]] for key in ("measure", "method")
    )
    for position, table in enumerate(layout.tables):
        if table.series and not {"trace", "matrices"} & set(measured):
            yield ("tables", position, "series"), "this table needs `measure: [trace]`"
        yield from _unknown_axes(table, position, present)
        if table.base and table.base not in methods:
            yield (
                ("tables", position, "base"),
                unknown("method", table.base, dict.fromkeys(methods)),
            )
    for position, figure in enumerate(layout.figures):
        if figure.kind == "phases" and "phases" not in measured:
            yield ("figures", position), "this figure needs `measure: [phases]`"


def _repeated_names(key: str, names: list[Any]) -> Mistakes:
    for position, name in enumerate(names):
        if name and name in names[:position]:
            yield (key, position, "name"), f"{name!r} is used twice"


def _ambiguous_labels(spec: Spec, parts: list[Part], entries: list[Entries]) -> Mistakes:
    """Find any label that stands for two things. Tables tell cells apart by their labels."""
    meanings: dict[tuple[str, str, str], Any] = {}
    mistakes: dict[Location, str] = {}
    for index, (part, lists) in enumerate(zip(parts, entries, strict=True)):
        for dimension, key in LIST_KEYS.items():
            for position, entry, of_case, meaning in _meanings(part, dimension, lists[dimension]):
                if meanings.setdefault((key, of_case, entry.label), meaning) != meaning:
                    which = of_case if dimension == "start" else ""
                    cause = f"two different {key}{which} are shown as {entry.label!r}"
                    if dimension in ("case", "method"):
                        cause += "; give one its own label"
                    mistakes.setdefault(spec.location(index, key, position), cause)
    yield from mistakes.items()


def _meanings(
    part: Part, dimension: Dimension, entries: list[ListEntry]
) -> Iterator[tuple[int, ListEntry, str, Any]]:
    """What each label stands for, in the whole spec or else on one case.

    Under one label, each case may have a start of its own, and its own options for one method.
    """
    for position, entry in enumerate(entries):
        if dimension == "case":
            yield position, entry, "", part.cases[position].name
        elif dimension == "method":
            yield position, entry, "", (entry.cell.solver.method, entry.cell.solver.file)
        elif dimension != "start":
            yield position, entry, "", entry.value
        for case in part.cases if dimension in ("method", "start") else ():
            yield position, entry, f" of {case.name}", entry.value


def _repeated_cells(spec: Spec, parts: list[Part], entries: list[Entries]) -> Mistakes:
    values = [{d: [entry.value for entry in lists[d]] for d in LIST_KEYS} for lists in entries]
    for index, lists in enumerate(values):
        for dimension, key in LIST_KEYS.items():
            first_seen: dict[Hashable, int] = {}
            for position, value in enumerate(lists[dimension]):
                if first_seen.setdefault(value, position) != position:
                    yield spec.location(index, key, position), "this repeats an earlier entry"
    procedures = [asdict(part.procedure) | {"measure": ()} for part in parts]  # that is pooled
    for (first, one), (second, other) in combinations(enumerate(procedures), 2):
        if one == other:
            continue
        keys_apart = [key for key in one if one[key] != other[key]]
        if all(set(values[first][d]) & set(values[second][d]) for d in LIST_KEYS):
            name = parts[first].name
            cause = f"this part shares cells with part {name!r}, but not its {keys_apart[0]}"
            yield ("parts", second), cause


def _options_in(parts: Iterable[Columns]) -> list[str]:
    columns = dict.fromkeys(column for part in parts for column in part)
    return [column.removeprefix(OPTION) for column in columns if column.startswith(OPTION)]


def _unknown_axes(table: TableEntry, position: int, present: list[Columns]) -> Mistakes:
    where = table.where.as_columns()
    options = _options_in([part for part in present if _selects(where, part)] or present)
    for key, axes in (("rows", table.rows), ("columns", table.columns)):
        for axis in axes:
            if axis in DIMENSIONS or (name := axis.removeprefix(OPTION)) in options:
                continue
            cause = unknown("dimension or option", name, [*DIMENSIONS, *options])
            if name in _options_in(present):
                cause = f"no method that `where` selects has the option {name!r}"
            yield ("tables", position, key), cause


def _selects(where: Columns, part: Columns) -> bool:
    return all(set(values) & set(part.get(column, ())) for column, values in where.items())


def _empty_selections(key: str, selections: list[Selection], present: list[Columns]) -> Mistakes:
    for position, selection in enumerate(selections):
        where, missing = selection.as_columns(), False
        for column, wanted in where.items():
            place = key, position, "where", (name := column.removeprefix(OPTION))
            known = list(dict.fromkeys(v for part in present for v in part.get(column, ())))
            if column != name and not known:
                missing = True
                yield place, unknown("key", name, [*Where.model_fields, *_options_in(present)])
                continue
            for value in wanted:
                if value not in known:
                    missing = True
                    choices = [str(choice) for choice in known if choice is not None]
                    yield place, unknown(name, value, choices)
        if not missing and not any(_selects(where, part) for part in present):
            yield (key, position, "where"), "no cell meets all of these conditions"


def column_values(cells: Iterable[tuple[str, CellDescription]]) -> list[Columns]:
    """What `where` and the other keys of a layout can ask for, in each part of these cells."""
    parts: dict[str, dict[str, dict[Any, None]]] = defaultdict(lambda: defaultdict(dict))
    for part, cell in cells:
        values = parts[part]
        for column in (*Where.model_fields, *(OPTION + name for name in cell.solver.options)):
            values[column] |= dict.fromkeys([part] if column == "part" else cell.answers_to(column))
        values["measure"] |= dict.fromkeys(cell.procedure.measure)
    return [{column: list(found) for column, found in own.items()} for own in parts.values()]
