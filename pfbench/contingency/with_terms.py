"""AC contingencies of a network that has terms, one at a time."""

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.contingency.ac import LARGEST_SHIFT_PU, MOST_NEWTON_ITERATIONS, AcModel
from pfbench.contingency.model import States
from pfbench.contingency.voltages import Voltages
from pfbench.equations.operating import keeps_the_unloaded_sign
from pfbench.equations.term_step import newton_with_terms
from pfbench.equations.workspace import Workspace
from pfbench.grid.held_terms import plain_at
from pfbench.grid.network import Network
from pfbench.judge.terms import operating_solution_with_terms


class AcModelWithTerms(AcModel):
    """Takes Newton's steps on the whole equations, or else makes the judge's own search."""

    def after(self, contingencies: Integers) -> States:
        with self.lock:
            return self._one_by_one(contingencies)

    def _one_by_one(self, contingencies: Integers) -> States:
        switched, lost = self.elements.separate(contingencies)
        count = len(contingencies)
        rows, iterations = np.tile(self._v, (count, 1)), np.zeros(count, int)
        solved, full_solve = np.ones(count, bool), np.zeros(count, bool)
        for row in range(count):
            network, workspace = self._changed(switched[row], lost[row])
            with np.errstate(all="ignore"):
                v, iterations[row] = newton_with_terms(network, self._v, MOST_NEWTON_ITERATIONS)
                if v is None or not self._is_near_the_base(network, v, workspace):
                    v, full_solve[row] = operating_solution_with_terms(network, workspace), True
            if v is None:
                solved[row] = False
            else:
                rows[row] = v
        self.workspace.tally.factorizations += int(iterations.sum())
        states = self._states(Voltages(rows), switched, solved, iterations, full_solve)
        return states._replace(by_newton=True)

    def _is_near_the_base(self, network: Network, v: Phasors, workspace: Workspace) -> bool:
        shift = np.abs(np.abs(v) - np.abs(self._v)).max()
        return shift < LARGEST_SHIFT_PU and keeps_the_unloaded_sign(
            plain_at(network, v), v, workspace
        )

    def _changed(self, switched: Integers, lost: Integers) -> tuple[Network, Workspace]:
        network = self.elements.changed(self.network, switched, lost)
        if self._has_the_pattern(network):
            return network, self.workspace
        workspace = Workspace(network)
        workspace.tally = self.workspace.tally
        return network, workspace
