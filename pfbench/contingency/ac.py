"""AC contingencies, each solved in a short way from the base case, or else by a full solve.

Outages of branches are solved by Newton's method, one in each vector lane. On a large grid, single
ones first try the chord iteration. Other contingencies are solved by the fast decoupled method,
compensated on the base case's factors. The mismatch is always that of the changed network, so an
answer is a true AC solution.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors
from pfbench.batch.chord import Anchor, Chord
from pfbench.batch.newton import CONVERGED, FirstStep
from pfbench.batch.side_by_side import SideBySide
from pfbench.contingency.changes import Elements
from pfbench.contingency.columns import Columns
from pfbench.contingency.decoupled import DecoupledMatrix
from pfbench.contingency.first_step import Equivalents, equivalents
from pfbench.contingency.full_solve import FullSolver
from pfbench.contingency.generators import Loss
from pfbench.contingency.model import Model, States, Update
from pfbench.contingency.resonance import UNKNOWN, Unloaded, parities
from pfbench.contingency.voltages import Voltages
from pfbench.driver.outcome import Status
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.decoupled_matrices import magnitude_shunts, two_ports
from pfbench.equations.workspace import Workspace
from pfbench.grid.admittance import branch_ports
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.grid.outages import with_outages
from pfbench.grid.susceptance import Susceptances, ZeroReactanceError
from pfbench.linalg.matrix import SingularMatrixError
from pfbench.methods.newton import NEWTON

MOST_ITERATIONS, MOST_NEWTON_ITERATIONS = 30, 10
# When this share of a batch is left, another iteration for all costs more than Newton for these.
_STRAGGLERS, _PATIENCE = 1 / 16, 15
LARGEST_SHIFT_PU = 0.3  # a result any further from the base case may lie on the lower branch
# With fewer buses or outages than these, the chord iteration is not worth compiling.
FEWEST_BUSES_FOR_CHORD, _FEWEST_OUTAGES_FOR_CHORD = 1000, 64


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
        singly: bool = False,
    ) -> None:
        """Prepare the contingencies of a base case whose solution is `v`.

        With `series_only`, an opened branch leaves its charging and other shunts in the network.
        `singly` does without the lanes, whose compiling a small study would never repay.
        """
        super().__init__(network, elements, update)
        self._v, self._tolerance, self._update = v, tolerance, update
        self._singly, table, rows = singly, elements.table, elements.rows
        self._series = replace(table, b=0 * table.b, end_shunts=None) if series_only else None
        self._ports = branch_ports(table, rows)
        self._switched_ports = (
            self._ports if self._series is None else branch_ports(self._series, rows)
        )
        self._full = FullSolver(self, v, self._ports, self._switched_ports)

    def base(self) -> States:
        return self._unchanged(self._v)

    def after(self, contingencies: Integers) -> States:
        switched, lost = self.elements.separate(contingencies)
        by_newton = self._suit_the_lanes(switched, lost)
        with np.errstate(all="ignore"):
            voltages, solved, iterations = (
                self._by_newton(switched) if by_newton else self._by_compensation(switched, lost)
            )
        solved &= voltages.shift_from(self._v) < LARGEST_SHIFT_PU
        doubted = solved & self._full.beside_a_capacitor[switched].any(axis=1)
        if (
            by_newton and not self._singly
        ):  # det J has the base case's sign, unless it was never factorised
            stepped = np.flatnonzero(doubted & (iterations > 1))
            doubted[stepped] = ~self._has_the_base_sign_unloaded(switched[stepped])
        for column in np.flatnonzero(doubted).tolist():
            with self.lock:
                given = switched[column], lost[column], voltages.get(column)
                solved[column] = not self._full.past_a_resonance(*given)
        full_solve = ~solved
        for column in np.flatnonzero(full_solve).tolist():
            with self.lock:
                v = self._full.solve(switched[column], lost[column], by_newton)
            solved[column] = v is not None
            voltages.put(column, self._v if v is None else v)
        states = self._states(voltages, switched, solved, iterations, full_solve)
        return states._replace(by_newton=by_newton)

    def suit_a_short_cut(self, contingencies: Integers) -> Integers:
        """Like outages go together, since a group of lanes takes as long as its slowest."""
        switched, lost = self.elements.separate(contingencies)
        if (
            len(self.network) < FEWEST_BUSES_FOR_CHORD
            or len(switched) < _FEWEST_OUTAGES_FOR_CHORD
            or switched.shape[1] != 1
            or self._singly
            or not self._suit_the_lanes(switched, lost)
            or self._equivalents is None
            or self._anchor is None
        ):
            return np.zeros(0, int)
        opened, found = switched[:, 0], self._equivalents
        rows = np.flatnonzero(found.keeps_the_sign[opened])
        keys = found.upsets[opened[rows]], self._full.beside_a_capacitor[opened[rows]]
        return rows[np.lexsort(keys)]

    def by_short_cut(self, contingencies: Integers) -> States:
        """Iterate on the base case's factors. That cannot converge where det J has another sign."""
        assert self._anchor is not None
        injections = np.broadcast_to(self._injection, (len(contingencies), len(self.network)))
        ends = self._chord.attempt(self._anchor, injections, Limits(self._tolerance), contingencies)
        voltages = Voltages(ends.voltages)
        solved = (ends.endings == CONVERGED) & (voltages.shift_from(self._v) < LARGEST_SHIFT_PU)
        doubted = solved & self._full.beside_a_capacitor[contingencies[:, 0]]
        solved[doubted] = self._has_the_base_sign_unloaded(contingencies[doubted])
        states = self._states(voltages, contingencies, solved, ends.iterations, solved & False)
        return states._replace(by_newton=True)

    def _unchanged(self, v: Phasors) -> States:
        nothing, switched = np.zeros(1, int), np.empty((1, 0), int)
        return self._states(Voltages(v[None]), switched, nothing == 0, nothing, nothing != 0)

    def _has_the_pattern(self, changed: Network) -> bool:
        own, other = self.network.ybus, changed.ybus
        return np.array_equal(own.indptr, other.indptr) and np.array_equal(
            own.indices, other.indices
        )

    def _suit_the_lanes(self, switched: Integers, lost: Integers) -> bool:
        only_opens = not lost.size and bool((self.elements.sign[switched] < 0).all())
        plain = self._series is None and self.network.terms is None
        return only_opens and plain and self._update == "fastest"

    def _has_the_base_sign_unloaded(self, opened: Integers) -> Mask:
        """Mark the outages after which det J at no load is known to have the base case's sign."""
        if not len(opened):
            return np.zeros(0, bool)
        with self.lock:
            base_parity = self._full.base_parity
            if (unloaded := self._unloaded) is None:
                return np.zeros(len(opened), bool)
            self.workspace.tally.factorizations += len(opened)
        with np.errstate(all="ignore"):
            found = parities(self._lanes, np.array([unloaded.after(row) for row in opened]), opened)
        return (found != UNKNOWN) & (found == base_parity)

    def _by_newton(self, opened: Integers) -> tuple[Voltages, Mask, Integers]:
        """Return the voltages, which of them are solutions, and the iterations that each took.

        An answer counts only if it came quickly, and det J has the sign that it has in the base
        case. Newton's method can otherwise have crossed to a low-voltage solution.
        """
        if self._singly:
            with self.lock:
                return self._by_newton_singly(opened)
        injections = np.broadcast_to(self._injection, (len(opened), len(self.network)))
        limits = Limits(self._tolerance, MOST_NEWTON_ITERATIONS)
        shared = self._first_step if opened.shape[1] == 1 else None
        ends = self._lanes.attempt(injections, self._v, limits, 1, opened, first_step=shared)
        own_steps = (ends.iterations - bool(shared and len(shared.kept))).clip(min=0)
        with self.lock:
            self.workspace.tally.factorizations += int(own_steps.sum())
        same_sign = (ends.signs == self._full.base_parity) | (own_steps == 0)
        return Voltages(ends.voltages), (ends.endings == CONVERGED) & same_sign, ends.iterations

    def _by_newton_singly(self, opened: Integers) -> tuple[Voltages, Mask, Integers]:
        rows = np.empty((len(opened), len(self.network)), complex)
        solved, iterations = np.zeros(len(opened), bool), np.zeros(len(opened), int)
        limits, workspace = Limits(self._tolerance, MOST_NEWTON_ITERATIONS), Workspace(self.network)
        for row, branches in enumerate(opened):
            network = with_outages(self.network, branches)
            end = solve_network(network, self._v, NEWTON, limits, None, workspace)
            rows[row], iterations[row] = end.voltages, end.iterations or 0
            if end.status is Status.CONVERGED:
                solved[row] = self._full.parity(network, end.voltages) == self._full.base_parity
        self.workspace.tally.factorizations += int(iterations.sum())
        return Voltages(rows), solved, iterations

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
    def _chord(self) -> Chord:
        return Chord(self._lanes)

    @cached_property
    def _equivalents(self) -> Equivalents | None:
        try:
            return equivalents(self.network, self._v, self.workspace)
        except SingularMatrixError:
            return None

    @cached_property
    def _first_step(self) -> FirstStep | None:
        if self._equivalents is None:
            return None
        self.workspace.tally.factorizations += 1
        return self._lanes.first_step(self._v, self._equivalents.injections)

    @cached_property
    def _anchor(self) -> Anchor | None:
        if self._equivalents is None or not self._first_step or not len(self._first_step.kept):
            return None
        return self._chord.anchor(self._v, self._first_step, self._equivalents.gains)

    @cached_property
    def _unloaded(self) -> Unloaded | None:
        try:
            return Unloaded(self.network, np.angle(self._v), self.workspace)
        except (SingularMatrixError, FloatingPointError):
            return None

    @cached_property
    def _matrices(self) -> tuple[DecoupledMatrix, DecoupledMatrix] | None:
        """The factors of B′ and B″ in the base case, or None if compensation is not to be used."""
        if self._update == "newton":
            return None
        network, table, rows = self.network, self.elements.table, self.elements.rows
        try:
            shunts, whole = magnitude_shunts(network), two_ports(table, rows, xb=True)
            angle = Susceptances(whole.angle, 0 * shunts)
            magnitude = Susceptances(whole.magnitude, shunts)
            series_angle = series_magnitude = None
            if self._series is not None:
                series_angle, series_magnitude = two_ports(self._series, rows, xb=True)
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
