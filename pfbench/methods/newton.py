"""Newton's method."""

from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.methods.registry import method


@method("nr", label="NR")
def nr(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Newton-Raphson: the standard, and the fastest from a good start."""
    while True:
        x = x + eq.newton_step(x)
        yield x
