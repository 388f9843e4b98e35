"""AC contingencies under a rule for Q limits, each as `solve` would solve the changed case.

So each begins with every generator holding its voltage, even one at a limit in the base case.
"""

from functools import cached_property

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors
from pfbench.batch.limit_rounds import LimitRounds, Ranges
from pfbench.batch.retrace import Neighbour
from pfbench.contingency.ac import LARGEST_SHIFT_PU, AcModel
from pfbench.contingency.changes import Elements
from pfbench.contingency.model import States
from pfbench.contingency.voltages import Voltages
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, far_on_the_wrong_side
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.operating import keeps_the_unloaded_sign
from pfbench.grid.case import PQ
from pfbench.grid.held_terms import plain_at, with_types_of
from pfbench.grid.network import Network
from pfbench.judge.problem import Problem
from pfbench.judge.verify import verify
from pfbench.methods.newton import NEWTON

_MOST_ITERATIONS = 30  # in each round


def state_within_limits(problem: Problem, rule: QRule, tolerance: float) -> Phasors | None:
    """Return the voltages that `solve` gives, or None if the rule leads to no operating state."""
    network, limits = problem.network, Limits(tolerance, _MOST_ITERATIONS)
    outcome = solve_network(network, network.stored, NEWTON, limits, rule, problem.workspace)
    with np.errstate(all="ignore"):
        return _judged(outcome, problem, rule, tolerance)


def _judged(outcome: Outcome, problem: Problem, rule: QRule, tolerance: float) -> Phasors | None:
    """Return an outcome's voltages if they are right. If not, go through the rounds exactly."""
    if verify(outcome, problem, tolerance, rule).status is Status.CONVERGED:
        return outcome.voltages
    end = problem.by_the_rule(rule)
    if not end.found_a_state:
        return None
    return None if len(far_on_the_wrong_side(end.network, end.voltages)) else end.voltages


class AcModelWithinLimits(AcModel):
    """Takes outages through their rounds in the lanes, and what those cannot settle one by one."""

    def __init__(
        self,
        problem: Problem,
        elements: Elements,
        v: Phasors,
        tolerance: float,
        rule: QRule,
        series_only: bool = False,
        singly: bool = False,
    ) -> None:
        """`v` is the base case's state within the limits."""
        plain = problem.network.terms is None
        free = problem.reference() if plain else None
        start = v if free is None else free
        super().__init__(problem.network, elements, "fastest", start, tolerance, series_only)
        self._problem, self._rule, self._base = problem, rule, v
        self._in_the_lanes = free is not None and not (series_only or singly)
        self._limits = Limits(tolerance, _MOST_ITERATIONS)

    def base(self) -> States:
        return self._unchanged(self._base)

    def suit_a_short_cut(self, contingencies: Integers) -> Integers:
        return np.zeros(0, int)

    def after(self, contingencies: Integers) -> States:
        (switched, lost), count = self.elements.separate(contingencies), len(contingencies)
        if self._in_the_lanes and self._neighbour and (self.elements.sign[switched] < 0).all():
            rows, solved, iterations = self._side_by_side(switched, lost)
        else:
            rows = np.empty((count, len(self.network)), complex)
            solved, iterations = np.zeros(count, bool), np.zeros(count, int)
        full_solve = np.zeros(count, bool)
        for row in np.flatnonzero(~solved).tolist():
            with self.lock, np.errstate(all="ignore"):
                v, iterations[row], full_solve[row] = self._alone(switched[row], lost[row])
            rows[row], solved[row] = self._base if v is None else v, v is not None
        states = self._states(Voltages(rows), switched, solved, iterations, full_solve)
        return states._replace(by_newton=True)

    def _side_by_side(self, opened: Integers, lost: Integers) -> tuple[Phasors, Mask, Integers]:
        """Return the voltages, which of them need no more checking, and their iterations."""
        network, shape = self.network, (len(opened), len(self.network))
        generation, ranges = np.broadcast_to(network.generation, shape), None
        unusual = np.zeros(len(opened), bool)
        if lost.size:
            generation, ranges, unusual = self._without(lost)
            unusual |= self._full.beside_a_capacitor[opened].any(axis=1)
        given = generation - network.load, self._v, self._limits, 1, opened if opened.size else None
        ends = self._rounds.attempt(*given, unusual, generation, self._neighbour, ranges)
        with self.lock:
            self.workspace.tally.factorizations += int(ends.iterations.sum())
        solved = ends.joined & ~unusual
        doubted = solved & self._full.beside_a_capacitor[opened].any(axis=1)
        solved[doubted] = self._has_the_base_sign_unloaded(opened[doubted])
        return ends.voltages, solved, ends.iterations

    def _without(self, lost: Integers) -> tuple[Phasors, Ranges, Mask]:
        """Return each row's generation and ranges of Q, and mark those that the lanes cannot take.

        Those leave a bus with another set-point, or holding its voltage without a machine.
        """
        network, units, rows = self.network, self.elements.units, np.arange(len(lost))[:, None]
        loss, generation = units.loss(lost), np.tile(network.generation, (len(lost), 1))
        np.subtract.at(generation, (rows, loss.buses), loss.power)
        types = np.tile(network.types, (len(lost), 1))
        types[np.nonzero(loss.freed)[0], loss.buses[loss.freed]] = PQ
        changed = (loss.v_set != network.v_set[loss.buses]) | units.leave_no_machine(lost)
        unusual = (changed & ~np.isnan(loss.v_set)).any(axis=1)
        return generation, Ranges(types, *units.q_ranges(lost)), unusual

    def _alone(self, switched: Integers, lost: Integers) -> tuple[Phasors | None, int, bool]:
        """Return one contingency's voltages and iterations, and whether it took the judge."""
        network = self.elements.changed(self.network, switched, lost, self._series)
        same_pattern = self._has_the_pattern(network)
        problem = self._problem.varied(network) if same_pattern else Problem(network)
        given = network, self._start, NEWTON, self._limits, self._rule, problem.workspace
        outcome = solve_network(*given)
        self.workspace.tally.factorizations += outcome.counts.factorizations or 0
        if outcome.status is Status.CONVERGED and self._is_plainly_right(outcome, problem):
            return outcome.voltages, outcome.iterations or 0, False
        return _judged(outcome, problem, self._rule, self._tolerance), 0, True

    def _is_plainly_right(self, outcome: Outcome, problem: Problem) -> bool:
        """Make the tests that an outage without limits must pass, on each round that counts."""
        asked, v = problem.network, outcome.voltages
        rounds: list[tuple[Network, Phasors]] = [(outcome.network, v)]
        if asked.terms is not None:
            rounds = [(plain_at(with_types_of(asked, outcome.network), v), v)]
        elif not self._rule.release:  # its switches are for good
            rounds += outcome.earlier
        return not len(far_on_the_wrong_side(*rounds[0])) and all(
            np.abs(np.abs(own) - np.abs(self._base)).max() < LARGEST_SHIFT_PU
            and keeps_the_unloaded_sign(network, own, problem.workspace)
            for network, own in rounds
        )

    @cached_property
    def _start(self) -> Phasors:
        """With terms, the rounds may depend on the start. So it is `solve`'s, if that works."""
        network = self.network
        if network.terms is None:
            return self._v
        given = network, network.stored, NEWTON, self._limits, self._rule, self._problem.workspace
        return network.stored if solve_network(*given).status is Status.CONVERGED else self._base

    @cached_property
    def _rounds(self) -> LimitRounds:
        return LimitRounds(self._lanes, self._rule)

    @cached_property
    def _neighbour(self) -> Neighbour | None:
        return self._lanes.neighbour(self._v)
