"""Tries the cheapest stage first, and the given start before one of its own."""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import declare
from pfbench.equations.base import Equations
from pfbench.equations.linear import unloaded_angles
from pfbench.grid.case import SLACK
from pfbench.methods.robust.loading import by_raising_the_load
from pfbench.methods.robust.q_limits import after_rounds
from pfbench.methods.robust.stages import anchored, newton
from pfbench.methods.robust.state import RobustState, RobustStopping


@declare("robust", "Robust", stopping=RobustStopping, after_rounds=after_rounds)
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
