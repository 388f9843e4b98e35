"""Tries the cheapest stage first, and the given start before one of its own."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import declare
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.driver.stopping import Stopping
from pfbench.equations.base import Equations
from pfbench.equations.counts import Findings
from pfbench.equations.linear import unloaded_angles
from pfbench.grid.case import SLACK
from pfbench.methods.robust.loading import by_raising_the_load
from pfbench.methods.robust.operating_check import RobustState
from pfbench.methods.robust.stages import anchored, newton


class RobustStopping(Stopping):
    """The stopping rules of `robust`.

    A start that is already a solution is given to the method like any other, and no mismatch is too
    large to go on from.

    If the iterations run out once a fold is known, the fold is what the run has found.
    """

    divergence_factor = math.inf

    def begin(
        self, function: Callable[..., Any], x: Vector, options: Mapping[str, Any]
    ) -> Iterator[Vector]:
        self._state = RobustState(self.goal.tolerance)
        return function(self.eq, x.copy(), self._state, **options)

    def status(self, x: Vector, history: list[float]) -> Status | None:
        status = super().status(x, history)
        if status is Status.MAX_ITERATIONS and self._state.no_solution:
            raise CannotRunError(Status.SINGULAR, self._state.no_solution)
        return None if status is Status.CONVERGED and len(history) == 1 and len(x) else status

    def accepts(self, history: list[float]) -> bool:
        """Accept an iterate only on the operating branch. `status` deals with the start."""
        return self._state.on_operating_branch or len(history) == 1

    def findings(self) -> Findings:
        findings = super().findings()
        findings.restarts, findings.served = self._state.restarts, self._state.served
        return findings


@declare("robust", "Robust", stopping=RobustStopping)
def robust(eq: Equations, x: Vector, state: RobustState, /) -> Iterator[Vector]:
    """Reaches the operating solution from any start, or says how much load can be served."""
    state.restarts = 0
    yield from newton(eq, x, state)
    yield from anchored(eq, x, state)
    state.restarts = 1
    own = _own_start(eq, x)
    if np.abs(own - x).max() > 1e-9:
        yield from anchored(eq, own, state)
    yield from by_raising_the_load(eq, own, state)


def _own_start(eq: Equations, x: Vector) -> Vector:
    """Return a start that is flat but for the phase shifts. Only slack angles are read from x."""
    network = eq.network
    angles = unloaded_angles(network, np.angle(eq.voltages(x)), eq.workspace)[
        network.types != SLACK
    ]
    return np.concatenate([angles, np.ones(len(x) - len(angles))])
