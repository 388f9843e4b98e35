"""The result of one power flow, as the public functions return it."""

import html
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.trace import Series, trace_series
from pfbench.equations.counts import note_nested_answer
from pfbench.equations.workspace import Trace
from pfbench.grid.case import SLACK
from pfbench.grid.network import Network, named_buses
from pfbench.grid.operating_point import (
    Columns,
    Rows,
    as_rows,
    branch_loadings,
    generator_outputs,
    violations,
)
from pfbench.grid.terms import shares_the_slack
from pfbench.judge.verdict import Verdict
from pfbench.wording import counted

_FAR = 0.02  # as a share of the load
_MOST_BUSES_SHOWN = 14


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """The result of one power flow, from `pfbench.solve` or `Grid.solve`.

    If the method did not converge, the voltages are those of its last iterate.

    Attributes:
        case: The name of the case.
        method: The name of the method.
        status: How the solve ended: `converged`, `wrong_solution` (not the operating solution),
            `undecided` (which solution cannot be told), `approximate` (as a DC result), `diverged`,
            `max_iterations`, `singular`, `error` or `not_applicable`.
        converged: Whether the status is `converged`.
        detail: The reason for the status in words, or an empty string.
        iterations: The number of iterations over all Q-limit rounds, or None if it is unknown.
        factorizations: The number of matrix factorisations, or None if it is unknown, as when
            another solver does not expose it.
        work: All the counted operations as a number of Newton steps, or None if it is unknown.
        why_unknown: The reason for each of those two that is None, by its name.
        mismatch: The largest mismatch in p.u., recomputed from the voltages, or None if it is not
            finite.
        loss_mw: The active power lost in the branches, or None unless the tolerance was met.
        bus_ids: The numbers of the energised buses, as in the file and in its order.
        vm: The voltage magnitude of each of those buses, in p.u.
        va_deg: The voltage angle of each of those buses, in degrees.
        voltages: The same voltages as complex numbers, in p.u.
        history: The largest mismatch at the start and after each iteration.
        notes: Remarks on what was ignored or reinterpreted in the case, and on anything in the
            answer that may surprise, such as a slack bus that has moved.
        findings: Figures that only some solves have. They are an approximation's largest errors
            (`voltage_error`, `angle_error_deg`, `flow_error_mw`), the number of buses at a Q limit
            that they would leave (`wrong_side`), and for `robust` its `restarts`, the share of load
            `served`, and `served_is_limit`, which is false if that share is only a lower bound.
        trace: With `trace=True`, named series that each have an entry for the start and for every
            iteration. Otherwise it is empty.
        generators: A dict of outputs for each generator in service.
        branches: A dict of flows for each branch in service.
        violations: A dict for each limit that the solution violates.

    Example:
        >>> solution = pfbench.solve("case9")
        >>> solution.converged, round(solution.generators[0]["p_mw"], 1)
        (True, 71.6)
    """

    case: str
    method: str
    status: str
    detail: str
    iterations: int | None
    factorizations: int | None
    work: float | None
    why_unknown: dict[str, str] = field(repr=False)
    mismatch: float | None
    loss_mw: float | None
    bus_ids: Integers = field(repr=False)
    vm: Vector = field(repr=False)
    va_deg: Vector = field(repr=False)
    history: list[float] = field(repr=False)
    notes: tuple[str, ...]
    findings: dict[str, Any] = field(repr=False)
    trace: Series = field(repr=False)
    _state: tuple[Network, Outcome, bool] | None = field(repr=False)

    def _repr_html_(self) -> str:
        """The outcome, and the voltages if they are an answer, as a notebook shows them."""
        import pandas as pd

        facts = [
            self.iterations is not None and counted(self.iterations, "iteration"),
            self.factorizations is not None and counted(self.factorizations, "factorisation"),
            self.mismatch is not None and f"mismatch {self.mismatch:.1e} p.u.",
            self.loss_mw is not None and f"losses {self.loss_mw:.4f} MW",
        ]
        lines = self.detail, ", ".join(fact for fact in facts if fact), *self.notes
        headline = html.escape(f"{self.case}, {self.method}: {self.status}")
        words = "<br>".join([f"<b>{headline}</b>", *map(html.escape, filter(None, lines))])
        if self._state is None:
            return f"<p>{words}</p>"
        buses = pd.DataFrame({"bus": self.bus_ids, "|V| p.u.": self.vm, "angle deg": self.va_deg})
        table = buses.to_html(
            index=False, max_rows=_MOST_BUSES_SHOWN, float_format="{:z.4f}".format, border=0
        )
        return f"<p>{words}</p>\n{table}"

    @property
    def converged(self) -> bool:
        """Whether the status is `converged`."""
        return self.status == "converged"

    @property
    def voltages(self) -> Phasors:
        """The complex voltage of each bus in p.u., in the order of `bus_ids`."""
        return self.vm * np.exp(1j * np.deg2rad(self.va_deg))

    @cached_property
    def generators(self) -> Rows:
        """A dict for each generator in service, or an empty list if the solve found no answer.

        The keys are `generator` (its row in the file, from 1), `bus`, `p_mw` and `q_mvar`.
        """
        return as_rows(self._columns.get("generators", {}))

    @cached_property
    def branches(self) -> Rows:
        """A dict for each branch in service, or an empty list if the solve found no answer.

        The keys are `branch` (its row in the file, from 1), `from_bus`, `to_bus`, `p_from_mw`,
        `q_from_mvar`, `p_to_mw`, `q_to_mvar`, `i_from_ka`, `i_to_ka`, `loss_mw` and `loading_pct`.
        A value is None where it is not defined, such as the loading of a branch with no rating.
        """
        return as_rows(self._columns.get("branches", {}))

    @cached_property
    def violations(self) -> Rows:
        """A dict for each violated limit, or an empty list if the solve found no answer.

        The keys are `element`, `id`, `quantity`, `value` and `limit`. Overloads come first, then
        bus voltages, then generator limits, and within each kind the worst comes first.
        """
        return as_rows(self._columns.get("violations", {}))

    @cached_property
    def _columns(self) -> dict[str, Columns]:
        """Those three tables as arrays, or none of them if the solve found no answer."""
        if self._state is None:
            return {}
        network, outcome, limited = self._state
        generators = generator_outputs(network, outcome.voltages, outcome.angles, limited)
        branches = branch_loadings(network, outcome.voltages, outcome.angles)
        vm = self.vm if outcome.angles is None else None  # the DC model has no magnitudes
        beyond = violations(network, vm, generators, branches)
        return {"generators": generators, "branches": branches, "violations": beyond}


def _moved_slacks(asked: Network, solved: Network) -> list[str]:
    """Return a note if a slack bus handed over at its Q limit, which changes the dispatch."""
    was, is_now = asked.types == SLACK, solved.types == SLACK
    if (was == is_now).all() or shares_the_slack(asked.case):
        return []
    words = f"the slack reached a Q limit at {named_buses(asked.ids[was & ~is_now])}"
    if (successors := ~was & (is_now | (asked.generation.real != solved.generation.real))).any():
        words += f", so the balance of P is now made up at {named_buses(asked.ids[successors])}"
    return [f"{words}; --free-slack leaves the slack without limits"]


def _far_from_balance(network: Network) -> list[str]:
    """Return a note if one slack bus must make up far more than any losses, which may be why."""
    load, others = network.load.real.sum(), network.types != SLACK
    can_share = (network.has_machine & others).any() and not shares_the_slack(network.case)
    if not (can_share and load > 0):
        return []
    surplus, base = network.surplus, network.case.base_mva
    gens, at_slack = network.case.generators, ~others[network.generator_buses]
    most = gens.pmax[network.generator_rows[at_slack]].sum() / base
    if surplus > _FAR * load:
        cause = f"the slack must absorb a surplus of {surplus * base:,.0f} MW"
    elif -surplus - most > _FAR * load:
        cause = f"the slack must supply {-surplus * base:,.0f} MW, far above its Pmax"
    else:
        return []
    return [f"{cause}; --shared-slack shares that among the generators"]


def solution_of(
    network: Network, method: str, outcome: Outcome, verdict: Verdict, limited: bool, trace: Trace
) -> Solution:
    """Assemble the public result. `limited` says whether Q limits were enforced."""
    note_nested_answer(outcome.voltages)
    answered = verdict.loss_mw is not None or outcome.status is Status.APPROXIMATE
    vm, notes = np.abs(outcome.voltages), list(network.notes)
    if verdict.loss_mw is not None and limited:
        notes += _moved_slacks(network, outcome.network)
    elif verdict.loss_mw is None and outcome.found_nothing:
        notes += _far_from_balance(network)
    findings = {
        "voltage_error": verdict.magnitude_error,
        "angle_error_deg": verdict.angle_error_deg,
        "flow_error_mw": verdict.flow_error_mw,
        "wrong_side": verdict.wrong_side,
        "restarts": outcome.findings.restarts,
        "served": outcome.findings.served,
        "served_is_limit": outcome.findings.served_is_limit,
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
        work=outcome.counts.rounded_work,
        why_unknown={
            name: reason
            for name in ("factorizations", "work")
            if (reason := outcome.counts.reason_unknown(name))
        },
        mismatch=verdict.mismatch,
        loss_mw=verdict.loss_mw,
        bus_ids=network.ids,
        vm=vm,
        va_deg=np.rad2deg(np.angle(outcome.voltages) if outcome.angles is None else outcome.angles),
        history=outcome.history,
        notes=tuple(notes),
        findings={key: value for key, value in findings.items() if value is not None},
        trace=series,
        _state=(network, outcome, limited) if answered else None,
    )
