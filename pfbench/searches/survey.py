"""What one pass over the buses and the branches shows of a solution."""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.grid.shifts import branch_shifts, zone_angles
from pfbench.linalg.compiled import compiled

PLAIN_ANGLE = np.pi / 6
_SIZEABLE_DROP = 0.1  # in p.u., of the phasor across a branch


class Survey(NamedTuple):
    lowest: float
    highest: float
    """The range of the PQ buses' magnitudes, with 1 p.u. in it."""
    widest: float
    """The widest angle across an impedance."""
    is_overturned: bool
    """Whether a wide angle is beyond that of its impedance, where the power received falls."""
    has_wraps: bool
    """Whether a whole turn was taken off any angle."""
    has_capacitor: bool
    """Whether any reactance is negative."""
    has_capacitive_tie: bool
    """Whether such a branch has a load or a generator at both ends.

    One that ends at an empty bus is a part of a compensated line or of a three-winding transformer.
    """
    has_loaded_tie: bool
    """Whether such a tie has a sizeable drop. Two solutions can then pass every local test."""


def survey(eq: Equations, x: Vector, v: Phasors) -> Survey:
    network = eq.network
    own, table = network.branches, network.case.branches
    buses = network.types, network.generation, network.load
    branches = own.start, own.end, own.rows, table.shift, table.tap, table.r, table.x
    return Survey(*_survey(eq.slots, x, v, *buses, *branches))


def winds_around_a_loop(network: Network, v: Phasors) -> bool:
    """Return whether the angles across the branches add up to a whole turn around any loop."""
    start, end, shifts = network.branches.start, network.branches.end, branch_shifts(network)

    def wraps(angles: Vector) -> Integers:
        return np.rint((angles[start] - angles[end] - shifts) / (2 * np.pi)).astype(np.int64)

    turns = wraps(angles := np.angle(v))
    if _winds(start, end, turns, len(v)):  # the shifts of a loop may make whole turns by themselves
        return _winds(start, end, turns - wraps(zone_angles(network, angles)), len(v))
    return False


@compiled
def _survey(
    slots: Indices,
    x: Vector,
    v: Phasors,
    types: Integers,
    generation: Phasors,
    load: Phasors,
    start: Integers,
    end: Integers,
    rows: Integers,
    shift: Vector,
    tap: Vector,
    resistance: Vector,
    reactance: Vector,
) -> tuple[float, float, float, bool, bool, bool, bool, bool]:
    lowest, highest, angles = 1.0, 1.0, np.full(len(v), np.nan)
    for k in range(len(slots)):
        if slots[k] & 1:
            lowest, highest = min(lowest, x[k]), max(highest, x[k])
        else:
            angles[slots[k] >> 1] = x[k]
    for i in range(len(v)):
        if np.isnan(angles[i]):
            angles[i] = np.angle(v[i])
    widest = 0.0
    is_overturned = has_wraps = has_capacitor = has_tie = has_loaded_tie = False
    for k, row in enumerate(rows):
        i, j, turn = start[k], end[k], np.radians(shift[row]) + np.pi * (tap[row] < 0)
        across = angles[i] - angles[j] - turn
        if abs(across) > np.pi:
            across, has_wraps = across - 2 * np.pi * np.rint(across / (2 * np.pi)), True
        widest = max(widest, abs(across))
        if abs(across) > PLAIN_ANGLE:
            is_overturned |= abs(across) > np.arctan2(abs(reactance[row]), abs(resistance[row]))
        if reactance[row] < 0:
            has_capacitor = True
            is_empty = types[i] == PQ and generation[i] == load[i]
            if not (is_empty or (types[j] == PQ and generation[j] == load[j])):
                ratio = (abs(tap[row]) or 1.0) * complex(np.cos(turn), np.sin(turn))
                has_tie = True
                has_loaded_tie |= abs(v[i] / ratio - v[j]) > _SIZEABLE_DROP
    return lowest, highest, widest, is_overturned, has_wraps, has_capacitor, has_tie, has_loaded_tie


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
