"""Connected parts of a network, and the slack bus that each one needs."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from pfbench.arrays import Integers
from pfbench.grid.case import PV, SLACK


def label_islands(size: int, start: Integers, end: Integers) -> Integers:
    """Number the islands from 0, and give each bus its island's number."""
    graph = sparse.coo_array((np.ones(len(start)), (start, end)), shape=(size, size))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def first_of_type(types: Integers, island: Integers, wanted: int) -> Integers:
    """For each island, its first bus of the wanted type, or -1."""
    buses = np.flatnonzero(types == wanted)
    islands, first = np.unique(island[buses], return_index=True)
    found = np.full(island.max() + 1, -1)
    found[islands] = buses[first]
    return found


def replacement_slacks(types: Integers, island: Integers) -> Integers:
    """For each island that lacks a slack, the bus that takes over, or -1 if none can.

    That bus is the island's first PV bus, as in MATPOWER.
    """
    lacking = first_of_type(types, island, SLACK) < 0
    return first_of_type(types, island, PV)[lacking]
