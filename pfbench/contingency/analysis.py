"""Runs a list of contingencies through a model, and finds the violations of each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal, get_args

import numpy as np

from pfbench.contingency.changes import Topology
from pfbench.contingency.dc import DcModel
from pfbench.contingency.model import Model, States
from pfbench.contingency.ranking import index_changes
from pfbench.contingency.violations import beyond, violations

Contingency = tuple[int, ...]
SecurityStatus = Literal["diverged", "violation", "islanding", "secure", "unchecked"]
_WORST_FIRST = get_args(SecurityStatus)
BATCH = 32


@dataclass(slots=True)
class ContingencyResult:
    """The violations after one contingency. Those called new are not in the base case."""

    contingency: Contingency
    status: SecurityStatus
    overloads: int | None = None
    new_overloads: int | None = None
    voltage_violations: int | None = None
    new_voltage_violations: int | None = None
    max_loading: float | None = None
    vm_min: float | None = None
    vm_max: float | None = None
    iterations: int | None = None
    full_solve: bool = False
    severity: float = 0.0
    """The worst violation, as a share of a rating or in p.u."""
    worst_branches: list[tuple[int, float]] = field(default_factory=list)
    """The most overloaded elements, each with its loading."""
    worst_buses: list[tuple[int, float]] = field(default_factory=list)

    @property
    def rank(self) -> tuple[int, bool, float, float]:
        """The key that sorts the worst first. New violations come before the base case's own."""
        new = self.new_overloads or self.new_voltage_violations
        return _WORST_FIRST.index(self.status), not new, -self.severity, -(self.max_loading or 0)


class Analysis:
    """Checks contingencies against the ratings and voltage limits, `batch` at a time."""

    def __init__(self, model: Model, batch: int = BATCH) -> None:
        self.model, self._topology = model, Topology(model.network)
        self._batch = batch if model.update == "compensation" else 1
        buses, rows, size = model.network.case.buses, model.network.rows, len(model.elements)
        self._ratings, self._bands = (
            (np.zeros(size), np.ones(size)),
            (buses.vmin[rows], buses.vmax[rows]),
        )
        state = model.base()
        self._overloaded = beyond(state.loading[:, 0], *self._ratings)
        self._outside = (
            np.zeros(0, bool) if state.vm is None else beyond(state.vm[:, 0], *self._bands)
        )
        (self.base,) = self._assess([()], state)

    def single_outages(self) -> list[Contingency]:
        return [(element,) for element in range(len(self.model.network.branches.rows))]

    def check(self, contingencies: Sequence[Contingency]) -> list[ContingencyResult]:
        splitting, others = self._separate_islanding(contingencies)
        return splitting + list(self._results(others))

    def screen(self, changes: Sequence[float], patience: int) -> list[ContingencyResult]:
        """Check single outages by falling ΔPI, until `patience` in a row bring no new overload."""
        results, ranked = self._separate_islanding(self.single_outages())
        ranked.sort(key=lambda outage: -changes[outage[0]])
        quiet = checked = 0
        for result in self._results(ranked):
            results.append(result)
            checked += 1
            quiet = 0 if result.new_overloads or result.status == "diverged" else quiet + 1
            if quiet == patience:
                break
        return results + [ContingencyResult(outage, "unchecked") for outage in ranked[checked:]]

    def index_changes(self) -> list[float]:
        """Return each outage's ΔPI. It comes from the DC model, whichever model checks outages."""
        model = self.model
        if isinstance(model, DcModel):
            return index_changes(model).tolist()
        changes = index_changes(dc := DcModel(model.network, model.elements, "compensation"))
        model.workspace.tally.factorizations += dc.workspace.tally.factorizations
        return changes.tolist()

    def _separate_islanding(
        self, contingencies: Sequence[Contingency]
    ) -> tuple[list[ContingencyResult], list[Contingency]]:
        """Return results for the contingencies that split an island, and a list of the rest."""
        splitting, others = [], []
        for contingency in contingencies:
            if self._topology.splits(contingency):
                splitting.append(ContingencyResult(contingency, "islanding"))
            else:
                others.append(contingency)
        return splitting, others

    def _results(self, contingencies: list[Contingency]) -> Iterator[ContingencyResult]:
        for _, same_size in groupby(contingencies, len):
            group = list(same_size)
            for first in range(0, len(group), self._batch):
                batch = group[first : first + self._batch]
                yield from self._assess(batch, self.model.after(np.array(batch)))

    def _assess(self, batch: list[Contingency], states: States) -> Iterator[ContingencyResult]:
        loading, vm = states.loading, states.vm
        flows = violations(loading, *self._ratings, self._overloaded)
        volts = None if vm is None else violations(vm, *self._bands, self._outside)
        for c, contingency in enumerate(batch):
            result = ContingencyResult(
                contingency, "diverged", full_solve=bool(states.full_solve[c])
            )
            if states.solved[c]:
                result.iterations = None if result.full_solve else int(states.iterations[c])
                result.overloads, result.new_overloads = int(flows.total[c]), int(flows.new[c])
                result.max_loading = max(0.0, float(flows.highest[c]))
                places = flows.places[c, : result.overloads].tolist()
                result.worst_branches = [(k, float(loading[k, c])) for k in places]
                worst = (bool(flows.new[c]), float(flows.excess[c]))
                if vm is not None and volts is not None:
                    result.voltage_violations = int(volts.total[c])
                    result.new_voltage_violations = int(volts.new[c])
                    result.vm_min, result.vm_max = float(volts.lowest[c]), float(volts.highest[c])
                    places = volts.places[c, : result.voltage_violations].tolist()
                    result.worst_buses = [(k, float(vm[k, c])) for k in places]
                    worst = max(worst, (bool(volts.new[c]), float(volts.excess[c])))
                result.severity = worst[1]
                result.status = "violation" if result.severity else "secure"
            yield result
