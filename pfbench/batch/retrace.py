"""Tells whether answers are joined to a neighbouring solution, without solving them again.

An answer is the exact solution for the powers that it draws. If the equations are nearly linear
between it and the neighbour, then one Newton step from either point lands close to the other. From
beyond a fold that step leads away, and towards such a point it falls short by over half of the way.

    forwards    from the neighbour, on factors that all answers share. It must land within the
                neighbour's `radius`, which is far less than any fold would make it miss by.
    backwards   from the answer, on its own factors, which must have as many negative pivots as the
                neighbour's. This is for outages, other bus types, and what lies further away.

An answer that fails both may still be right. It is left to the caller.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.batch.admittances import Switches, open_branches
from pfbench.batch.kernel import (
    GROWTH,
    LARGEST,
    NEGATIVE,
    Scratch,
    Types,
    eliminate,
    evaluate,
    mismatch_at,
    read_rows,
    read_types,
    step_by_kept_factors,
    stepped,
    substitute_back,
    unknowns,
)
from pfbench.batch.lanes import WIDTH, below_zero, everywhere, get, pair, peak, put, put_pair
from pfbench.batch.newton import LaneSet, read_outages
from pfbench.batch.schedule import Schedule
from pfbench.equations.continuation import MAX_ANGLE_STEP, MAX_MAGNITUDE_STEP
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ
from pfbench.grid.network import Network
from pfbench.linalg.block_lu import MAX_GROWTH_FOR_NEWTON
from pfbench.linalg.compiled import borrowing, inner
from pfbench.linalg.matrix import SingularMatrixError

NOT_SHOWN, JOINED, TOO_COARSE = range(3)
"""What is found of an answer. One that is TOO_COARSE has to be refined before more can be said."""

FINE = 1e-8  # an answer with no larger a mismatch needs no refining
# A step may miss by these shares of the way, and by no more than these distances in p.u.
_FORWARDS_SHARE, _BACKWARDS_SHARE = 0.25, 0.4
_FORWARDS_MISS, _BACKWARDS_MISS, _ROUNDING = 0.02, 0.2, 1e-9
_SHARE_OF_A_FOLDS_MISS = 0.125
_PAUSE = 4  # for so many groups, no step is tried forwards after all of one group have missed
_PROBES, _PROBE_STEPS, _PROBE_LENGTH = 3, 5, 1e-3
# No move that is this short, as a share of each voltage, can turn a branch too far.
SHORT = math.sin(MAX_ANGLE_STEP / 2)
_MOST_TURN, _MOST_RISE = math.tan(MAX_ANGLE_STEP), 1 - (1 - MAX_MAGNITUDE_STEP) ** 2
_MISS, _WAY, _SHIFT, _RISE, _TURN, _HIGH, _MISMATCH = range(7)
GAUGES = 7


class Neighbour(NamedTuple):
    """An operating solution that answers are compared with."""

    voltages: Phasors
    """One row for all answers, or a row for each, with the set-points applied."""
    negative_pivots: int
    highest: float
    """The magnitude that no answer may exceed."""
    kept: Vector
    """Its factors, or none if no step is to be taken forwards."""
    radius: float


def radius_at(network: Network, v: Phasors, workspace: Workspace) -> float:
    """Return by how much a step forwards from the solution v may miss an answer, in p.u.

    A step of length d misses by ω d², so in its direction a fold lies at d = 1 / 2ω, where the miss
    is 1 / 4ω. The largest ω is estimated by taking each miss as the direction of the next step.
    """
    eq, random = PolarEquations(network, v, workspace), np.random.RandomState(0)
    x, bend = eq.start, 0.0
    try:
        factors, at_v = eq.factorize(x), eq.mismatch(x).copy()
        for _ in range(_PROBES if len(x) else 0):
            miss = factors.solve(random.normal(size=len(x)))
            for _ in range(_PROBE_STEPS):
                step = miss * (_PROBE_LENGTH / np.abs(miss).max())
                miss = step - factors.solve(eq.mismatch(x + step) - at_v)
                bend = max(bend, np.abs(miss).max() / _PROBE_LENGTH**2)
    except (SingularMatrixError, FloatingPointError):
        return 0.0
    return float(min(_FORWARDS_MISS, _SHARE_OF_A_FOLDS_MISS / (4 * bend))) if bend else 0.0


@borrowing
def retrace(
    plan: Schedule,
    switches: Switches,
    lanes: LaneSet,
    there: Scratch,
    gauges: Vector,
    v_set: Vector,
    neighbour: Neighbour,
    tolerance: float,
    injections: Phasors,
    answers: Phasors,
    outages: Integers,
    types: Types,
    found: NDArray[np.int8],
) -> None:
    """Fill `found` for each answer. None is JOINED unless it meets the tolerance.

    `there` is a second set of lanes, with its own `power` and the same `free`. `v_set` is in the
    plan's order.
    """
    here, own = lanes.work, lanes.admittances
    forwards = len(neighbour.kept) > 0 and outages.shape[1] == 0 and len(types) == 0
    pause = 0
    for first in range(0, len(answers), WIDTH):
        count = min(WIDTH, len(answers) - first)
        if first == 0 or len(neighbour.voltages) > 1:
            read_rows(plan, neighbour.voltages, first, count, there.v)
        read_rows(plan, injections, first, count, here.wanted)
        read_rows(plan, answers, first, count, here.v)
        read_types(plan, types, first, count, here)
        read_outages(outages, first, count, lanes)
        open_branches(switches, own, lanes.outages, 1.0)
        evaluate(plan, here, own)
        _add_set_points(plan, here, v_set, gauges)
        open_lanes = coarse = 0
        for lane in range(count):
            found[first + lane] = NOT_SHOWN
            if gauges[_MISMATCH, lane] <= tolerance:
                open_lanes |= 1 << lane
                coarse |= (gauges[_MISMATCH, lane] > FINE) << lane

        near = open_lanes if forwards and (coarse or pause <= 0) else 0
        tried, pause = near, pause - 1
        # A coarse answer must also lie near the step for the powers that it should have drawn.
        for turn in range(0 if coarse else 1, 2):
            if near:
                if turn:
                    _copy(here.power, here.wanted)
                step_by_kept_factors(plan, here, neighbour.kept)
                _measure(plan, there.v, here.v, here.step, gauges)
                share = _FORWARDS_SHARE if turn else np.inf
                near &= _landed(gauges, share, neighbour.radius, neighbour.highest)

        if open_lanes & ~near & ~coarse:
            pause = _PAUSE if tried and not near else pause
            evaluate(plan, there, own)
            put(there.monitors, NEGATIVE, everywhere(neighbour.negative_pivots))
            if len(types) and neighbour.negative_pivots:  # other types may have fewer, and no more
                eliminate(plan, there, own, gauges[:0])
            _copy(there.power, here.wanted)
            for i in range(len(plan.rank)):
                p, q = pair(here.power, i)
                mismatch_at(plan, here, i, p, q)
            eliminate(plan, here, own, gauges[:0])
            substitute_back(plan, here)
            _measure(plan, here.v, there.v, here.step, gauges)
            back = _landed(gauges, _BACKWARDS_SHARE, _BACKWARDS_MISS, neighbour.highest)
            for lane in range(count):
                if (
                    here.monitors[NEGATIVE, lane] == there.monitors[NEGATIVE, lane]
                    and here.monitors[NEGATIVE, lane] <= neighbour.negative_pivots
                    and here.monitors[GROWTH, lane] < MAX_GROWTH_FOR_NEWTON
                ):
                    near |= back & open_lanes & ~coarse & 1 << lane
        for lane in range(count):
            if near >> lane & 1:
                found[first + lane] = JOINED
            elif coarse >> lane & 1:
                found[first + lane] = TOO_COARSE


@inner
def _copy(source: Vector, target: Vector) -> None:
    for k in range(len(source)):
        put(target, k, get(source, k))


@inner
def _add_set_points(plan: Schedule, work: Scratch, v_set: Vector, gauges: Vector) -> None:
    """Find each lane's largest error, in a power that was just evaluated or in a set-point."""
    largest = get(work.monitors, LARGEST)
    for i in range(len(plan.rank)):
        if plan.types[i] != PQ:
            (e, f), held = pair(work.v, i), 1.0 - unknowns(plan, work, i)[1]
            largest = peak(largest, held * (e * e + f * f - v_set[i] ** 2) * (0.5 / v_set[i]))
    put(gauges, _MISMATCH, largest)


@inner
def _measure(plan: Schedule, origin: Vector, target: Vector, step: Vector, gauges: Vector) -> None:
    """Measure the way to the target and by how much the step misses it, as squares of distances."""
    miss = way = shift = rise = turn = high = total = everywhere(0.0)
    for i in range(len(plan.rank)):
        (e, f), (g, h), (angle, fall) = pair(origin, i), pair(target, i), pair(step, i)
        a, b = stepped((e, f), angle, fall)
        missed, gone = (a - g) * (a - g) + (b - h) * (b - h), (e - g) * (e - g) + (f - h) * (f - h)
        before, after = e * e + f * f, g * g + h * h
        scale = 1.0 / before
        miss, total, way = peak(miss, missed), total + missed, peak(way, gone)
        shift, rise = peak(shift, gone * scale), peak(rise, after * scale - 1.0)
        high = peak(peak(high, before), after)
    put(gauges, _MISS, miss + 0.0 * total)  # so that a NaN shows
    put(gauges, _WAY, way)
    put(gauges, _SHIFT, shift)
    put(gauges, _RISE, rise)
    put(gauges, _HIGH, high)
    long = False
    for lane in range(WIDTH):
        long |= gauges[_SHIFT, lane] > SHORT**2
    for i in range(len(plan.rank) if long else 0):
        (e, f), (g, h) = pair(origin, i), pair(target, i)
        a, b = g * e + h * f, h * e - g * f
        put_pair(step, i, (a, b))
        for entry in range(plan.indptr[i], plan.indptr[i + 1]):
            if plan.indices[entry] >= i:
                break
            c, d = pair(step, plan.indices[entry])
            cos = a * c + b * d
            turn = peak(peak(turn, (b * c - a * d) / cos), below_zero(cos))
    put(gauges, _TURN, turn)


@inner
def _landed(gauges: Vector, share: float, most: float, highest: float) -> int:
    """Return a bit for each lane whose way is short, and whose step missed by little enough."""
    landed = 0
    for lane in range(WIDTH):
        allowed = min(most, share * (math.sqrt(gauges[_WAY, lane]) + _ROUNDING) + _ROUNDING)
        landed |= (
            gauges[_MISS, lane] < allowed * allowed
            and gauges[_RISE, lane] < _MOST_RISE
            and gauges[_TURN, lane] < _MOST_TURN
            and gauges[_HIGH, lane] <= highest * highest
        ) << lane
    return landed
