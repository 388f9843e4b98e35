"""The report of a contingency analysis, with the file's own numbers for buses and equipment."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, overload

import numpy as np

from pfbench.arrays import Integers
from pfbench.contingency.analysis import Analysis
from pfbench.contingency.lists import NOTHING
from pfbench.contingency.model import Model
from pfbench.contingency.results import OutageResults, Security

Row = dict[str, Any]
_COLUMNS = (
    *("branch", "from_bus", "to_bus", "status", "overloads", "new_overloads", "voltage_violations"),
    *("new_voltage_violations", "max_loading_pct", "vm_min", "vm_max", "delta_pi", "solved_by"),
    "iterations",
)
_GENERATOR_COLUMNS = ("generator", "generator_bus", "contingency")
_STATUS_NAMES = [status.name.lower() for status in Security]


@dataclass(frozen=True)
class SecurityReport:
    """The result of `check_contingencies`.

    Attributes:
        case: The name of the case.
        model: `ac` or `dc`.
        base: The row of the base case, that is, of the network before any change.
        contingencies: A row for each contingency, worst first. A row is a dict with the columns of
            `pfbench contingency --format csv`, and its five worst branches and buses under `worst`.
            To save memory, this sequence makes each row only when it is read.
        totals: The number of contingencies that have each status.
        with_new_violations: The number that cause a violation which the base case does not have.
        factorizations: The number of matrices that were factorised.
        notes: Remarks on the case and on the analysis.
    """

    case: str
    model: str
    base: Row = field(repr=False)
    contingencies: Sequence[Row] = field(repr=False)
    totals: dict[str, int]
    with_new_violations: int
    factorizations: int
    notes: list[str]


def report_of(
    analysis: Analysis, results: OutageResults, model: str, notes: list[str]
) -> SecurityReport:
    used = analysis.model
    generators = bool((results.contingencies >= len(used.elements)).any())
    describer, totals = _Describer(used, generators), np.bincount(results.status).tolist()
    return SecurityReport(
        case=used.network.case.name,
        model=model,
        base=next(describer.rows(analysis.base, np.zeros(1, int))),
        contingencies=_Rows(describer, results),
        totals={name: n for name, n in zip(_STATUS_NAMES, totals, strict=False) if n},
        with_new_violations=int(results.any_new.sum()),
        factorizations=used.workspace.tally.factorizations,
        notes=notes,
    )


class _Describer:
    """Turns results into rows. They have the generator columns only if `generators` is true."""

    def __init__(self, model: Model, generators: bool) -> None:
        elements, ids = model.elements, model.network.ids
        self._empty = dict.fromkeys(_COLUMNS + (_GENERATOR_COLUMNS if generators else ()))
        self._ids, self._branches = ids.tolist(), len(elements)
        # The lists below have an entry for each branch and new line, and then for each generator.
        numbers = zip(elements.rows.tolist(), elements.sign, strict=True)
        self._numbers = [row + 1 if sign < 0 else "new" for row, sign in numbers]
        units = (elements.units.rows + 1).tolist()
        self._names = [*map(str, self._numbers), *(f"G{number}" for number in units)]
        self._numbers += units
        self._from, self._to = ids[elements.ends].T.tolist()
        self._from += ids[elements.units.buses].tolist()

    def rows(self, results: OutageResults, chosen: Integers) -> Iterator[Row]:
        arrays = (
            results.contingencies,
            results.status,
            results.index_change,
            results.full_solve,
            results.by_newton,
        )
        flows = results.flows[chosen].tolist()
        voltages = None if results.voltages is None else results.voltages[chosen].tolist()
        iterations = results.iterations[chosen].tolist()
        values = zip(*(array[chosen].tolist() for array in arrays), strict=True)
        for k, (switched, status, change, full_solve, by_newton) in enumerate(values):
            row = self._named([position for position in switched if position != NOTHING])
            row["status"], row["worst"] = _STATUS_NAMES[status], []
            row["delta_pi"] = change if math.isfinite(change) else None
            solved = status in (Security.SECURE, Security.VIOLATION)
            if switched and (solved or status == Security.DIVERGED):
                short_way = "newton" if by_newton else "compensation"
                row["solved_by"] = "full solve" if full_solve else short_way
            if solved:
                row["iterations"] = None if full_solve else iterations[k]
                self._add_flows(row, flows[k])
                if voltages:
                    self._add_voltages(row, voltages[k])
            yield row

    def _named(self, positions: list[int]) -> Row:
        row = self._empty.copy()
        branches = [k for k in positions if k < self._branches]
        row["branch"] = _joined(self._numbers, branches)
        row["from_bus"], row["to_bus"] = _joined(self._from, branches), _joined(self._to, branches)
        if "generator" in row:
            units = positions[len(branches) :]
            row["generator"] = _joined(self._numbers, units)
            row["generator_bus"] = _joined(self._from, units)
            row["contingency"] = _joined(self._names, positions)
        return row

    def _add_flows(self, row: Row, found: tuple[Any, ...]) -> None:
        total, row["new_overloads"], _, places, values, _, highest = found
        row["overloads"], row["max_loading_pct"] = total, 100 * max(0.0, highest)
        for k, loading in zip(places.tolist()[:total], values.tolist(), strict=False):
            row["worst"].append({"branch": self._numbers[k], "loading_pct": 100 * loading})

    def _add_voltages(self, row: Row, found: tuple[Any, ...]) -> None:
        total, new, _, places, values, row["vm_min"], row["vm_max"] = found
        row["voltage_violations"], row["new_voltage_violations"] = total, new
        for k, vm in zip(places.tolist()[:total], values.tolist(), strict=False):
            row["worst"].append({"bus": self._ids[k], "vm": vm})


def _joined(values: list[Any], positions: list[int]) -> Any:
    """Return the one value at these positions, several as "3 & 7", or None if there are none."""
    if len(positions) == 1:
        return values[positions[0]]
    return " & ".join([str(values[k]) for k in positions]) or None


class _Rows(Sequence[Row]):
    """The rows of some results, worst first. They are made when read, and are not kept."""

    _AT_ONCE = 1024

    def __init__(self, describer: _Describer, results: OutageResults) -> None:
        self._describer, self._results, self._order = describer, results, results.worst_first()

    def __len__(self) -> int:
        return len(self._order)

    def __repr__(self) -> str:
        return f"<{len(self)} rows of contingencies, worst first>"

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        rows = list(self._describer.rows(self._results, np.atleast_1d(self._order[index])))
        return rows if isinstance(index, slice) else rows[0]

    def __iter__(self) -> Iterator[Row]:
        for first in range(0, len(self), self._AT_ONCE):
            yield from self[first : first + self._AT_ONCE]
