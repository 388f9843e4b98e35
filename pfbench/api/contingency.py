"""Contingency analysis of one case, reported with the file's own bus and branch numbers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pfbench.contingency.analysis import Analysis, Contingency, ContingencyResult
from pfbench.contingency.changes import Elements, NewLine
from pfbench.contingency.study import ModelName, build_model
from pfbench.driver.settings import check_tolerance
from pfbench.errors import InputError
from pfbench.formats.load import load_case
from pfbench.grid.network import Network
from pfbench.grid.susceptance import ZeroReactanceError
from pfbench.judge.problem import Problem
from pfbench.linalg.matrix import SingularMatrixError

COLUMNS = (
    *("branch", "from_bus", "to_bus", "status", "overloads", "new_overloads", "voltage_violations"),
    *("new_voltage_violations", "max_loading_pct", "vm_min", "vm_max", "delta_pi", "solved_by"),
    "iterations",
)


class NoBaseSolutionError(Exception):
    """The base case has no solution, so the AC model has nothing to start from."""


@dataclass(frozen=True)
class SecurityReport:
    """The state of the base case and of each contingency, as rows for a table."""

    case: str
    model: str
    base: dict[str, Any]
    contingencies: list[dict[str, Any]]
    """A row for each contingency, worst first, with `COLUMNS` and its `worst` violations."""
    factorizations: int
    notes: list[str]


def analyse(
    case: str,
    model: ModelName,
    tolerance: float,
    outages: Sequence[Sequence[int]] = (),
    additions: Sequence[NewLine] = (),
    screen: int | None = None,
) -> SecurityReport:
    """Analyse every single outage, or else the given `outages` and `additions`.

    With `screen`, outages are checked in ranked order until that many in a row bring no new
    overload.
    """
    check_tolerance(tolerance)
    problem = Problem.of(load_case(case))
    network, own = problem.network, len(problem.network.branches.rows)
    chosen = [_outage(network, rows) for rows in outages]
    for k, line in enumerate(additions):
        _check_line(network, line)
        chosen.append((own + k,))
    v = problem.reference() if model == "ac" else network.stored
    if v is None:
        raise NoBaseSolutionError(f"{network.case.name}: no solution of the base case was found")
    elements, notes = Elements.of(network, tuple(additions)), list(network.notes)
    if not elements.inverse_rating.any():
        if screen:
            raise InputError(f"{network.case.name} has no ratings (rateA) for --screen to rank by")
        notes.append("no branch has a rating (rateA), so none can be overloaded")
    try:
        analysis = Analysis(build_model(model, network, elements, v, tolerance))
        changes = analysis.index_changes() if screen or (model == "dc" and not chosen) else None
    except (ZeroReactanceError, SingularMatrixError) as reason:
        raise InputError(f"{network.case.source}: the DC model fails: {reason}") from None
    if screen and changes:
        results = analysis.screen(changes, screen)
    else:
        results = analysis.check(chosen or analysis.single_outages())
    if full := sum(result.full_solve for result in results):
        notes.append(f"{full} of the contingencies needed a full Newton solve")
    results.sort(key=lambda result: (result.rank, result.contingency))
    describe = _Describer(network, elements, changes).row
    return SecurityReport(
        case=network.case.name,
        model=model,
        base=describe(analysis.base),
        contingencies=list(map(describe, results)),
        factorizations=analysis.model.workspace.tally.factorizations,
        notes=notes + analysis.model.notes,
    )


def _outage(network: Network, branches: Sequence[int]) -> Contingency:
    """Convert the file's branch numbers, counted from 1, to positions among those in service."""
    case, in_service = network.case, (network.branches.rows + 1).tolist()
    for position, branch in enumerate(branches):
        if not 1 <= branch <= len(case.branches):
            raise InputError(f"{case.name} has branches 1 to {len(case.branches)}, and no {branch}")
        if branch not in in_service or branch in branches[:position]:
            raise InputError(f"branch {branch} of {case.name} is already out of service")
    return tuple(in_service.index(branch) for branch in branches)


def _check_line(network: Network, line: NewLine) -> None:
    for bus in line[:2]:
        if bus not in network.ids:
            raise InputError(f"--add: {network.case.name} has no energised bus {bus}")
    if (
        line.from_bus == line.to_bus
        or line.x == 0
        or line.rating < 0
        or not np.isfinite(line).all()
    ):
        raise InputError("--add: a line needs two different buses, a reactance and finite values")
    if len(set(network.island[np.isin(network.ids, line[:2])])) > 1:
        raise InputError("--add: the line would join two islands, each with a slack of its own")


class _Describer:
    """Turns the result of a contingency into a row that has the file's own numbers."""

    def __init__(self, network: Network, elements: Elements, changes: list[float] | None) -> None:
        self._changes, self._ids = changes, network.ids.tolist()
        numbers = zip(elements.rows.tolist(), elements.sign, strict=True)
        self._names = [row + 1 if sign < 0 else "new" for row, sign in numbers]
        self._ends = network.ids[elements.ends].tolist()

    def row(self, result: ContingencyResult) -> dict[str, Any]:
        def joined(values: list[Any]) -> Any:
            return values[0] if len(values) == 1 else " & ".join(map(str, values)) or None

        switched, status = result.contingency, result.status
        ranked = self._changes and len(switched) == 1 and status != "islanding"
        change = self._changes[switched[0]] if self._changes and ranked else math.nan
        solved_by = "full solve" if result.full_solve else "compensation"
        own = {
            "branch": joined([self._names[k] for k in switched]),
            "from_bus": joined([self._ends[k][0] for k in switched]),
            "to_bus": joined([self._ends[k][1] for k in switched]),
            "max_loading_pct": result.max_loading and 100 * result.max_loading,
            "delta_pi": change if math.isfinite(change) else None,
            "solved_by": solved_by
            if switched and status not in ("islanding", "unchecked")
            else None,
        }
        worst = [
            {"branch": self._names[k], "loading_pct": 100 * x} for k, x in result.worst_branches
        ]
        worst += [{"bus": self._ids[k], "vm": vm} for k, vm in result.worst_buses]
        columns = {name: own[name] if name in own else getattr(result, name) for name in COLUMNS}
        return columns | {"worst": worst}
