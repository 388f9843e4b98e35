"""The elimination of a network's Jacobian, planned once for all scenarios.

With a vector for every number, the factors no longer fit in cache. So each pivot hands its updates
forward into a small pool of blocks, whose slots are used again, and only U is kept.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from pfbench.arrays import Indices, Integers
from pfbench.grid.network import Network
from pfbench.linalg.block_lu import COLUMN, RANK, ROW, Structure
from pfbench.linalg.compiled import compiled

UPPER, LOWER = range(2)
VARIES = 0
"""The type of a bus that may be of another type in each lane."""


class Schedule(NamedTuple):
    """The plan of the elimination.

    Buses are numbered in pivot order, and a link joins a pivot k to a later bus j.
    """

    rank: Indices
    """The place in that order of each bus of the network."""
    types: Integers
    indptr: Indices
    indices: Indices
    """The pattern of the admittance matrix, by rows."""
    starts: Indices
    later: Indices
    """Each pivot's first link, and each link's j."""
    link_slots: Indices
    """The slots of the updates of each link's UPPER entry (k, j), and of its LOWER one (j, k)."""
    pivot_slots: Indices
    targets: Indices
    """Pivot by pivot, two slots of entry (i, j) for every pair of its links.

    The update is read from the first and written to the second. Slot 0 stays zero, and an entry's
    first update is read from there, so that no slot has to be cleared.
    """


def plan(network: Network, structure: Structure) -> tuple[Schedule, Integers]:
    """Plan the elimination, and say in which order the kernels read the admittances.

    That order has a position in `network.ybus.data`, or −1 for a zero, for each entry by rows,
    then for each diagonal entry, and then for the UPPER and the LOWER entry of each link.
    """
    nodes, places, _ = structure
    order, ends = np.argsort(nodes[:, RANK]), places[:, [COLUMN, ROW]].astype(np.int64)
    ybus = network.ybus
    numbered = sparse.csr_array((np.arange(1, ybus.nnz + 1), ybus.indices, ybus.indptr))
    numbered = numbered[order][:, order]
    numbered.sort_indices()
    of_links = numbered[ends.ravel(), ends[:, ::-1].ravel()] if len(ends) else ends.ravel()
    starts = np.searchsorted(ends[:, 0], np.arange(len(order) + 1))
    links = starts.astype(np.uint32), places[:, ROW].copy()
    rows = numbered.indptr.astype(np.uint32), numbered.indices.astype(np.uint32)
    schedule = Schedule(nodes[:, RANK].copy(), network.types[order], *rows, *links, *_slots(*links))
    return schedule, np.concatenate([numbered.data, numbered.diagonal(), of_links]) - 1


@compiled
def _slots(starts: Indices, later: Indices) -> tuple[Indices, Indices, Indices]:
    """Assign the pool's slots. An entry takes one at its first update, until it is eliminated."""
    n, links, total = len(starts) - 1, len(later), np.int64(0)
    for k in range(n):
        total += np.int64(starts[k + 1] - starts[k]) ** 2
    slots = np.zeros(2 * links + n, np.uint32)  # UPPER and LOWER of each link, then the pivots
    targets, free = np.empty(2 * total, np.uint32), np.empty(len(slots) + 1, np.uint32)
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
                for side in range(2 if b > a else 1):
                    pair = 2 * link + side if b > a else 2 * links + i
                    at = 2 * (done + (a * count + b if side == UPPER else b * count + a))
                    targets[at] = slots[pair]
                    if slots[pair] == 0 and spare:
                        spare -= 1
                        slots[pair] = free[spare]
                    elif slots[pair] == 0:
                        taken += 1
                        slots[pair] = taken
                    targets[at + 1] = slots[pair]
        done += count * count
    return slots[: 2 * links].copy().reshape(links, 2), slots[2 * links :], targets
