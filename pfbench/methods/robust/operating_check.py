"""A quick test for the operating solution. It seldom needs another solution, and is no proof."""

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.continuation import run_to_end
from pfbench.equations.modes import has_lost_stability
from pfbench.equations.operating import from_no_load, has_the_unloaded_sign, solution
from pfbench.equations.polar import step_size
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts, zone_angles
from pfbench.linalg.compiled import compiled
from pfbench.linalg.solvers import SignedFactors

LOWEST_MAGNITUDE = 0.1
_NORMAL_BAND = 0.5  # in p.u., on either side of 1; some of MATPOWER's cases operate at 0.55
_SIZEABLE_DROP = 0.1  # in p.u., of the phasor across a branch
_WIDE_ANGLE = np.pi / 4
_FAST_TURN = np.pi  # in radians per unit of λ; most grids stay under 1
_SAME_SOLUTION = 0.05  # in p.u.; it allows for an answer at a coarse tolerance


def is_operating(eq: Equations, x: Vector, factors: SignedFactors) -> bool:
    """Return whether the solution x behaves as an operating point does. `factors` are of J near x.

    Raising every set-point together must raise every magnitude; on a lower branch some fall. By
    the equations' homogeneity, that sensitivity is 1 − 2 d ln|V| / dλ, where λ scales all
    injections, so it takes one solve. Besides, no bus may be dead, no branch may span over 90°,
    the angles may not wind around a loop, and the pivots must show that no fold was passed.

    Behind a weak tie, an area can be unstable in two modes that cancel in the pivots. So the
    eigenvalues of J are checked too if a branch's angle is wide, or moves very fast with λ.
    """
    network = eq.network
    rise, v = factors.solve(network.injection.view(float)[eq.slots]), eq.voltages(x)
    eq.count(sweeps=3)  # for the angles' spans, their winding, and how fast they move
    return (
        _magnitudes_follow_set_points(eq.slots, x, rise)
        and (widest := _widest_angle(network, v)) < np.pi / 2
        and _pivots_show_no_fold(eq, v, factors.negative_pivots())
        and not (
            (widest > _WIDE_ANGLE or step_size(eq, x, rise)[0] > _FAST_TURN)
            and has_lost_stability(network, v, eq.workspace)
        )
    )


def _pivots_show_no_fold(eq: Equations, v: Phasors, negative: int) -> bool:
    """Return whether the number of negative pivots shows that no fold was passed.

    Before a fold, only a negative reactance gives negative pivots. If the network has one, det J
    must have the sign that it has at no load. Other solutions can have that sign too, so the
    voltages must then be close to normal as well.
    """
    network = eq.network
    if not _any_negative(network.case.branches.x, network.branches.rows):
        return negative == 0
    is_normal = bool(np.abs(np.abs(v) - 1).max() < _NORMAL_BAND)
    return (
        is_normal
        and has_the_unloaded_sign(network, v, negative, eq.workspace)
        and not (negative and _has_a_loaded_capacitor(network, v) and _leads_elsewhere(eq, v))
    )


def _has_a_loaded_capacitor(network: Network, v: Phasors) -> bool:
    """Return whether a negative reactance has a sizeable drop between two buses with power.

    Two solutions can then look alike in every local test. A negative reactance that ends at an
    empty bus is usually just a part of a compensated line or of a three-winding transformer.
    """
    own, has_power = network.branches, (network.types != PQ) | (network.injection != 0)
    found = (network.case.branches.x[own.rows] < 0) & has_power[own.start] & has_power[own.end]
    ratios = np.abs(network.case.branches.ratio[own.rows[found]])
    taps = ratios * np.exp(1j * branch_shifts(network)[found])
    return bool((np.abs(v[own.start[found]] / taps - v[own.end[found]]) > _SIZEABLE_DROP).any())


def _leads_elsewhere(eq: Equations, v: Phasors) -> bool:
    """Return whether continuation from no load ends at a solution other than v."""
    found = solution(run_to_end(from_no_load(eq.network, np.angle(v), eq.workspace)))
    return found is not None and bool(np.abs(found - v).max() > _SAME_SOLUTION)


def _widest_angle(network: Network, v: Phasors) -> float:
    """Return the widest angle that a branch spans, or infinity if the angles wind around a loop."""
    start, end, shifts = network.branches.start, network.branches.end, branch_shifts(network)
    widest, wraps, all_shifts = _spans(start, end, shifts, angles := np.angle(v))
    if all_shifts > np.pi:  # the shifts of a loop may make whole turns by themselves
        wraps -= _spans(start, end, shifts, zone_angles(network, angles))[1]
    return np.inf if _winds(start, end, wraps, len(v)) else widest


@compiled
def _any_negative(values: Vector, rows: Integers) -> bool:
    """Return whether any of these rows is negative.

    It is compiled because NumPy's calls would take a few per cent of a small case's solve.
    """
    return bool((values[rows] < 0).any())


@compiled
def _magnitudes_follow_set_points(slots: Indices, x: Vector, rise: Vector) -> bool:
    """Return whether every magnitude is clear of zero, and would rise with the set-points."""
    for k in range(len(slots)):
        if slots[k] & 1 and not (x[k] > LOWEST_MAGNITUDE and 2 * rise[k] < x[k]):
            return False
    return True


@compiled
def _spans(
    start: Integers, end: Integers, shifts: Vector, angles: Vector
) -> tuple[float, Integers, float]:
    """Return the widest angle across an impedance, the whole turns taken off each, and Σ|shift|."""
    widest, wraps = 0.0, np.empty(len(start), np.int64)
    for k in range(len(start)):
        across = angles[start[k]] - angles[end[k]] - shifts[k]
        wraps[k] = np.rint(across / (2 * np.pi))
        widest = max(widest, abs(across - 2 * np.pi * wraps[k]))
    return widest, wraps, np.abs(shifts).sum()


@compiled
def _winds(start: Integers, end: Integers, wraps: Integers, size: int) -> bool:
    """Return whether the whole turns fail to cancel around a loop (union-find with offsets)."""
    if not wraps.any():
        return False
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
