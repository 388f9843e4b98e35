"""Rules that give lm-ill's NR and LM counts on its 13-bus system. No author has confirmed them.

Each is the textbook method with one FITTED event: a bus's set-point rises by 0.01 p.u. in pass 3,
as it would in rk4-well's NR if that bus were under its Qmin. We do not have the paper's limits.
"""

from collections.abc import Callable, Iterator
from itertools import count

from pfbench import Equations
from pfbench.arrays import Vector
from pfbench.driver.method import reconstruction
from pfbench.grid.case import PV


@reconstruction("lm_ill_nr", "NR", takes_q_limits=False)
def nr(eq: Equations, x: Vector, *, raised_bus: int = -1) -> Iterator[Vector]:
    """A reconstruction of lm-ill's NR, which raises one bus's set-point once."""
    return _passes(eq, x, raised_bus, lambda x, g: eq.factorize(x).solve(g))


@reconstruction("lm_ill_lm", "LM", takes_q_limits=False)
def lm(eq: Equations, x: Vector, *, raised_bus: int = -1) -> Iterator[Vector]:
    """A reconstruction of lm-ill's LM, with λ = gᵀg / 1000, which raises one set-point once."""

    def correction(x: Vector, g: Vector) -> Vector:
        jacobian = eq.jacobian(x)
        return eq.factorize_normal(jacobian, g @ g / 1000).solve(jacobian.transposed_times(g))

    return _passes(eq, x, raised_bus, correction)


def _passes(
    eq: Equations, x: Vector, bus: int, correction: Callable[[Vector, Vector], Vector]
) -> Iterator[Vector]:
    for number in count(1):
        g, network = eq.mismatch(x), eq.network
        if number == 3:
            raised = (network.ids == bus) & (network.types == PV)
            eq.alter(v_set=network.v_set + 0.01 * raised)
        x = x - correction(x, g)
        yield x
