"""Continuation on several scenarios side by side, from voltages that are close to their solutions.

Every step is held to the tests of `equations/continuation.py`. A step that fails one is not
shortened here: its scenario is left to the caller.
"""

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.batch.admittances import Admittances, Switches, open_branches
from pfbench.batch.kernel import (
    ACTIVE,
    GROWTH,
    NEGATIVE,
    Scratch,
    Types,
    advance,
    eliminate,
    evaluate,
    read_rows,
    read_types,
    substitute_back,
    write_rows,
)
from pfbench.batch.lanes import WIDTH, everywhere, get, pair, peak, put, where
from pfbench.batch.newton import LaneSet, read_outages
from pfbench.batch.schedule import Schedule
from pfbench.equations.continuation import EXACT, MAX_ANGLE_STEP, MAX_MAGNITUDE_STEP
from pfbench.linalg.block_lu import MAX_GROWTH_FOR_NEWTON
from pfbench.linalg.compiled import inner, threadable

_MOST_CORRECTIONS = 8
_SIZE, _MOVED, _TURN, _RISE, _BACK = range(5)
GAUGES = 5


@threadable
def walk(
    plan: Schedule,
    switches: Switches,
    lanes: LaneSet,
    spare: tuple[Vector, Vector, Vector, Vector],
    injections: Phasors,
    starts: Phasors,
    outages: Integers,
    types: Types,
    opening: bool,
    steps: int,
    voltages: Phasors,
    arrived: Mask,
) -> None:
    """Go from each start to its scenario in equal steps, and fill `voltages` and `arrived`.

    `starts` must hold the set-points, and may be one row for all scenarios. With `opening`, each
    scenario's `outages` are closed at its start, and fade out on the way. Otherwise they are open
    throughout. `spare` has three more arrays like those of `lanes`, and one of `GAUGES` entries.
    """
    first_power, last_power, move, gauges = spare
    work, own, open_ = lanes.work, lanes.admittances, lanes.outages
    monitors, sound, allowed = work.monitors, np.ones(WIDTH, np.bool_), np.ones(WIDTH)
    signs, fades = np.zeros(WIDTH), opening and outages.shape[1] > 0
    for first in range(0, len(injections), WIDTH):
        count = min(WIDTH, len(injections) - first)
        read_rows(plan, injections, first, count, last_power)
        read_rows(plan, starts, first, count, work.v)
        read_types(plan, types, first, count, work)
        read_outages(outages, first, count, lanes)
        open_branches(switches, own, open_, 0.0 if fades else 1.0)
        evaluate(plan, work, own)
        _blend(work.power, work.power, 0.0, first_power)
        if fades:  # the signs to keep are those of the network before the outage
            eliminate(plan, work, own, gauges[:0])
            for lane in range(WIDTH):
                signs[lane] = monitors[NEGATIVE, lane]
        for lane in range(WIDTH):
            sound[lane] = lane < count
        for step in range(steps):
            _blend(last_power, first_power, (steps - 1 - step) / steps, work.wanted)
            if fades:
                open_branches(switches, own, open_, (step + 1) / steps)
            for k in range(len(move)):
                put(move, k, everywhere(0.0))
            for lane in range(WIDTH):
                monitors[ACTIVE, lane], allowed[lane] = sound[lane], np.inf
            for correction in range(_MOST_CORRECTIONS):
                _correct(plan, work, own)
                _add_step(work, move, gauges)
                active = False
                for lane in range(WIDTH):
                    if step == correction == 0 and not fades:
                        signs[lane] = monitors[NEGATIVE, lane]
                    if monitors[ACTIVE, lane]:
                        size = gauges[_SIZE, lane]
                        sound[lane] = (
                            size < allowed[lane]
                            and monitors[NEGATIVE, lane] == signs[lane]
                            and monitors[GROWTH, lane] < MAX_GROWTH_FOR_NEWTON
                        )
                        allowed[lane] = size / 2
                        monitors[ACTIVE, lane] = sound[lane] and size >= EXACT
                        active |= sound[lane] and size >= EXACT
                if not active:
                    break
            _measure_move(plan, move, gauges)
            moved = False
            for lane in range(WIDTH):
                sound[lane] &= (
                    not monitors[ACTIVE, lane]
                    and gauges[_TURN, lane] < MAX_ANGLE_STEP
                    and gauges[_RISE, lane] < MAX_MAGNITUDE_STEP
                )
                monitors[ACTIVE, lane] = 0
                moved |= sound[lane] and gauges[_MOVED, lane] > 10 * EXACT
            if moved:
                _blend(last_power, first_power, (steps - step) / steps, work.wanted)
                if fades:
                    open_branches(switches, own, open_, step / steps)
                _correct(plan, work, own)
                _measure_step_back(work, move, gauges)
                for lane in range(WIDTH):
                    sound[lane] &= gauges[_MOVED, lane] <= 10 * EXACT or gauges[_BACK, lane] > 0
            if not sound.any():
                break
        write_rows(plan, work.v, voltages, first, count)
        for lane in range(count):
            arrived[first + lane] = sound[lane]


@inner
def _correct(plan: Schedule, work: Scratch, own: Admittances) -> None:
    """Compute a Newton step, and take it in the active lanes."""
    evaluate(plan, work, own)
    eliminate(plan, work, own, work.monitors[:0])
    substitute_back(plan, work)
    advance(plan, work)


@inner
def _blend(a: Vector, b: Vector, share: float, result: Vector) -> None:
    """Put into `result` the values that lie this share of the way from a to b."""
    for k in range(len(a)):
        put(result, k, get(a, k) + share * (get(b, k) - get(a, k)))


@inner
def _add_step(work: Scratch, move: Vector, gauges: Vector) -> None:
    """Add the latest correction to the move of each active lane, and measure its size."""
    active = get(work.monitors, ACTIVE)
    size = total = everywhere(0.0)
    for k in range(len(move)):
        step = where(active, get(work.step, k))
        put(move, k, get(move, k) - step)
        size, total = peak(size, step), total + step
    put(gauges, _SIZE, size + 0.0 * total)  # so that a NaN shows


@inner
def _measure_move(plan: Schedule, move: Vector, gauges: Vector) -> None:
    """Find each move's largest entry, largest turn across a branch and largest relative rise."""
    moved = turn = rise = everywhere(0.0)
    for i in range(len(plan.rank)):
        angle, magnitude = pair(move, i)
        moved, rise = peak(moved, angle), peak(rise, magnitude)
        for entry in range(plan.indptr[i], plan.indptr[i + 1]):
            turn = peak(turn, angle - get(move, 2 * plan.indices[entry]))
    put(gauges, _MOVED, peak(moved, rise))
    put(gauges, _TURN, turn)
    put(gauges, _RISE, rise)


@inner
def _measure_step_back(work: Scratch, move: Vector, gauges: Vector) -> None:
    """Measure how far the latest Newton step, to the earlier problem, would undo the move."""
    back = everywhere(0.0)
    for k in range(len(move)):
        back = back + get(work.step, k) * get(move, k)
    put(gauges, _BACK, back)
