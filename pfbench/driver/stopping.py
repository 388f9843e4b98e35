"""When a run of iterates is over, and what its answer is."""

import math
from collections.abc import Callable

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.outcome import Status
from pfbench.equations.base import Equations
from pfbench.equations.goal import Goal
from pfbench.grid.case import SLACK
from pfbench.linalg.compiled import CLOCK

# A run has diverged once its mismatch is this many times the larger of its first and 1 p.u.
DIVERGENCE_FACTOR = 1e6

Interrupt = Callable[[Equations, Vector], bool]
"""A test of each iterate. If it returns True, the round ends early as if it had converged."""


class Stopping:
    """The usual rules that end a run. One instance serves one run of one method.

    The method cannot reach it through `eq`, so it can change neither its own rules nor those of a
    method that runs after it.
    """

    divergence_factor = DIVERGENCE_FACTOR

    def __init__(
        self,
        eq: Equations,
        goal: Goal,
        max_iterations: int,
        deadline: float,
        interrupt: Interrupt | None,
    ) -> None:
        self.eq, self.goal = eq, goal
        self._most, self._deadline, self._interrupt = max_iterations, deadline, interrupt

    def status(self, x: Vector, history: list[float]) -> Status | None:
        """Return how the run ends at x, or None if it goes on. `history` has ‖g‖∞ up to x."""
        eq, largest = self.eq, history[-1]
        if self.goal.met(eq, x, largest) and self.accepts(history):
            return Status.CONVERGED
        if largest >= (factor := self.divergence_factor) and largest >= factor * history[0]:
            return Status.DIVERGED
        if self._interrupt and len(history) > 1 and self._interrupt(eq, x):
            return Status.CONVERGED
        if len(history) > self._most:
            return Status.MAX_ITERATIONS
        return Status.TIMEOUT if CLOCK.now() > self._deadline else None

    def accepts(self, history: list[float]) -> bool:
        """Return whether the latest iterate, which meets the goal, may end the run."""
        return True

    def answer(self, x: Vector, status: Status) -> tuple[Phasors, Vector | None]:
        """Return the voltages, and for the DC model also its angles, which are not wrapped."""
        return self.eq.voltages(x), None

    def at_its_end(self, history: list[float]) -> tuple[Status, str]:
        """Return the status and the detail of a run whose method has no more iterates."""
        return Status.MAX_ITERATIONS, "the method gave up"


class OnceAccepted(Stopping):
    """The rules of a method that checks its own answers.

    It is given a start that is already a solution like any other, and may go on from any mismatch.
    """

    divergence_factor = math.inf

    def status(self, x: Vector, history: list[float]) -> Status | None:
        status = super().status(x, history)
        return None if status is Status.CONVERGED and len(history) == 1 and len(x) else status

    def accepts(self, history: list[float]) -> bool:
        return self.eq.accepted or len(history) == 1


class LastIterate(Stopping):
    """The rules of an approximation, whose answer is its last iterate, whatever the mismatch."""

    def status(self, x: Vector, history: list[float]) -> Status | None:
        status = super().status(x, history) if len(history) > 1 else None
        return Status.APPROXIMATE if status in (Status.CONVERGED, Status.MAX_ITERATIONS) else status

    def at_its_end(self, history: list[float]) -> tuple[Status, str]:
        if len(history) == 1:
            return Status.ERROR, "it yielded no iterate, so it has no answer"
        return Status.APPROXIMATE, ""


class LastAngles(LastIterate):
    """The rules of an approximation like the DC model, which takes every magnitude as 1."""

    divergence_factor = math.inf

    def answer(self, x: Vector, status: Status) -> tuple[Phasors, Vector | None]:
        if status is not Status.APPROXIMATE:
            return super().answer(x, status)
        v, free = self.eq.voltages(x), self.eq.network.types != SLACK
        angles = np.angle(v)
        if self.eq.coordinates == "polar":
            angles[free] = x[: np.count_nonzero(free)]
        return v / np.abs(v), angles
