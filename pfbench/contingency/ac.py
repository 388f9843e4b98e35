"""AC contingencies, each solved in a short way from the base case, or else by a full solve.

Outages of branches are solved by Newton's method, one in each vector lane. Other contingencies are
solved by the fast decoupled method, compensated on the base case's factors. The mismatch is always
that of the changed network, so an answer is a true AC solution.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors
from pfbench.batch.newton import CONVERGED, FirstStep
from pfbench.batch.side_by_side import SideBySide
from pfbench.contingency.changes import Elements
from pfbench.contingency.columns import Columns
from pfbench.contingency.decoupled import DecoupledMatrix
from pfbench.contingency.first_step import equivalent_injections
from pfbench.contingency.full_solve import FullSolver
from pfbench.contingency.generators import Loss
from pfbench.contingency.model import Model, States, Update
from pfbench.contingency.voltages import Voltages
from pfbench.driver.settings import Limits
from pfbench.grid import susceptance
from pfbench.grid.admittance import branch_ports
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.grid.susceptance import Susceptances, ZeroReactanceError
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.methods.newton import NEWTON

MOST_ITERATIONS, MOST_NEWTON_ITERATIONS = 30, 10
# When this share of a batch is left, another iteration for all costs more than Newton for these.
_STRAGGLERS, _PATIENCE = 1 / 16, 15
LARGEST_SHIFT_PU = 0.3  # a result any further from the base case may lie on the lower branch


class AcModel(Model):
    """Solves the AC power flow after each contingency, starting from the base case's solution."""

    def __init__(
        self,
        network: Network,
        elements: Elements,
        update: Update,
        v: Phasors,
        tolerance: float,
        series_only: bool = False,
    ) -> None:
        """Prepare the contingencies of a base case whose solution is `v`.

        With `series_only`, an opened branch leaves its charging and other shunts in the network.
        """
        super().__init__(network, elements, update)
        self._v, self._tolerance, self._update = v, tolerance, update
        table, rows = elements.table, elements.rows
        self._series = replace(table, b=0 * table.b, end_shunts=None) if series_only else None
        self._ports = branch_ports(table, rows)
        self._switched_ports = (
            self._ports if self._series is None else branch_ports(self._series, rows)
        )
        self._full = FullSolver(self, v, self._ports, self._switched_ports)

    def base(self) -> States:
        nothing = np.zeros(1, int)
        voltages, switched = Voltages(self._v[None]), np.empty((1, 0), int)
        return self._states(voltages, switched, nothing == 0, nothing, nothing != 0)

    def after(self, contingencies: Integers) -> States:
        switched, lost = self.elements.separate(contingencies)
        only_opens = not lost.size and bool((self.elements.sign[switched] < 0).all())
        by_newton = only_opens and self._update == "fastest" and self._series is None
        with np.errstate(all="ignore"):
            voltages, solved, iterations = (
                self._by_newton(switched) if by_newton else self._by_compensation(switched, lost)
            )
        solved &= voltages.shift_from(self._v) < LARGEST_SHIFT_PU
        solved &= ~self._full.past_a_resonance(switched, lost, voltages, solved)
        full_solve = ~solved
        for column in np.flatnonzero(full_solve).tolist():
            if (v := self._full.solve(switched[column], lost[column], by_newton)) is not None:
                solved[column] = True
            voltages.put(column, self._v if v is None else v)
        states = self._states(voltages, switched, solved, iterations, full_solve)
        return states._replace(by_newton=by_newton)

    def _by_newton(self, opened: Integers) -> tuple[Voltages, Mask, Integers]:
        """Return the voltages, which of them are solutions, and the iterations that each took.

        An answer counts only if it came quickly, and det J has the sign that it has in the base
        case. Newton's method can otherwise have crossed to a low-voltage solution.
        """
        injections = np.broadcast_to(self._injection, (len(opened), len(self.network)))
        limits = Limits(self._tolerance, MOST_NEWTON_ITERATIONS)
        shared = self._first_step if opened.shape[1] == 1 else None
        ends = self._lanes.attempt(injections, self._v, limits, 1, opened, first_step=shared)
        own_steps = (ends.iterations - bool(shared and len(shared.kept))).clip(min=0)
        self.workspace.tally.factorizations += int(own_steps.sum())
        same_sign = (ends.signs == self._full.base_parity) | (own_steps == 0)
        return Voltages(ends.voltages), (ends.endings == CONVERGED) & same_sign, ends.iterations

    def _by_compensation(
        self, switched: Integers, lost: Integers
    ) -> tuple[Voltages, Mask, Integers]:
        """Do what `_by_newton` does, by the fast decoupled method."""
        columns = Columns(self.network, self.workspace.pattern, self._v, len(switched))
        iterations = np.zeros(len(switched), int)
        loss = self.elements.units.loss(lost) if lost.size else None
        return columns, self._iterate(columns, switched, loss, iterations), iterations

    @cached_property
    def _injection(self) -> Phasors:
        return self.network.injection

    @cached_property
    def _lanes(self) -> SideBySide:
        return SideBySide(self.network, self.workspace, NEWTON)

    @cached_property
    def _first_step(self) -> FirstStep | None:
        try:
            at_ends = equivalent_injections(self.network, self._v, self.workspace)
        except SingularMatrixError:
            return None
        self.workspace.tally.factorizations += 1
        return self._lanes.first_step(self._v, at_ends)

    @cached_property
    def _matrices(self) -> tuple[DecoupledMatrix, DecoupledMatrix] | None:
        """The factors of B′ and B″ in the base case, or None if compensation is not to be used."""
        if self._update == "newton":
            return None
        network, table, rows = self.network, self.elements.table, self.elements.rows
        try:
            shunts = susceptance.magnitude_shunts(network)
            angle = Susceptances(susceptance.angle_ports(table, rows, False), 0 * shunts)
            magnitude = Susceptances(susceptance.magnitude_ports(table, rows, True), shunts)
            series_angle = series_magnitude = None
            if self._series is not None:
                series_angle = angle.ports
                series_magnitude = susceptance.magnitude_ports(self._series, rows, True)
            return (
                DecoupledMatrix(self, angle, network.types != SLACK, series_angle),
                DecoupledMatrix(self, magnitude, network.types == PQ, series_magnitude),
            )
        except (ZeroReactanceError, SingularMatrixError) as reason:
            self.notes.append(f"compensation cannot be used, so full solves replace it: {reason}")
            return None

    def _iterate(
        self, columns: Columns, switched: Integers, loss: Loss | None, iterations: Integers
    ) -> Mask:
        """Run the fast decoupled iteration, and return which columns converged.

        A column that has converged stays as it is while the others go on.
        """
        if self._matrices is None:
            return np.zeros(len(switched), bool)
        ends = self.elements.ends[switched]
        change = self.elements.change(self._switched_ports, switched)
        try:
            solvers = self._matrices[0].after(switched), self._matrices[1].after(switched, loss)
        except SingularMatrixError:
            return np.zeros(len(ends), bool)
        if loss:
            columns.lose(loss)
        active = np.ones(len(ends), bool)
        for half in range(2 * MOST_ITERATIONS + 1):
            reactive = half % 2 == 1
            rhs, worst = columns.mismatch(ends, change, reactive)
            active &= (worst > self._tolerance) & (worst < 1e6)
            few = half >= 2 * _PATIENCE and active.mean() <= _STRAGGLERS
            if few or not active.any() or half == 2 * MOST_ITERATIONS:
                break
            columns.move(solvers[reactive].solve(rhs), active, reactive)
            iterations += active & (not reactive)
        return worst <= self._tolerance

    def _states(
        self,
        voltages: Voltages,
        switched: Integers,
        solved: Mask,
        iterations: Integers,
        full_solve: Mask,
    ) -> States:
        loading = voltages.loading(self.elements.ends, self._ports, self.elements.inverse_rating)
        self._blank_open_elements(loading, switched)
        return States(loading, voltages.vm, solved, iterations, full_solve)
