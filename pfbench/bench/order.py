"""Measures a method's order of convergence near the solution.

A method of order p turns an error of size ε into one of size ε^p. A whole solve seldom shows that,
because a fast method reaches rounding error after two or three steps. So single steps are taken,
each afresh and at half the distance of the one before. That is right only for a method whose later
steps are like its first, which the chord method's and Anderson's are not.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.outcome import Outcome
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.base import Equations
from pfbench.equations.workspace import Workspace
from pfbench.grid.starts import perturbed_start
from pfbench.methods.newton import NEWTON

_FIRST_SIGMA, _MOST_HALVINGS = 1e-2, 20
_CLEAR_OF_ROUNDING = 1000  # times the mismatch that is left at the solution itself
_LEAST_SHRINKING = 1.1  # a step that does not depend on its start has no order
_POLISHING = Limits(tolerance=0.0, max_iterations=4)
_LAST_STEPS = 3  # of a whole run, which are the ones that show its order
_ALIKE = 2.0  # two steps are alike if the mismatches that they leave are within this factor
_STEADY = 0.1  # the most by which successive estimates of one order may differ


def order_near_solution(
    solver: Solver, solve: Callable[[Workspace], Outcome], workspace: Workspace, limits: Limits
) -> float | None:
    """Return the order of the iteration that `solve` runs, or None if it shows none."""
    workspace.trace = []
    solved = solve(workspace)
    start = [v for kind, _, v in workspace.trace if kind == "start"][-1]
    runs = _Runs(solver, solved, limits)
    whole = runs.to_the_floor(start)
    if runs.steps_are_first_steps(whole) and runs.steps_are_first_steps(
        runs.to_the_floor(runs.near(0))
    ):
        return runs.order_of_first_steps()
    return _steady_order([left for _, left in whole if left > runs.floor])


class _Runs:
    """Runs of one method on the problem of its last round."""

    def __init__(self, solver: Solver, solved: Outcome, limits: Limits) -> None:
        # Under Q limits another bus may be the slack by now, and it must keep its solved angle.
        self._network = replace(solved.network, stored=solved.voltages)
        self._solver, self._limits = solver, limits
        polished = solve_network(self._network, solved.voltages, NEWTON, _POLISHING)
        self._solution = polished.voltages
        self.floor = _CLEAR_OF_ROUNDING * max(polished.history[-1], np.finfo(float).eps)

    def near(self, halvings: int) -> Phasors:
        sigma = _FIRST_SIGMA / 2**halvings
        return perturbed_start(self._network, self._solution, sigma, 0, 0, "both")

    def to_the_floor(self, start: Phasors) -> list[tuple[Phasors, float]]:
        """Return the voltages and the mismatch of each iterate, until rounding error is near."""
        workspace = Workspace(self._network, self._solver.linear_solver)
        workspace.trace = []
        limits = replace(self._limits, tolerance=self.floor)
        outcome = solve_network(self._network, start, self._solver, limits, None, workspace)
        iterates = [v for kind, _, v in workspace.trace if kind == "iterate"]
        return list(zip([start, *iterates], outcome.history, strict=False))

    def steps_are_first_steps(self, run: list[tuple[Phasors, float]]) -> bool:
        """Return whether a run's last steps end as they do if the method begins afresh there."""
        for (v, _), (_, left) in list(pairwise(run))[1:][-_LAST_STEPS:]:
            ratio = max(left, self.floor) / max(
                self._after_one_step(v, self._begun_at(v)), self.floor
            )
            if not 1 / _ALIKE < ratio < _ALIKE:
                return False
        return True

    def order_of_first_steps(self) -> float | None:
        """Return the order shown by the nearest starts whose steps end clear of rounding."""
        left = []
        for halvings in range(_MOST_HALVINGS):
            if (
                not (mismatch := self._after_one_step(self.near(halvings), self._solver))
                >= self.floor
            ):
                break
            left.append(mismatch)
        if len(left) < 3 or not math.inf > left[-3] > left[-2] > _LEAST_SHRINKING * left[-1]:
            return None
        further, nearest = (math.log2(a / b) for a, b in pairwise(left[-3:]))
        # They differ if rounding ends the series while higher terms still count.
        return nearest if abs(further - nearest) <= _STEADY else None

    def _begun_at(self, v: Phasors) -> Solver:
        """Return the solver, made to begin at v even where that is off the set-points."""
        if (method := self._solver.method).kind != "iterates":
            return self._solver

        def begin(eq: Equations, x: Vector, *others: Any, **options: Any) -> Any:
            return method.function(eq, eq.unknowns(v), *others, **options)

        return replace(self._solver, method=replace(method, function=begin))

    def _after_one_step(self, start: Phasors, solver: Solver) -> float:
        one_step = Limits(0.0, 1, self._limits.timeout)
        history = solve_network(self._network, start, solver, one_step).history
        return history[1] if len(history) == 2 else math.nan


def _steady_order(mismatches: list[float]) -> float | None:
    """Return the order that the last steps of a run agree on, if they do."""
    gains = [math.log(a / b) for a, b in pairwise(mismatches[-_LAST_STEPS - 2 :])]
    if len(gains) <= _LAST_STEPS or min(gains) <= 0:
        return None
    orders = [later / earlier for earlier, later in pairwise(gains)]
    return orders[-1] if max(orders) - min(orders) <= _STEADY else None
