"""Newton's method."""

from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.methods.options import Count
from pfbench.methods.registry import method


@method("nr", label="NR")
def nr(eq: Equations, x: Vector, *, reuse: Count = 1) -> Iterator[Vector]:
    """Newton-Raphson: the standard, and the fastest from a good start.

    Each factorisation serves `reuse` iterations.
    """
    while True:
        factors = eq.factorize(x)
        for _ in range(reuse):
            x = x - factors.solve(eq.mismatch(x))
            yield x


@method("nr_rect", label="NR (rectangular)", coordinates=("rectangular",))
def nr_rect(eq: Equations, x: Vector, *, reuse: Count = 1) -> Iterator[Vector]:
    """Newton-Raphson on V = e + jf, with an equation for |V|² at each PV bus."""
    return nr(eq, x, reuse=reuse)
