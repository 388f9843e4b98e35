"""Tries the cheapest stage first, and the given start before one of its own."""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.equations.linear import unloaded_angles
from pfbench.grid.case import SLACK
from pfbench.methods.robust.loading import by_raising_the_load
from pfbench.methods.robust.q_limits import search_q_limits
from pfbench.methods.robust.stages import anchored, newton


@method(
    "robust",
    label="Robust",
    coordinates=("polar",),
    checks_answer=True,
    after_rounds=search_q_limits,
)
def robust(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Newton, then safer stages, to the operating solution or the load that can be served."""
    eq.report(restarts=0)
    yield from newton(eq, x)
    yield from anchored(eq, x)
    eq.report(restarts=1)
    own = _own_start(eq, x)
    if np.abs(own - x).max() > 1e-9:
        yield from anchored(eq, own)
    yield from by_raising_the_load(eq, own)


def _own_start(eq: Equations, x: Vector) -> Vector:
    """Return a start that is flat but for the phase shifts. Only slack angles are read from x."""
    network = eq.network
    angles = unloaded_angles(network, np.angle(eq.voltages(x)), eq.workspace)[
        network.types != SLACK
    ]
    return np.concatenate([angles, np.ones(len(x) - len(angles))])
