"""A plug-in that a ranking must not reward for a trick: it ignores the start that it is given."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

import pfbench
from pfbench.arrays import Vector

LONGEST_TURN, LONGEST_RISE = 0.7, 0.2  # in one step, in radians and p.u.


def dc_start(eq: pfbench.Equations, x: Vector) -> Vector:
    """Magnitudes of 1, and the angles of a DC power flow in which the loads share any surplus."""
    lines, buses = eq.branches, len(eq.sbus)
    ends = sparse.eye_array(buses, format="csr")
    incidence = ends[lines.from_bus] - ends[lines.to_bus]
    stiffness = np.where(lines.x < 0, -1, 1) / np.hypot(lines.r, lines.x)
    laplacian = (incidence.T @ (incidence * stiffness[:, None])).tocsr()

    power = eq.sbus.real - eq.shunts.real
    if (load := np.maximum(-power, 0)).any():
        power -= max(power.sum(), 0) * load / load.sum()
    held = np.zeros(buses)
    held[eq.slack] = np.angle(eq.voltages(x)[eq.slack])
    power += incidence.T @ (stiffness * np.radians(lines.shift)) - laplacian @ held

    free = np.union1d(eq.pv, eq.pq)
    angles = eq.factorize_matrix(laplacian[free][:, free]).solve(power[free])
    return np.concatenate([angles, np.ones(len(eq.pq))])


@pfbench.method("discards_the_start")
def discards_the_start(eq: pfbench.Equations, x: Vector) -> Iterator[Vector]:
    """Newton's method with capped steps, from a DC start."""
    x = dc_start(eq, x)
    longest = np.repeat([LONGEST_TURN, LONGEST_RISE], [len(x) - len(eq.pq), len(eq.pq)])
    while True:
        step = eq.newton_step(x)
        x = x + step / max(1, np.abs(step / longest).max())
        yield x
