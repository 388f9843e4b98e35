"""Sizes of steps, and the test for the high-voltage solution. Neither needs any other solution."""

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.linalg.compiled import compiled
from pfbench.linalg.solvers import Factors

LOWEST_MAGNITUDE = 0.1


def step_size(eq: Equations, x: Vector, step: Vector) -> tuple[float, float]:
    """The largest change of angle across a branch, and the largest relative change of magnitude.

    A whole region may turn by any angle without harm, so bus angles themselves do not count.
    """
    return _step_size(eq.pattern.rows, eq.pattern.indices, eq.slots, len(eq.pattern), x, step)


def is_high_voltage(eq: Equations, x: Vector, factors: Factors) -> bool:
    """Whether the solution x behaves as an operating point does. `factors` are of J near x.

    Raising every set-point together must raise every magnitude; on a lower branch some fall. By
    the equations' homogeneity, that sensitivity is 1 − 2 d ln|V| / dλ, where λ scales all
    injections, so it takes one solve. Besides, no bus may be dead, no branch may span over 90°, and
    the angles may not wind around a loop.
    """
    network, own = eq.network, eq.network.branches
    rise = factors.solve(network.injection.view(float)[eq.slots])
    return _magnitudes_follow(eq.slots, x, rise) and _angles_are_plain(
        own.start, own.end, own.ports, eq.voltages(x)
    )


@compiled
def _step_size(
    rows: Indices, indices: Indices, slots: Indices, size: int, x: Vector, step: Vector
) -> tuple[float, float]:
    turn, across, relative, total = np.zeros(size), 0.0, 0.0, 0.0
    for k in range(len(slots)):
        total += abs(step[k])
        if slots[k] & 1:
            relative = max(relative, abs(step[k] / x[k]))
        else:
            turn[slots[k] >> 1] = step[k]
    for e in range(len(rows)):
        across = max(across, turn[rows[e]] - turn[indices[e]])
    return (across, relative) if total < np.inf else (np.inf, np.inf)


@compiled
def _magnitudes_follow(slots: Indices, x: Vector, rise: Vector) -> bool:
    for k in range(len(slots)):
        if slots[k] & 1 and not (x[k] > LOWEST_MAGNITUDE and 2 * rise[k] < x[k]):
            return False
    return True


@compiled
def _angles_are_plain(start: Integers, end: Integers, ports: Phasors, v: Phasors) -> bool:
    wraps = np.zeros(len(start), np.int64)
    for k in range(len(start)):
        a, b = v[start[k]], v[end[k]]
        # y_ft · conj(y_tf) has twice the phase shift for its angle.
        twice = ports[k, 0, 1] * ports[k, 1, 0].conjugate()
        shift = 1 + 0j if twice.imag == 0 else np.sqrt(twice)
        across = a * b.conjugate()
        if (across * shift.conjugate()).real <= 0 and shift.real > 0.5 * abs(shift):
            return False
        if a.real + b.real < 0 and (a.imag < 0) != (b.imag < 0):
            wraps[k] = 1 if a.imag < 0 else -1
    return not wraps.any() or not _winds(start, end, wraps, len(v))


@compiled
def _winds(start: Integers, end: Integers, wraps: Integers, size: int) -> bool:
    """Whether the crossings of ±180° fail to cancel around some loop: union-find with offsets."""
    parent, offset, members = np.arange(size), np.zeros(size, np.int64), np.ones(size, np.int64)
    for k in range(len(start)):
        a, b, gap = start[k], end[k], wraps[k]
        while parent[a] != a:
            a, gap = parent[a], gap - offset[a]
        while parent[b] != b:
            b, gap = parent[b], gap + offset[b]
        if a == b:
            if gap:
                return True
            continue
        if members[a] > members[b]:
            a, b, gap = b, a, -gap
        parent[a], offset[a] = b, gap
        members[b] += members[a]
    return False
