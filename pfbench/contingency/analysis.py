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
Verdict = Literal["diverged", "violation", "islanding", "secure", "unchecked"]
_WORST_FIRST = get_args(Verdict)
BATCH = 32


@dataclass(slots=True)
class Finding:
    """The violations after one contingency. Those called new are not in the base case."""

    contingency: Contingency
    status: Verdict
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
        (self.base,) = self._judged([()], state)

    def single_outages(self) -> list[Contingency]:
        return [(element,) for element in range(len(self.model.network.branches.rows))]

    def check(self, contingencies: Sequence[Contingency]) -> list[Finding]:
        splitting, others = self._split(contingencies)
        return splitting + list(self._findings(others))

    def screen(self, changes: Sequence[float], patience: int) -> list[Finding]:
        """Check single outages by falling ΔPI, until `patience` in a row bring no new overload."""
        findings, ranked = self._split(self.single_outages())
        ranked.sort(key=lambda outage: -changes[outage[0]])
        quiet = checked = 0
        for finding in self._findings(ranked):
            findings.append(finding)
            checked += 1
            quiet = 0 if finding.new_overloads or finding.status == "diverged" else quiet + 1
            if quiet == patience:
                break
        return findings + [Finding(outage, "unchecked") for outage in ranked[checked:]]

    def index_changes(self) -> list[float]:
        """Return each outage's ΔPI. It comes from the DC model, whichever model checks outages."""
        model = self.model
        if isinstance(model, DcModel):
            return index_changes(model).tolist()
        changes = index_changes(dc := DcModel(model.network, model.elements, "compensation"))
        model.workspace.tally.factorizations += dc.workspace.tally.factorizations
        return changes.tolist()

    def _split(
        self, contingencies: Sequence[Contingency]
    ) -> tuple[list[Finding], list[Contingency]]:
        """Return the results of the contingencies that split an island, and the other
        contingencies.
        """
        splitting, others = [], []
        for contingency in contingencies:
            if self._topology.splits(contingency):
                splitting.append(Finding(contingency, "islanding"))
            else:
                others.append(contingency)
        return splitting, others

    def _findings(self, contingencies: list[Contingency]) -> Iterator[Finding]:
        for _, same_size in groupby(contingencies, len):
            group = list(same_size)
            for first in range(0, len(group), self._batch):
                batch = group[first : first + self._batch]
                yield from self._judged(batch, self.model.after(np.array(batch)))

    def _judged(self, batch: list[Contingency], states: States) -> Iterator[Finding]:
        loading, vm = states.loading, states.vm
        flows = violations(loading, *self._ratings, self._overloaded)
        volts = None if vm is None else violations(vm, *self._bands, self._outside)
        for c, contingency in enumerate(batch):
            finding = Finding(contingency, "diverged", full_solve=bool(states.resolved[c]))
            if states.solved[c]:
                finding.iterations = None if finding.full_solve else int(states.iterations[c])
                finding.overloads, finding.new_overloads = int(flows.total[c]), int(flows.new[c])
                finding.max_loading = max(0.0, float(flows.highest[c]))
                places = flows.places[c, : finding.overloads].tolist()
                finding.worst_branches = [(k, float(loading[k, c])) for k in places]
                worst = (bool(flows.new[c]), float(flows.excess[c]))
                if vm is not None and volts is not None:
                    finding.voltage_violations = int(volts.total[c])
                    finding.new_voltage_violations = int(volts.new[c])
                    finding.vm_min, finding.vm_max = float(volts.lowest[c]), float(volts.highest[c])
                    places = volts.places[c, : finding.voltage_violations].tolist()
                    finding.worst_buses = [(k, float(vm[k, c])) for k in places]
                    worst = max(worst, (bool(volts.new[c]), float(volts.excess[c])))
                finding.severity = worst[1]
                finding.status = "violation" if finding.severity else "secure"
            yield finding
