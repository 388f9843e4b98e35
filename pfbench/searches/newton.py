"""Newton's method for the searches, which gives up early and accepts no other solution."""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.equations.polar import step_size
from pfbench.searches.operating_check import looks_operating

# A step is wild beyond these: radians across a branch, and a share of a magnitude.
_WILD_ANGLE, _WILD_MAGNITUDE = 1.4, 0.6
_MOST_STEPS = 25
_ROUNDING = 5e-10  # as a share of a wild step


def newton(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Take Newton steps until one is wild, or until they reach another solution."""
    before = np.inf
    for _ in range(_MOST_STEPS):
        try:
            step = eq.newton_step(x)
        except ArithmeticError:
            return
        angle, magnitude = step_size(eq, x, step)
        eq.count(sweeps=1)
        if (size := max(angle / _WILD_ANGLE, magnitude / _WILD_MAGNITUDE)) > 1:
            return
        if size < _ROUNDING and not size < before / 2:
            floor = f"rounding keeps the mismatch near {eq.largest_mismatch(x):.0e}"
            eq.give_up(f"{floor}; ask for a coarser tolerance")
        x, before = x + step, size
        if solved := eq.largest_mismatch(x) <= eq.tolerance and not eq.accepted:
            eq.accepted = looks_operating(eq, x)
        yield x
        if solved and not eq.accepted:
            return
