"""One step of polar Newton on several scenarios side by side, one in each lane.

The unknowns of bus j are θ and ln|V|, which gives `nr`'s steps. With t = V_i conj(Y_ij V_j),

    J_ij = |  Im t   Re t |  +  [i = j] · | −Q_i   P_i |
           | −Re t   Im t |               |  P_i   Q_i |

Each block is formed as it is eliminated. A known variable and its equation drop out through zeros
in the inverse of their pivot. Bus i has entries 2i and 2i + 1 of an array, and block s has 4s on.

J depends on the voltages but not on the injections. So scenarios that have the same start and the
same network share the factors of their first step, which `eliminate` can keep.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Phasors, Vector
from pfbench.batch.admittances import Admittances, admittance
from pfbench.batch.lanes import (
    WIDTH,
    Lanes,
    across,
    below_zero,
    block,
    everywhere,
    first_lane,
    get,
    pair,
    peak,
    put,
    put_across,
    put_block,
    put_pair,
    rounded,
    where,
    zeros,
)
from pfbench.batch.schedule import LOWER, UPPER, VARIES, Schedule
from pfbench.grid.case import PQ, SLACK
from pfbench.linalg.compiled import inlined, inner
from pfbench.linalg.trigonometry import small_cos_sin

LARGEST, GROWTH, ACTIVE, NEGATIVE = range(4)  # the monitors

Types = NDArray[np.int8]
"""A row of bus types for each scenario, or no row if all have the types of the plan."""
_Block = tuple[Lanes, Lanes, Lanes, Lanes]


class Scratch(NamedTuple):
    """The work arrays of one set of lanes. Each entry holds a value for every lane."""

    v: Vector
    wanted: Vector
    monitors: Vector
    power: Vector
    step: Vector
    """The mismatch, which the substitutions turn into the Newton step."""
    pool: Vector
    upper: Vector
    lower: Vector
    """The blocks of L in the column of the current pivot only."""
    free: Vector
    """For each bus whose type `VARIES`, 1 or 0 for whether its angle and magnitude are unknown."""


def scratch_for(plan: Schedule, beside: Scratch | None = None) -> Scratch:
    """Allocate a set of lanes. One that takes turns with another shares its arrays for a step."""
    size = 2 * len(plan.rank)
    if beside:
        return beside._replace(
            v=zeros(size), wanted=zeros(size), monitors=zeros(4), free=zeros(size)
        )
    slots, widest = int(plan.targets.max(initial=0)) + 1, int(np.diff(plan.starts).max())
    sizes = size, size, 4, size, size, 4 * slots, 4 * len(plan.later), 4 * widest, size
    return Scratch(*map(zeros, sizes))


@inner
def read_rows(plan: Schedule, rows: Phasors, first: int, count: int, lanes: Vector) -> None:
    """Fill the lanes with `count` rows from `first` on, or with the only row that there is.

    Spare lanes repeat the last row.
    """
    first, last = (0, 0) if len(rows) == 1 else (first, first + count - 1)
    for bus in range(len(plan.rank)):
        put_pair(lanes, plan.rank[bus], across(rows, first, last, bus))


@inner
def read_types(plan: Schedule, types: Types, first: int, count: int, work: Scratch) -> None:
    """Give the lanes the bus types of `count` rows from `first` on, if there are any rows."""
    for bus in range(len(plan.rank) if len(types) else 0):
        at = np.int64(plan.rank[bus])
        if plan.types[at] == VARIES:
            for lane in range(WIDTH):
                own = types[first + min(lane, count - 1), bus]
                work.free[2 * at, lane], work.free[2 * at + 1, lane] = own != SLACK, own == PQ


@inner
def write_rows(plan: Schedule, lanes: Vector, rows: Phasors, first: int, count: int) -> None:
    """Copy the first `count` lanes to the rows from `first` on."""
    for bus in range(len(plan.rank)):
        put_across(rows, first, first + count - 1, bus, pair(lanes, plan.rank[bus]))


@inner
def evaluate(plan: Schedule, work: Scratch, own: Admittances) -> None:
    """Compute the powers and mismatches of every bus, and the largest mismatch in each lane."""
    largest = total = everywhere(0.0)
    for i in range(len(plan.rank)):
        p, q = power_at(plan, work.v, own, i)
        put_pair(work.power, i, (p, q))
        p, q = mismatch_at(plan, work, i, p, q)
        largest, total = peak(peak(largest, p), q), total + (p + q)
    put(work.monitors, LARGEST, largest + 0.0 * total)  # so that a NaN shows


@inner
def eliminate(plan: Schedule, work: Scratch, own: Admittances, kept: Vector) -> None:
    """Factorise, count the negative pivots, and substitute forward on the way.

    Unless it is empty, `kept` receives the first lane's factors, as `kept_factors` lays them out.
    """
    v, step, pool, upper, lower = work.v, work.step, work.pool, work.upper, work.lower
    later, link_slots, targets, size = plan.later, plan.link_slots, plan.targets, len(plan.rank)
    diagonals_from, links_from = len(plan.indices), len(plan.indices) + size
    growth, negative, done = everywhere(0.0), everywhere(0.0), np.uint64(0)
    for k in range(size):
        (e, f), (p, q) = pair(v, k), pair(work.power, k)
        square, (g, h) = e * e + f * f, admittance(own.y, own.varied, diagonals_from + k)
        a, b, c, d = _gathered(pool, plan.pivot_slots[k], g * square, 0.0 - h * square)
        angle, magnitude = unknowns(plan, work, k)
        a, d = angle * (a - q) + (1.0 - angle), magnitude * (d + q) + (1.0 - magnitude)
        b, c = magnitude * (b + p), magnitude * (c + p)
        scale = angle / (a * d - b * c)
        growth, negative = peak(growth, a * d * scale), negative + below_zero(scale)
        inverse = d * scale, b * (0.0 - scale), c * (0.0 - scale), magnitude * a * scale
        s, t = times(inverse, pair(step, k))
        put_pair(step, k, (s, t))

        first, end = plan.starts[k], plan.starts[k + 1]
        for link in range(first, end):
            j = later[link]
            e_j, f_j = pair(v, j)
            real, imag = e * e_j + f * f_j, f * e_j - e * f_j
            g, h = admittance(own.y, own.varied, links_from + 2 * link + UPPER)
            a, b, c, d = _gathered(
                pool, link_slots[link, UPPER], g * real + h * imag, g * imag - h * real
            )
            (a, c), (b, d) = times(inverse, (a, c)), times(inverse, (b, d))
            put_block(upper, link, (a, b, c, d))
            growth = peak(growth, peak(peak(peak(peak(everywhere(0.0), a), b), c), d))
            g, h = admittance(own.y, own.varied, links_from + 2 * link + LOWER)
            of_l = _gathered(
                pool, link_slots[link, LOWER], g * real - h * imag, 0.0 - g * imag - h * real
            )
            put_block(lower, link - first, of_l)
            put_pair(step, j, minus_product(pair(step, j), of_l, (s, t)))

        for row in range(end - first):
            of_l = block(lower, row)
            for link in range(first, end):
                source, target = 4 * targets[done], 4 * targets[done + np.uint64(1)]
                for column in range(2):  # one at a time, so that sixteen registers are enough
                    u = get(upper, 4 * link + column), get(upper, 4 * link + 2 + column)
                    x = get(pool, source + column), get(pool, source + 2 + column)
                    a, c = minus_product(x, of_l, u)
                    put(pool, target + column, a)
                    put(pool, target + 2 + column, c)
                done += np.uint64(2)

        if len(kept):
            _keep(kept, k, (p, q, p, q))
            _keep(kept, size + k, inverse)
            for link in range(first, end):
                _keep(kept, 2 * size + link, block(lower, link - first))
                _keep(kept, 2 * size + len(later) + link, block(upper, link))
    put(work.monitors, GROWTH, growth)
    put(work.monitors, NEGATIVE, negative)


@inner
def substitute_back(plan: Schedule, work: Scratch) -> None:
    """Finish the Newton step that `eliminate` began."""
    step, upper, later = work.step, work.upper, plan.later
    for back in range(len(plan.rank)):
        k = np.uint32(len(plan.rank) - 1 - back)
        x = pair(step, k)
        for link in range(plan.starts[k], plan.starts[k + 1]):
            x = minus_product(x, block(upper, link), pair(step, later[link]))
        put_pair(step, k, x)


@inner
def advance(plan: Schedule, work: Scratch) -> None:
    """Turn and scale the voltages by the Newton step, in the lanes that are still active."""
    active, step = get(work.monitors, ACTIVE), work.step
    for i in range(len(plan.rank)):
        angle, fall = where(active, get(step, 2 * i)), where(active, get(step, 2 * i + 1))
        put_pair(work.v, i, stepped(pair(work.v, i), angle, fall))


@inlined
def stepped(v: tuple[Lanes, Lanes], angle: Lanes, fall: Lanes) -> tuple[Lanes, Lanes]:
    """Return a voltage turned back by an angle, and lowered by a share of its magnitude."""
    cos, sin = small_cos_sin(0.25 * (angle - math.tau * rounded(angle * (1 / math.tau))))
    for _ in range(2):
        cos, sin = 1.0 - 2.0 * sin * sin, 2.0 * sin * cos
    e, f = v[0] * cos + v[1] * sin, v[1] * cos - v[0] * sin
    return e - fall * e, f - fall * f


@inlined
def unknowns(plan: Schedule, work: Scratch, i: int) -> tuple[Lanes, Lanes]:
    """Return 1 or 0 in each lane, for whether a bus's angle and its magnitude are unknown."""
    if plan.types[i] == VARIES:
        return pair(work.free, i)
    return everywhere(1.0 * (plan.types[i] != SLACK)), everywhere(1.0 * (plan.types[i] == PQ))


def kept_factors(plan: Schedule) -> Vector:
    """Allocate blocks for each bus's P and Q, each inverse pivot, and each link's L and U."""
    return np.empty((2 * len(plan.rank) + 2 * len(plan.later), 4))


def negative_pivots_of(plan: Schedule, kept: Vector) -> int:
    """Count the negative pivots of kept factors, as the monitor NEGATIVE does."""
    a, b, c, d = kept[len(plan.rank) : 2 * len(plan.rank)].T
    return int(np.count_nonzero(np.where(plan.types == PQ, a * d - b * c, a) < 0))


@inner
def step_by_kept_factors(plan: Schedule, work: Scratch, kept: Vector) -> None:
    """Find the largest mismatch and the Newton step of lanes that are all at the kept point."""
    step, later, size = work.step, plan.later, len(plan.rank)
    largest = total = everywhere(0.0)
    for i in range(size):
        p, q = mismatch_at(plan, work, i, everywhere(kept[i, 0]), everywhere(kept[i, 1]))
        largest, total = peak(peak(largest, p), q), total + (p + q)
    put(work.monitors, LARGEST, largest + 0.0 * total)
    for k in range(size):
        x = times(kept_block(kept, size + k), pair(step, k))
        put_pair(step, k, x)
        for link in range(plan.starts[k], plan.starts[k + 1]):
            of_l = kept_block(kept, 2 * size + link)
            put_pair(step, later[link], minus_product(pair(step, later[link]), of_l, x))
    for back in range(size):
        k = size - 1 - back
        x = pair(step, k)
        for link in range(plan.starts[k], plan.starts[k + 1]):
            of_u = kept_block(kept, 2 * size + len(later) + link)
            x = minus_product(x, of_u, pair(step, later[link]))
        put_pair(step, k, x)


@inlined
def power_at(plan: Schedule, v: Vector, own: Admittances, i: int) -> tuple[Lanes, Lanes]:
    """Return the P and Q that a bus injects."""
    real = imag = everywhere(0.0)
    for entry in range(plan.indptr[i], plan.indptr[i + 1]):
        (e, f), (g, b) = pair(v, plan.indices[entry]), admittance(own.y, own.varied, entry)
        real, imag = real + g * e - b * f, imag + g * f + b * e
    e, f = pair(v, i)
    return e * real + f * imag, f * real - e * imag


@inlined
def mismatch_at(plan: Schedule, work: Scratch, i: int, p: Lanes, q: Lanes) -> tuple[Lanes, Lanes]:
    """Store and return the mismatch of a bus that gives these powers."""
    angle, magnitude = unknowns(plan, work, i)
    p, q = (p - get(work.wanted, 2 * i)) * angle, (q - get(work.wanted, 2 * i + 1)) * magnitude
    put_pair(work.step, i, (p, q))
    return p, q


@inlined
def _keep(kept: Vector, at: int, m: _Block) -> None:
    kept[at, 0], kept[at, 1] = first_lane(m[0]), first_lane(m[1])
    kept[at, 2], kept[at, 3] = first_lane(m[2]), first_lane(m[3])


@inlined
def kept_block(kept: Vector, at: int) -> _Block:
    row = np.uint32(at)
    return kept[row, 0], kept[row, 1], kept[row, 2], kept[row, 3]


@inlined
def _gathered(pool: Vector, slot: int, real: Lanes, imag: Lanes) -> _Block:
    """Return the Jacobian's block for t plus the updates waiting in a slot."""
    a, b, c, d = block(pool, slot)
    return a + imag, b + real, c - real, d + imag


@inlined
def times(m: _Block, x: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    return m[0] * x[0] + m[1] * x[1], m[2] * x[0] + m[3] * x[1]


@inlined
def minus_product(
    total: tuple[Lanes, Lanes], m: _Block, x: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes]:
    """Return total − m·x."""
    return total[0] - m[0] * x[0] - m[1] * x[1], total[1] - m[2] * x[0] - m[3] * x[1]
