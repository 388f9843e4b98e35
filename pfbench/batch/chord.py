"""The chord iteration in the lanes: every step of every scenario is on one set of kept factors.

A step costs a third to a sixth of Newton's, and gains about two digits near the kept point. The
mismatch is always the scenario's own, so what converges is a true solution. It converges only where
the kept Jacobian is close to its own, which rules out the far side of a fold.

An open branch takes M·D·Mᵀ out of J, where M picks its two buses. With z = J⁻¹r, the step is then
z + J⁻¹M·G·Mᵀz, for a 4x4 gain G. The two further substitutions need only the pivots on the paths
from those buses to the root of the elimination tree.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.batch.admittances import Admittances, Switches, open_branches
from pfbench.batch.kernel import (
    ACTIVE,
    LARGEST,
    Scratch,
    kept_block,
    minus_product,
    mismatch_at,
    power_at,
    read_rows,
    scratch_for,
    times,
    write_rows,
)
from pfbench.batch.lanes import (
    WIDTH,
    Lanes,
    everywhere,
    get,
    pair,
    peak,
    put,
    put_pair,
    where,
    zeros,
)
from pfbench.batch.newton import (
    ALONE,
    CONVERGED,
    Ends,
    FirstStep,
    LaneSet,
    Rules,
    lane_set,
    read_outages,
)
from pfbench.batch.schedule import Schedule
from pfbench.batch.side_by_side import SideBySide, for_kernels
from pfbench.driver.settings import Limits
from pfbench.linalg.compiled import borrowing, inlined, inner

_MOST_STEPS = 20
_SLOWEST_RATE = 0.5  # a step must leave no more than this share of the mismatch
_LAST_MISMATCH, _STEPS_LEFT = range(2)  # the columns of `progress`
_NO_GAINS = np.empty((0, 4, 4))


class Anchor(NamedTuple):
    """The point at which all scenarios begin, and whose factors they share."""

    voltages: Phasors
    squares: Vector
    """V and |V|², in the order of the pivots."""
    kept: Vector
    places: Integers
    injections: Vector
    """These two are as in `FirstStep`. With them, the anchor must solve the case without outage."""
    gains: Vector
    """G for each branch. It is empty, as are the last two, for scenarios without outages."""
    newton_cost: float
    """What a scenario costs if it is left to Newton's method, in chord steps of one lane."""


class Spare(NamedTuple):
    """The work arrays that a `LaneSet` lacks."""

    pivots: Indices
    """All of them, in order."""
    path: Indices
    on_path: Indices
    step: Vector


def _spare_for(plan: Schedule) -> Spare:
    size = len(plan.rank)
    path, on_path = np.zeros((2, size), np.uint32)
    return Spare(np.arange(size, dtype=np.uint32), path, on_path, zeros(2 * size))


class Chord:
    """The chord iteration on the scenarios of one network. Several threads may use it at once."""

    def __init__(self, lanes: SideBySide) -> None:
        self._lanes, self._order = lanes, np.argsort(lanes.plan.rank)
        self._idle: list[tuple[Scratch, Spare]] = []
        plan = lanes.plan
        self.factors_cost = 0.8 + 0.35 * len(plan.targets) / (len(plan.rank) + len(plan.later))
        """What factorising costs, in chord steps. This was fitted from 1,000 to 10,000 buses."""

    def newton_cost(self, iterations: int) -> float:
        """Return the cost of Newton's iterations in chord steps, if the first one is shared."""
        return iterations + (iterations - 1) * self.factors_cost

    def anchor(self, v: Phasors, shared: FirstStep, gains: Vector = _NO_GAINS) -> Anchor:
        """Make an anchor of the voltages v, given the lanes' `first_step` from them."""
        own = v[self._order]
        cost = self.newton_cost(5 if len(gains) else 3)  # the outages that are left are hard ones
        return Anchor(
            own, np.abs(own) ** 2, shared.kept, shared.places, shared.injections, gains, cost
        )

    def attempt(
        self,
        anchor: Anchor,
        injections: NDArray[Any],
        limits: Limits,
        outages: Integers | None = None,
        ends: Ends | None = None,
    ) -> Ends:
        """Iterate each row, with its one branch of `outages` open. Fill `ends`, if it is given."""
        plan, switches, count = self._lanes.plan, self._lanes.switches, len(injections)
        ends = ends or unsolved(injections.shape)
        opened = np.empty((count, 0), np.int64) if outages is None else outages.reshape(count, 1)
        try:
            work, spare = self._idle.pop()
        except IndexError:
            work, spare = scratch_for(plan), _spare_for(plan)
        rules = Rules(float(limits.tolerance), int(min(limits.max_iterations, 2**62)))
        given = for_kernels(injections), np.require(opened, np.int64, ("C", "W"))
        lanes = lane_set(work, switches, opened.shape[1])
        _chord(plan, switches, lanes, spare, rules, anchor, ends, *given)
        self._idle.append((work, spare))
        return ends


def unsolved(shape: tuple[int, ...]) -> Ends:
    """Allocate the results of so many rows and buses, with every row left ALONE."""
    count = shape[0]
    endings, signs = np.full(count, ALONE, np.int8), np.zeros(count, np.int8)
    return Ends(
        np.empty(shape, complex), np.zeros(count, np.int64), np.empty(count), endings, signs
    )


@borrowing
def _chord(
    plan: Schedule,
    switches: Switches,
    lanes: LaneSet,
    spare: Spare,
    rules: Rules,
    anchor: Anchor,
    ends: Ends,
    injections: Phasors,
    outages: Integers,
) -> None:
    """Iterate each scenario from the anchor, until it ends as CONVERGED or is left ALONE.

    `injections` may have one row for all, and `outages` has one column or none. Whether a slow
    scenario is left depends on the others in its group of lanes, but its iterates do not.
    """
    work, kept, has_outages = lanes.work, anchor.kept, outages.shape[1] > 0
    for first in range(0, len(ends.endings), WIDTH):
        count = min(WIDTH, len(ends.endings) - first)
        if first == 0 or len(injections) > 1:
            read_rows(plan, injections, first, count, work.wanted)
        read_outages(outages, first, count, lanes)
        open_branches(switches, lanes.admittances, lanes.outages, 1.0)
        path = spare.path[: _find_paths(plan, anchor, lanes.outages, spare)]
        for lane in range(WIDTH):
            work.monitors[ACTIVE, lane], lanes.progress[lane, _LAST_MISMATCH] = lane < count, np.inf
        _begin(plan, work, anchor)
        for steps in range(1, _MOST_STEPS + 1):
            if steps > 1 or not has_outages:  # an outage's first mismatch is at its ends alone
                _forwards(plan, kept, spare.pivots, work.step)
            if has_outages:
                _compensate(plan, anchor, lanes, path, spare.step, steps == 1)
            _move(plan, kept, work)
            _evaluate(plan, work, lanes.admittances, anchor)
            if not _goes_on(lanes, rules, anchor.newton_cost, steps, ends, first):
                break
        write_rows(plan, work.v, ends.voltages, first, count)


@inner
def _begin(plan: Schedule, work: Scratch, anchor: Anchor) -> None:
    """Put every lane at the anchor, and find its mismatch there from the kept powers."""
    for i in range(len(plan.rank)):
        v = anchor.voltages[i]
        put_pair(work.v, i, (everywhere(v.real), everywhere(v.imag)))
        mismatch_at(plan, work, i, everywhere(anchor.kept[i, 0]), everywhere(anchor.kept[i, 1]))


@inner
def _forwards(plan: Schedule, kept: Vector, pivots: Indices, step: Vector) -> None:
    """Substitute forwards. `step` must be zero but at these pivots."""
    later, size = plan.later, len(plan.rank)
    for k in pivots:
        x = times(kept_block(kept, size + k), pair(step, k))
        put_pair(step, k, x)
        for link in range(plan.starts[k], plan.starts[k + 1]):
            of_l = kept_block(kept, 2 * size + link)
            put_pair(step, later[link], minus_product(pair(step, later[link]), of_l, x))


@inlined
def _back_at(plan: Schedule, kept: Vector, step: Vector, k: Any) -> tuple[Lanes, Lanes]:
    """Store and return the step at a pivot, given that at the later ones."""
    x, upper = pair(step, k), 2 * len(plan.rank) + len(plan.later)
    for link in range(plan.starts[k], plan.starts[k + 1]):
        x = minus_product(x, kept_block(kept, upper + link), pair(step, plan.later[link]))
    put_pair(step, k, x)
    return x


@inner
def _move(plan: Schedule, kept: Vector, work: Scratch) -> None:
    """Substitute backwards, and take the step in the active lanes.

    The turn is exact only for small angles, which is three times as quick as `advance`. Whatever
    the tangent t of half the angle is, (1 − t², 2t) / (1 + t²) keeps the magnitude.
    """
    active = get(work.monitors, ACTIVE)
    for back in range(len(plan.rank)):
        k = np.uint32(len(plan.rank) - 1 - back)
        (angle, fall), (e, f) = _back_at(plan, kept, work.step, k), pair(work.v, k)
        angle, fall = where(active, angle), where(active, fall)
        t = angle * (0.5 + angle * angle * (1 / 24))
        scale = (1.0 - fall) / (1.0 + t * t)
        cos, sin = scale - scale * t * t, scale * (t + t)
        put_pair(work.v, k, (e * cos + f * sin, f * cos - e * sin))


@inner
def _evaluate(plan: Schedule, work: Scratch, own: Admittances, anchor: Anchor) -> None:
    """Find each lane's largest mismatch, and put the mismatches in `step`.

    They are scaled against the growth of their rows of J with |V|², which saves half a step.
    """
    largest = total = everywhere(0.0)
    for i in range(len(plan.rank)):
        p, q = power_at(plan, work.v, own, i)
        (p, q), (e, f) = mismatch_at(plan, work, i, p, q), pair(work.v, i)
        largest, total = peak(peak(largest, p), q), total + (p + q)
        scale = anchor.squares[i] / (e * e + f * f)
        put_pair(work.step, i, (p * scale, q * scale))
    put(work.monitors, LARGEST, largest + 0.0 * total)  # so that a NaN shows


@inner
def _find_paths(plan: Schedule, anchor: Anchor, outages: Integers, spare: Spare) -> int:
    """List the pivots on the paths from the ends of any lane's open branch, and count them."""
    for lane in range(WIDTH * outages.shape[1]):
        for end in range(2):
            k = np.uint32(anchor.places[outages[lane, 0], 2 * end] // 2)
            while not spare.on_path[k]:
                spare.on_path[k] = 1
                if plan.starts[k] < plan.starts[k + 1]:
                    k = plan.later[plan.starts[k]]
    count = 0
    for i in range(len(plan.rank) * outages.shape[1]):
        if spare.on_path[i]:
            spare.path[count], spare.on_path[i] = i, 0
            count += 1
    return count


@inner
def _compensate(
    plan: Schedule, anchor: Anchor, lanes: LaneSet, path: Indices, spare: Vector, is_first: bool
) -> None:
    """Add the effect of each lane's outage to a step that has been substituted forwards."""
    step, weights, zero = lanes.work.step, lanes.work.power, everywhere(0.0)
    if is_first:
        for i in range(len(plan.rank)):
            put_pair(step, i, (zero, zero))
    else:
        for back in range(len(path)):
            k = path[len(path) - 1 - back]
            put_pair(spare, k, pair(step, k))
            _back_at(plan, anchor.kept, spare, k)
    for lane in range(WIDTH):
        branch = lanes.outages[lane, 0]
        for a in range(4):
            weight = -anchor.injections[branch, a] if is_first else 0.0
            for b in range(0 if is_first else 4):
                weight += anchor.gains[branch, a, b] * spare[anchor.places[branch, b], lane]
            weights[a, lane] = weight
    for k in path:
        put_pair(spare, k, (zero, zero))
    for lane in range(WIDTH):
        for a in range(4):
            spare[anchor.places[lanes.outages[lane, 0], a], lane] += weights[a, lane]
    _forwards(plan, anchor.kept, path, spare)
    for k in path:
        (p, q), (more_p, more_q) = pair(step, k), pair(spare, k)
        put_pair(step, k, (p + more_p, q + more_q))


@inner
def _goes_on(lanes: LaneSet, rules: Rules, cost: float, steps: int, ends: Ends, first: int) -> bool:
    """Record how each active lane stands, and return whether more steps are worth their cost."""
    monitors, progress = lanes.work.monitors, lanes.progress
    allowed = min(_MOST_STEPS, rules.max_iterations) - steps
    for lane in range(WIDTH):
        progress[lane, _STEPS_LEFT] = np.inf
        if monitors[ACTIVE, lane]:
            largest, row = monitors[LARGEST, lane], first + lane
            rate, progress[lane, _LAST_MISMATCH] = largest / progress[lane, _LAST_MISMATCH], largest
            ends.iterations[row], ends.mismatch[row] = steps, largest
            ends.endings[row] = CONVERGED if largest <= rules.tolerance else ALONE
            monitors[ACTIVE, lane] = largest > rules.tolerance and rate <= _SLOWEST_RATE
            if monitors[ACTIVE, lane]:
                left = math.log(rules.tolerance / largest) / math.log(rate)
                progress[lane, _STEPS_LEFT] = max(1.0, np.ceil(left))
    for lane in range(WIDTH):
        left, finishing = progress[lane, _STEPS_LEFT], 0
        for other in range(WIDTH):
            finishing += progress[other, _STEPS_LEFT] <= left
        if left <= allowed and left * WIDTH < max(finishing * cost, WIDTH + 1):
            return True
    return False
