"""The method `robust`: anchored Newton-Broyden steps from a good start.

Apart from type aliases and numba's decorators, this folder imports only pfbench's public names.
"""

from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.methods.robust.descent import descend
from pfbench.methods.robust.start import is_flat, linear_start
from pfbench.searches.loading import raise_the_load
from pfbench.searches.q_limits import search_q_limits


@method(
    "robust",
    label="Robust",
    coordinates=("polar",),
    checks_answer=True,
    after_rounds=search_q_limits,
)
def robust(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Anchored Newton-Broyden steps, to the operating solution or the load that can be served."""
    follows_a_round = eq.in_rounds and bool(eq.network.at_limit.any())
    eq.report(restarts=0)
    if not is_flat(eq, x):
        yield from descend(eq, x, may_anchor=False, strict=True)
        if follows_a_round:  # these bus types are probably wrong, and others are cheap to try
            return
    eq.report(restarts=1)
    if (own := linear_start(eq, x)) is not None:
        yield from descend(eq, own, may_anchor=True, strict=follows_a_round)
    if not follows_a_round:
        yield from raise_the_load(eq, x)
