"""What one power flow gives its caller."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.outcome import Outcome
from pfbench.driver.trace import Series, trace_series
from pfbench.equations.workspace import Trace
from pfbench.grid.network import Network
from pfbench.grid.operating_point import Rows, branch_rows, generator_rows, violation_rows
from pfbench.grid.remote import missed_set_points
from pfbench.judge.verdict import Verdict


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """The result of `pfbench.solve`. Unless it converged, the voltages are its last iterate."""

    case: str
    method: str
    status: str
    detail: str
    iterations: int | None
    factorizations: int | None
    """None where another solver does not expose it."""
    mismatch: float | None
    """Recomputed from the voltages, in p.u.; None if it is not finite."""
    loss_mw: float | None
    """None unless the tolerance was met."""
    bus_ids: Integers = field(repr=False)
    """The file's numbers of the energised buses, in its order."""
    vm: Vector = field(repr=False)
    va_deg: Vector = field(repr=False)
    history: list[float] = field(repr=False)
    """The largest mismatch at the start and after each iteration."""
    notes: tuple[str, ...]
    """What was ignored or reinterpreted in the case."""
    findings: dict[str, Any] = field(repr=False)
    """What only some methods give, such as DC's errors against AC."""
    trace: Series = field(repr=False)
    """If asked for: named series, each with an entry for the start and for every iteration."""
    _state: tuple[Network, Outcome, bool] | None = field(repr=False)

    @property
    def converged(self) -> bool:
        return self.status == "converged"

    @property
    def voltages(self) -> Phasors:
        return self.vm * np.exp(1j * np.deg2rad(self.va_deg))

    @cached_property
    def generators(self) -> Rows:
        """A dict for each generator in service. Like the next two, it is empty after a failure."""
        if self._state is None:
            return []
        network, outcome, limited = self._state
        return generator_rows(network, outcome.voltages, outcome.angles, limited)

    @cached_property
    def branches(self) -> Rows:
        if self._state is None:
            return []
        network, outcome, _ = self._state
        return branch_rows(network, outcome.voltages, outcome.angles)

    @cached_property
    def violations(self) -> Rows:
        if self._state is None:
            return []
        vm = None if self.status == "approximate" else self.vm
        return violation_rows(self._state[0], vm, self.generators, self.branches)


def solution_of(
    network: Network, method: str, outcome: Outcome, verdict: Verdict, limited: bool, trace: Trace
) -> Solution:
    answered = verdict.loss_mw is not None or outcome.angles is not None
    missed = [] if verdict.loss_mw is None else missed_set_points(network, outcome.voltages)
    findings = {
        "angle_error_deg": verdict.angle_error_deg,
        "flow_error_mw": verdict.flow_error_mw,
        "wrong_side": verdict.wrong_side,
        "restarts": outcome.findings.restarts,
        "served": outcome.findings.served,
    }
    series: Series = {}
    if trace:
        with np.errstate(all="ignore"):
            series = trace_series(trace)
    return Solution(
        case=network.case.name,
        method=method,
        status=str(verdict.status),
        detail=verdict.detail,
        iterations=outcome.iterations,
        factorizations=outcome.counts.factorizations,
        mismatch=verdict.mismatch,
        loss_mw=verdict.loss_mw,
        bus_ids=network.ids,
        vm=np.abs(outcome.voltages),
        va_deg=np.rad2deg(np.angle(outcome.voltages) if outcome.angles is None else outcome.angles),
        history=outcome.history,
        notes=(*network.notes, *missed),
        findings={key: value for key, value in findings.items() if value is not None},
        trace=series,
        _state=(network, outcome, limited) if answered else None,
    )
