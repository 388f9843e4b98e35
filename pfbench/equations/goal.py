"""The convergence tests: which quantity is compared with the tolerance. A goal serves one run."""

import math
from typing import Literal

import numpy as np

from pfbench.arrays import Vector
from pfbench.equations.base import Equations

StopRule = Literal["mismatch", "scaled_mismatch", "step", "magnitude_step"]


class Goal:
    """The default convergence test, which compares the largest mismatch ‖g‖∞ with the tolerance."""

    on_mismatch = True
    """True if meeting this goal is a claim that ‖g‖∞ is within the tolerance."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance, self.last = tolerance, math.inf

    def met(self, eq: Equations, x: Vector, largest: float) -> bool:
        """Test the start, and then each iterate in turn, against the goal. `largest` is ‖g(x)‖∞."""
        self.last = largest if self.on_mismatch else self.measure(eq, x)
        return self.last <= self.tolerance

    def met_midway(self, eq: Equations, x: Vector) -> bool:
        """Test a half step, such as the angle update of the fast decoupled method."""
        return self.measure(eq, x) <= self.tolerance

    def measure(self, eq: Equations, x: Vector) -> float:
        return eq.tested(x)


class ScaledMismatch(Goal):
    """Compares ‖g / |V|‖∞ with the tolerance, as MATPOWER's fast decoupled method does."""

    on_mismatch = False

    def measure(self, eq: Equations, x: Vector) -> float:
        return eq.tested(x, eq.voltages(x)[eq.slots // 2])


class StepSize(Goal):
    """Compares the largest change of x in a whole iteration with the tolerance."""

    on_mismatch = False
    _before: Vector | float = math.inf

    def measure(self, eq: Equations, x: Vector) -> float:
        step, self._before = np.abs(x - self._before).max(initial=0), x.copy()
        return float(step)

    def met_midway(self, eq: Equations, x: Vector) -> bool:
        return False


class MagnitudeStep(StepSize):
    """Compares the largest change of |V| in a whole iteration with the tolerance."""

    def measure(self, eq: Equations, x: Vector) -> float:
        return super().measure(eq, np.abs(eq.voltages(x)))


GOALS: dict[StopRule, type[Goal]] = {
    "mismatch": Goal,
    "scaled_mismatch": ScaledMismatch,
    "step": StepSize,
    "magnitude_step": MagnitudeStep,
}
