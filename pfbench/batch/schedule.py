"""The elimination of a network's Jacobian, planned once for all scenarios.

With a vector for every number, the factors no longer fit in cache. So each pivot hands its updates
forward into a small pool of blocks, whose slots are used again, and only U is kept.
"""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors
from pfbench.grid.network import Network
from pfbench.linalg.block_lu import COLUMN, MIRROR, PLACE, RANK, ROW, SOURCE, Structure
from pfbench.linalg.compiled import compiled

UPPER, LOWER = range(2)


class Schedule(NamedTuple):
    """The plan of the elimination.

    Buses are numbered in pivot order, and a link joins a pivot k to a later bus j.
    """

    order: Integers
    types: Integers
    indptr: Indices
    indices: Indices
    y: Phasors
    own_y: Phasors
    """The admittance matrix by rows, and its diagonal."""
    starts: Indices
    later: Indices
    """Each pivot's first link, and each link's j."""
    link_y: Phasors
    link_slots: Indices
    """For the UPPER entry (k, j) and the LOWER (j, k): the admittance, and the slot of updates."""
    pivot_slots: Indices
    targets: Indices
    """Pivot by pivot, the slot of entry (i, j) for every pair of its links. Slot 0 stays zero."""


def plan(network: Network, structure: Structure) -> Schedule:
    nodes, places, steps = structure
    order = np.argsort(nodes[:, RANK])
    ybus, link_y = network.ybus[order][:, order], np.empty((len(places), 2), complex)
    given = steps[:, SOURCE] != steps[:, MIRROR]
    link_y[steps[:, PLACE]] = network.ybus.data[steps[:, [MIRROR, SOURCE]]] * given[:, None]
    starts = np.searchsorted(places[:, COLUMN], np.arange(len(order) + 1)).astype(np.uint32)
    later = places[:, ROW].copy()
    return Schedule(
        order,
        network.types[order],
        ybus.indptr.astype(np.uint32),
        ybus.indices.astype(np.uint32),
        ybus.data,
        ybus.diagonal(),
        starts,
        later,
        link_y,
        *_slots(starts, later),
    )


@compiled
def _slots(starts: Indices, later: Indices) -> tuple[Indices, Indices, Indices]:
    """Assign the pool's slots. An entry takes one at its first update, until it is eliminated."""
    n, links, total = len(starts) - 1, len(later), np.int64(0)
    for k in range(n):
        total += np.int64(starts[k + 1] - starts[k]) ** 2
    slots = np.zeros(2 * links + n, np.uint32)  # UPPER and LOWER of each link, then the pivots
    targets, free = np.empty(total, np.uint32), np.empty(len(slots) + 1, np.uint32)
    spare, taken, done = 0, 0, np.int64(0)
    for k in range(n):
        first, count = np.int64(starts[k]), np.int64(starts[k + 1] - starts[k])
        for entry in range(2 * first - 1, 2 * (first + count)):
            free[spare] = slots[entry if entry >= 2 * first else 2 * links + k]
            spare += free[spare] > 0
        for a in range(count):
            i = np.int64(later[first + a])
            link = np.int64(starts[i])
            for b in range(a, count):
                while b > a and later[link] != later[first + b]:
                    link += 1
                for side in range(2):
                    pair = 2 * link + side if b > a else 2 * links + i
                    if slots[pair] == 0 and spare:
                        spare -= 1
                        slots[pair] = free[spare]
                    elif slots[pair] == 0:
                        taken += 1
                        slots[pair] = taken
                    at = a * count + b if side == UPPER else b * count + a
                    targets[done + at] = slots[pair]
        done += count * count
    return slots[: 2 * links].copy().reshape(links, 2), slots[2 * links :], targets
