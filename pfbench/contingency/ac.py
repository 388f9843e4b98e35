"""AC contingencies by the fast decoupled method, compensated on the base case's factors.

The mismatch is always that of the changed network, so an answer is a true AC solution. Where the
iteration stalls, a full Newton solve takes over.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.contingency.changes import Elements
from pfbench.contingency.columns import Columns
from pfbench.contingency.compensation import Compensated, block_diagonal
from pfbench.contingency.model import Model, States, Update
from pfbench.equations.continuation import Continuation
from pfbench.equations.operating import operating_solution
from pfbench.equations.workspace import Workspace
from pfbench.grid import susceptance
from pfbench.grid.admittance import admittance_matrix, branch_ports
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.grid.susceptance import Susceptances, ZeroReactanceError
from pfbench.linalg.matrix import SingularMatrixError, restricted
from pfbench.linalg.solvers import Factors

MOST_ITERATIONS = 30
# When this share of a batch is left, another iteration for all costs more than Newton for these.
_STRAGGLERS, _PATIENCE = 1 / 16, 15
_LARGEST_SHIFT_PU = 0.3  # a result any further from the base case may lie on the lower branch


class AcModel(Model):
    """Solves the AC power flow after each contingency, starting from the base case's solution."""

    def __init__(
        self, network: Network, elements: Elements, update: Update, v: Phasors, tolerance: float
    ) -> None:
        """Factorise B′ and B″ of the base case, whose solution is `v`."""
        super().__init__(network, elements, update)
        self._v, self._tolerance = v, tolerance
        self._ports = branch_ports(elements.table, elements.rows)
        self._kept = network.types != SLACK, network.types == PQ
        self._solvers: list[Callable[[Integers], Factors]] = []
        if update == "newton":
            return
        table, rows = elements.table, elements.rows
        try:
            shunts = susceptance.magnitude_shunts(network)
            self._solvers = [
                self._matrix(
                    susceptance.angle_ports(table, rows, False), 0 * shunts, self._kept[0]
                ),
                self._matrix(susceptance.magnitude_ports(table, rows, True), shunts, self._kept[1]),
            ]
        except (ZeroReactanceError, SingularMatrixError) as reason:
            self.notes.append(f"every contingency gets a full solve: {reason}")

    def base(self) -> States:
        columns, nothing = (
            Columns(self.network, self.workspace.pattern, self._v, 1),
            np.zeros(1, int),
        )
        return self._states(columns, np.empty((1, 0), int), nothing == 0, nothing, nothing != 0)

    def after(self, contingencies: Integers) -> States:
        count = len(contingencies)
        columns = Columns(self.network, self.workspace.pattern, self._v, count)
        iterations, solved = np.zeros(count, int), np.zeros(count, bool)
        if self._solvers:
            with np.errstate(all="ignore"):
                solved = self._iterate(columns, contingencies, iterations)
        full_solve = ~solved
        for column in np.flatnonzero(full_solve).tolist():
            if (v := self._full_solve(contingencies[column])) is not None:
                solved[column] = True
            columns.put(column, self._v if v is None else v)
        return self._states(columns, contingencies, solved, iterations, full_solve)

    def _iterate(self, columns: Columns, contingencies: Integers, iterations: Integers) -> Mask:
        """Run the fast decoupled iteration, and return which columns converged.

        A column that has converged stays as it is while the others go on.
        """
        ends = self.elements.ends[contingencies]
        change = self.elements.change(self._ports, contingencies)
        try:
            solvers = [solver(contingencies) for solver in self._solvers]
        except SingularMatrixError:
            return np.zeros(len(ends), bool)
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
        shift = np.abs(columns.vm - np.abs(self._v)[:, None]).max(axis=0)
        return (worst <= self._tolerance) & (shift < _LARGEST_SHIFT_PU)

    def _full_solve(self, contingency: Integers) -> Phasors | None:
        """Solve one contingency by continuation, or return None if no solution is found.

        The branches are switched little by little. That fails where a series capacitor passes
        through resonance on its way out, and then the changed network is loaded up from no load.
        """
        network, ends = self.network, self.elements.ends[contingency]
        ports = self.elements.change(self._ports, contingency)
        change = admittance_matrix(ends[:, 0], ends[:, 1], ports, np.zeros(len(network))).tocoo()
        base = network.ybus.tocoo()
        places = np.append(base.row, change.row), np.append(base.col, change.col)

        def path(t: float) -> Network:
            ybus = sparse.coo_array((np.append(base.data, t * change.data), places), base.shape)
            return replace(network, ybus=ybus.tocsr())

        same_pattern = (self.elements.sign[contingency] < 0).all()
        workspace = self.workspace if same_pattern else Workspace(path(0))
        continuation = Continuation(path, self._v, workspace, resolution=1e-4).run()
        if continuation.arrived:
            return continuation.v
        changed = self.elements.applied(network, contingency)
        v = operating_solution(changed, fresh := Workspace(changed))
        self.workspace.tally.factorizations += fresh.tally.factorizations
        return v

    def _states(
        self,
        columns: Columns,
        contingencies: Integers,
        solved: Mask,
        iterations: Integers,
        full_solve: Mask,
    ) -> States:
        loading = columns.loading(self.elements.ends, self._ports, self.elements.inverse_rating)
        self._blank_open_elements(loading, contingencies)
        return States(loading, columns.vm, columns.va, solved, iterations, full_solve)

    def _matrix(self, ports: Vector, shunts: Vector, kept: Mask) -> Callable[[Integers], Factors]:
        """Factorise a bus matrix, and return a function from contingencies to updated factors."""
        network, elements, workspace = self.network, self.elements, self.workspace
        own = len(network.branches.rows)

        def factorized(in_service: Vector) -> Factors:
            values = Susceptances(in_service, shunts).values(network)
            return workspace.factorize(restricted(workspace.pattern, values, kept))

        def refactorized(contingencies: Integers) -> Factors:
            opened = np.isin(np.arange(own), contingencies)
            return factorized(np.where(opened[:, None, None], 0, ports[:own]))

        def compensated(contingencies: Integers) -> Factors:
            if not kept.any():
                return base
            change = elements.change(ports, contingencies)
            buses = elements.ends[contingencies].reshape(len(contingencies), -1)
            return Compensated(base, kept, buses, block_diagonal(change))

        base = factorized(ports[:own])
        return compensated if self.update == "compensation" else refactorized
