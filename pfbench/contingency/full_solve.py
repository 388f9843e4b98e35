"""One AC contingency at a time, solved and checked by the judge's own tests."""

from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Mask, Phasors
from pfbench.contingency.model import Model
from pfbench.equations.continuation import Continuation, Path
from pfbench.equations.operating import keeps_the_unloaded_sign, operating_solution
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.admittance import admittance_matrix
from pfbench.grid.flows import bus_injections
from pfbench.grid.network import Network
from pfbench.grid.outages import beside_a_capacitor, with_outages
from pfbench.linalg.matrix import SingularMatrixError


class FullSolver:
    """A contingency is given as its `switched` branches and its `lost` generators."""

    def __init__(self, model: Model, v: Phasors, ports: Phasors, switched_ports: Phasors) -> None:
        """`v` solves the base case. `switched_ports` is the part of `ports` that a switch moves."""
        self._network, self._elements = model.network, model.elements
        self._workspace, self._v = model.workspace, v
        self._switched_ports, self._left_behind = switched_ports, ports - switched_ports

    def past_a_resonance(self, switched: Integers, lost: Integers, v: Phasors) -> bool:
        """Return whether the solution v of one contingency has passed a resonance."""
        path, workspace = self._path(switched, lost)
        return not keeps_the_unloaded_sign(path(1), v, workspace)

    def solve(self, switched: Integers, lost: Integers, stepped: bool) -> Phasors | None:
        """Return one contingency's operating solution, or None if none is found.

        A solution that is one short step from the base case is taken as it is. Any other is found
        just as the judge would find it for the changed case, by continuation from no load.
        `stepped` says that Newton's method has tried that step already, for an outage of branches.
        """
        if stepped:
            return operating_solution(with_outages(self._network, switched), self._workspace)
        path, workspace = self._path(switched, lost)
        near, last = Continuation(path, self._v, workspace), path(1)
        if (
            self._on_the_upper_branch(path(0))
            and near.in_one_step()
            and (not self._has_capacitors or keeps_the_unloaded_sign(last, near.v, workspace))
        ):
            return near.v
        changed = self._elements.applied(self._network, switched)
        left_behind = self._admittances(switched, self._left_behind[switched])
        changed.ybus.setdiag(changed.ybus.diagonal() + left_behind.diagonal())
        changed = replace(changed, types=last.types, generation=last.generation, v_set=last.v_set)
        v = operating_solution(changed, fresh := Workspace(changed))
        self._workspace.tally.factorizations += fresh.tally.factorizations
        return v

    def _path(self, switched: Integers, lost: Integers) -> tuple[Path, Workspace]:
        """Return the path from the base case to a contingency, and a workspace that suits it."""
        first = last = self._network
        if len(lost):
            last = self._elements.units.loss(lost[None]).applied(first)
            # A bus that becomes PQ starts with the reactive power that it had in the base case.
            given = first.load + bus_injections(first, self._v)
            generation = np.where(last.types == first.types, first.generation, given)
            first = replace(first, types=last.types, generation=generation)
        change = self._admittances(switched, self._elements.change(self._switched_ports, switched))
        base = first.ybus.tocoo()
        places = np.append(base.row, change.row), np.append(base.col, change.col)

        def path(t: float) -> Network:
            ybus = sparse.coo_array((np.append(base.data, t * change.data), places), base.shape)
            return replace(
                first,
                ybus=ybus.tocsr(),
                generation=first.generation + t * (last.generation - first.generation),
                v_set=first.v_set + t * (last.v_set - first.v_set),
            )

        same_pattern = (self._elements.sign[switched] < 0).all()
        return path, self._workspace if same_pattern else Workspace(path(0))

    @cached_property
    def beside_a_capacitor(self) -> Mask:
        """Marks the elements whose switching may pass a resonance."""
        return beside_a_capacitor(self._elements.ends, self._elements.table.x[self._elements.rows])

    @cached_property
    def _has_capacitors(self) -> bool:
        return bool(self.beside_a_capacitor.any())

    def _admittances(self, switched: Integers, ports: Phasors) -> sparse.coo_array:
        """Return the bus matrix of two-ports at the places of these branches."""
        start, end = self._elements.ends[switched].T
        return admittance_matrix(start, end, ports, np.zeros(len(self._network))).tocoo()

    def _on_the_upper_branch(self, freed: Network) -> bool:
        """Return whether det J keeps its sign in the base case when some PV buses become PQ."""
        if (freed.types == self._network.types).all():
            return True
        return self.base_parity is not None and self.parity(freed, self._v) == self.base_parity

    @cached_property
    def base_parity(self) -> int | None:
        """The sign of det J in the base case, as `parity` gives it."""
        return self.parity(self._network, self._v)

    def parity(self, network: Network, v: Phasors) -> int | None:
        """Return 1 if det J is negative at v, 0 if it is positive, or else None."""
        eq = PolarEquations(network, v, self._workspace)
        try:
            return eq.factorize(eq.start).negative_pivots() % 2
        except (SingularMatrixError, FloatingPointError):
            return None
