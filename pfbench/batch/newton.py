"""Newton's iteration on a stream of scenarios, in two sets of lanes.

Scenarios enter the first set in groups, and iterate together while most of a group is unfinished.
The rest move on to the second set, in which a lane is refilled as soon as its scenario ends. So a
scenario that takes many iterations, as one with no solution does, holds up no other. No lane's
arithmetic depends on its neighbours.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.batch.admittances import Admittances, Switches, admittances_for, open_branches
from pfbench.batch.kernel import (
    ACTIVE,
    GROWTH,
    LARGEST,
    NEGATIVE,
    Scratch,
    Types,
    advance,
    eliminate,
    evaluate,
    read_rows,
    read_types,
    step_by_kept_factors,
    substitute_back,
    write_rows,
)
from pfbench.batch.lanes import WIDTH
from pfbench.batch.schedule import Schedule
from pfbench.driver.stopping import DIVERGENCE_FACTOR
from pfbench.grid.outages import NO_OUTAGE
from pfbench.linalg.block_lu import MAX_GROWTH_FOR_NEWTON
from pfbench.linalg.compiled import borrowing, inlined, inner

CONVERGED, DIVERGED, OUT_OF_ITERATIONS, ALONE, SKIPPED, _GOES_ON = range(6)
"""How a scenario ends. ALONE means that it has to be solved again by itself, with pivoting."""

# A run that converges after more iterations than this may have wandered, which magnifies rounding.
_MOST_DIRECT_ITERATIONS = 12
_FEWEST_TOGETHER = WIDTH - 1  # for fewer, moving them costs less than a step with idle lanes
_ROW, _ITERATIONS, _FIRST_MISMATCH, _LAST_MISMATCH, _DOUBTFUL = range(5)


class LaneSet(NamedTuple):
    work: Scratch
    admittances: Admittances
    outages: Integers
    """The open branches of each lane."""
    progress: Vector
    """For each lane, its scenario's row and what the stopping rules need to know of its run."""


class Ends(NamedTuple):
    """The results of all the scenarios, with an entry or a row for each."""

    voltages: Phasors
    iterations: Integers
    mismatch: Vector
    endings: NDArray[np.int8]
    signs: NDArray[np.int8]
    """1 where the last Jacobian that was factorised has a negative determinant, and otherwise 0."""


class Rules(NamedTuple):
    tolerance: float
    max_iterations: int


class FirstStep(NamedTuple):
    """What lets scenarios that have one start share the factors of their first step."""

    kept: Vector
    """The factors at the start. If this is empty, each scenario makes its own."""
    places: Integers
    injections: Vector
    """For each branch, the entries of the mismatch at its ends, and the P and Q that stand in for
    its outage in that step. Both are empty for scenarios without outages."""


def lane_set(work: Scratch, switches: Switches, open_at_once: int) -> LaneSet:
    """Return idle lanes, in each of which at most this many branches will be open."""
    work.monitors[:] = 0
    outages = np.full((WIDTH, open_at_once), NO_OUTAGE)
    return LaneSet(work, admittances_for(switches, open_at_once), outages, np.zeros((WIDTH, 5)))


@borrowing
def keep_first_factors(plan: Schedule, lanes: LaneSet, start: Phasors, kept: Vector) -> bool:
    """Factorise the Jacobian at a start, and return whether its static pivots are good enough."""
    read_rows(plan, start, len(start) - 1, len(start), lanes.work.v)
    evaluate(plan, lanes.work, lanes.admittances)
    eliminate(plan, lanes.work, lanes.admittances, kept)
    return lanes.work.monitors[GROWTH, 0] < MAX_GROWTH_FOR_NEWTON


@borrowing
def feed(
    plan: Schedule,
    switches: Switches,
    fresh: LaneSet,
    slow: LaneSet,
    rules: Rules,
    ends: Ends,
    shared: FirstStep,
    rows: tuple[int, int],
    injections: Phasors,
    starts: Phasors,
    outages: Integers,
    types: Types,
) -> None:
    """Solve the scenarios from the first of `rows` up to the second, but for those left in `slow`.

    The last four arguments have a row for each of these scenarios. `injections` and `starts` may
    also have one row for all, and `starts` must hold the set-points. A scenario that `ends` marks
    as SKIPPED is not solved. Once the last scenarios of a batch are fed, `finish` must follow.
    """
    work = fresh.work
    for first in range(0, rows[1] - rows[0], WIDTH):
        count = min(WIDTH, rows[1] - rows[0] - first)
        read_rows(plan, injections, first, count, work.wanted)
        read_rows(plan, starts, first, count, work.v)
        read_types(plan, types, first, count, work)
        for lane in range(WIDTH):
            row = fresh.progress[lane, _ROW] = rows[0] + first + lane
            work.monitors[ACTIVE, lane] = lane < count and ends.endings[row] != SKIPPED
            work.monitors[GROWTH, lane] = 0
            fresh.progress[lane, _ITERATIONS] = fresh.progress[lane, _DOUBTFUL] = 0
        read_outages(outages, first, count, fresh)
        open_branches(switches, fresh.admittances, fresh.outages, 1.0)
        if len(shared.kept):
            _share_first_step(plan, fresh, shared, rules, ends)
            if len(shared.places):
                read_rows(plan, injections, first, count, work.wanted)
        evaluate(plan, work, fresh.admittances)
        active = _settle(fresh, rules, ends)
        while active >= min(count, _FEWEST_TOGETHER):
            active = _iterate(plan, fresh, rules, ends)
        write_rows(plan, work.v, ends.voltages, rows[0] + first, count)
        for lane in range(count):
            if work.monitors[ACTIVE, lane]:
                if _idle_lane(slow) == WIDTH:
                    finish(plan, switches, slow, rules, ends, len(slow.progress) - 1)
                _move(fresh, lane, slow, _idle_lane(slow), len(types) > 0)


@borrowing
def finish(
    plan: Schedule, switches: Switches, lanes: LaneSet, rules: Rules, ends: Ends, leaving: int
) -> None:
    """Iterate until at most `leaving` lanes are active, and write out the voltages of the rest."""
    monitors, v, were_active, active = lanes.work.monitors, lanes.work.v, 0, 0
    for lane in range(WIDTH):
        if monitors[ACTIVE, lane]:
            were_active, active = were_active | 1 << lane, active + 1
    if active > leaving:
        open_branches(switches, lanes.admittances, lanes.outages, 1.0)
        evaluate(plan, lanes.work, lanes.admittances)
    while active > leaving:
        active = _iterate(plan, lanes, rules, ends)
    for lane in range(WIDTH):
        if were_active >> lane & 1 and not monitors[ACTIVE, lane]:
            row = np.uint64(lanes.progress[lane, _ROW])
            for bus in range(len(plan.rank)):
                at = np.uint64(2 * plan.rank[bus])
                ends.voltages[row, bus] = complex(v[at, lane], v[at + np.uint64(1), lane])


@inner
def read_outages(outages: Integers, first: int, count: int, lanes: LaneSet) -> None:
    """Note the open branches of `count` rows from `first` on. Spare lanes repeat the last row."""
    for lane in range(WIDTH):
        for k in range(outages.shape[1]):
            lanes.outages[lane, k] = outages[first + min(lane, count - 1), k]


@inner
def _share_first_step(
    plan: Schedule, lanes: LaneSet, shared: FirstStep, rules: Rules, ends: Ends
) -> None:
    """Take the first step on the shared factors. With outages, that spoils the lanes' `wanted`."""
    work, has_outages = lanes.work, len(shared.places) > 0
    for lane in range(WIDTH if has_outages else 0):
        branch = lanes.outages[lane, 0]
        for k in range(4):
            work.wanted[shared.places[branch, k], lane] += shared.injections[branch, k]
    step_by_kept_factors(plan, work, shared.kept)
    for lane in range(WIDTH if has_outages else 0):  # it is not the true mismatch, and ends no run
        work.monitors[LARGEST, lane] += 1
    _settle(lanes, rules, ends)
    advance(plan, work)


@inner
def _iterate(plan: Schedule, lanes: LaneSet, rules: Rules, ends: Ends) -> int:
    """Take a step from the point that was evaluated last, and count the lanes that go on."""
    eliminate(plan, lanes.work, lanes.admittances, lanes.progress[:0])
    substitute_back(plan, lanes.work)
    advance(plan, lanes.work)
    evaluate(plan, lanes.work, lanes.admittances)
    return _settle(lanes, rules, ends)


@inner
def _settle(lanes: LaneSet, rules: Rules, ends: Ends) -> int:
    """Record how scenarios end at the present iterate, and count those that go on."""
    monitors, progress, active = lanes.work.monitors, lanes.progress, 0
    for lane in range(WIDTH):
        if not monitors[ACTIVE, lane]:
            continue
        ending = _ending(progress, lane, monitors[LARGEST, lane], monitors[GROWTH, lane], rules)
        if ending == _GOES_ON:
            progress[lane, _ITERATIONS] += 1
            active += 1
            continue
        row, monitors[ACTIVE, lane] = int(progress[lane, _ROW]), 0
        ends.iterations[row], ends.endings[row] = progress[lane, _ITERATIONS], ending
        ends.mismatch[row] = monitors[LARGEST, lane]
        ends.signs[row] = int(monitors[NEGATIVE, lane]) % 2
    return active


@inlined
def _ending(progress: Vector, lane: int, largest: float, growth: float, rules: Rules) -> int:
    """Apply `nr`'s stopping rules to a lane, given its mismatch and the growth in its last step.

    A step with large growth is inexact. That matters while the run is on its way to a solution,
    so such a scenario is solved alone. One whose mismatch has already risen is left to go on, and
    is solved alone only if it converges after all.
    """
    iterations = progress[lane, _ITERATIONS]
    if iterations == 0:
        progress[lane, _FIRST_MISMATCH] = max(1.0, largest)
    first, direct = progress[lane, _FIRST_MISMATCH], iterations <= _MOST_DIRECT_ITERATIONS
    if not largest < np.inf:  # a pivot was zero, or an injection is not finite
        return ALONE
    if not growth < MAX_GROWTH_FOR_NEWTON:
        if direct and progress[lane, _LAST_MISMATCH] <= first:
            return ALONE
        progress[lane, _DOUBTFUL] = 1
    progress[lane, _LAST_MISMATCH] = largest
    if largest <= rules.tolerance:
        return CONVERGED if direct and not progress[lane, _DOUBTFUL] else ALONE
    if largest >= DIVERGENCE_FACTOR * first:
        return DIVERGED
    return OUT_OF_ITERATIONS if iterations >= rules.max_iterations else _GOES_ON


@inlined
def _idle_lane(lanes: LaneSet) -> int:
    """Return the first idle lane, or WIDTH if there is none."""
    lane = 0
    while lane < WIDTH and lanes.work.monitors[ACTIVE, lane]:
        lane += 1
    return lane


@inner
def _move(source: LaneSet, lane: int, target: LaneSet, to: int, with_types: bool) -> None:
    old, new = np.uint64(lane), np.uint64(to)
    for k in range(len(source.work.v)):
        target.work.v[k, new] = source.work.v[k, old]
        target.work.wanted[k, new] = source.work.wanted[k, old]
    for k in range(len(source.work.free) if with_types else 0):
        target.work.free[k, new] = source.work.free[k, old]
    for k in range(source.progress.shape[1]):
        target.progress[new, k] = source.progress[old, k]
    for k in range(source.outages.shape[1]):
        target.outages[new, k] = source.outages[old, k]
    target.work.monitors[ACTIVE, new] = 1
