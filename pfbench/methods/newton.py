"""Newton's method."""

from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.driver.method import declared, method
from pfbench.driver.options import Count
from pfbench.driver.settings import Solver
from pfbench.equations.base import Equations
from pfbench.grid.starts import with_set_points


@method("nr", label="NR", order=2)
def nr(eq: Equations, x: Vector, *, reuse: Count = 1) -> Iterator[Vector]:
    """Newton-Raphson: the standard, and the yardstick for time and work.

    Each factorisation serves `reuse` iterations.
    """
    while True:
        factors = eq.factorize(x)
        for _ in range(reuse):
            x = x - factors.solve(eq.mismatch(x))
            yield x
        del factors  # so that the next can have their memory


@method("nr_rect", label="NR (rectangular)", order=2, coordinates=("rectangular",))
def nr_rect(
    eq: Equations, x: Vector, *, reuse: Count = 1, rescale: bool = False
) -> Iterator[Vector]:
    """Newton-Raphson on V = e + jf, with an equation for |V|² at each PV bus.

    With `rescale`, each step ends by scaling the PV buses' voltages back to their set-points.
    """
    while True:
        factors = eq.factorize(x)
        for _ in range(reuse):
            x = x - factors.solve(eq.mismatch(x))
            if rescale and not eq.settles_at(x):
                x = eq.unknowns(with_set_points(eq.network, eq.voltages(x)))
            yield x


NEWTON = Solver(declared(nr), "polar")
"""The solver that pfbench uses for power flows of its own, such as a study's base case."""
