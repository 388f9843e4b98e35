"""The time of a Newton step on one problem, which is the unit of `time_steps`.

It is a fifth of a cold solve of five steps on pfbench's loop, so it has its share of the ordering
and the set-up. The steps are computed but not taken, so that the solve cannot diverge.
"""

import math
import statistics
import time
from collections import deque
from collections.abc import Iterator
from functools import cached_property, partial

from pfbench.arrays import Phasors, Vector
from pfbench.bench.timing import SHORT_SECONDS, Solve, samples_of
from pfbench.driver.method import Method
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.base import Equations
from pfbench.grid.held_terms import plain_at
from pfbench.grid.network import Network
from pfbench.grid.starts import with_set_points

STEPS = 5
_SAMPLES = 3
_PAUSE = 10  # a new sample is due after so many times the length of one


def _in_place(eq: Equations, x: Vector) -> Iterator[Vector]:
    while True:
        eq.factorize(x).solve(eq.mismatch(x))
        yield (x := x + 1e-9)  # a new point, at which the mismatch is evaluated again


_SOLVER = Solver(Method("newton_step", "Newton step", _in_place), "polar")


class NewtonStep:
    """Times that step again and again between other solves, so that it drifts as they do."""

    def __init__(self, network: Network, points: list[Phasors], budget: float | None) -> None:
        """The step is taken at the first of the `points` where the Jacobian is regular."""
        self._network, self._points = network, points
        self._limits = Limits(-1.0, STEPS, budget=budget and 2.0 * STEPS)
        self._latest: deque[float] = deque(maxlen=_SAMPLES)
        self._sampled_at = -math.inf

    def seconds(self) -> float | None:
        """Return what a step takes now, or None if none can be taken on this problem."""
        if self._solve is None:
            return None
        length = min(self._latest, default=SHORT_SECONDS / 2)
        if due := int(min(_SAMPLES, (time.perf_counter() - self._sampled_at) / length / _PAUSE)):
            lead = int(length < SHORT_SECONDS)
            self._latest += [sample.clocked for sample in samples_of(self._solve, lead + due)][
                lead:
            ]
            self._sampled_at = time.perf_counter()
        return statistics.median(self._latest) / STEPS

    def steps_in(self, seconds: float) -> float | None:
        """Return a time that has just been measured, in steps."""
        step = self.seconds()
        return step and seconds / step

    @cached_property
    def _solve(self) -> Solve | None:
        for point in self._points:
            v = with_set_points(self._network, point)
            solve = partial(solve_network, plain_at(self._network, v), v, _SOLVER, self._limits)
            if solve().iterations == STEPS:
                return solve
        return None
