"""Phase shifts, which may turn a whole zone of a network by any angle."""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from pfbench.arrays import Vector
from pfbench.grid.case import SLACK, Case
from pfbench.grid.islands import first_of_type
from pfbench.grid.network import Network, build_network


def branch_shifts(network: Network) -> Vector:
    """Return the phase shift of each branch in service, in radians. A negative tap adds π."""
    table, rows = network.case.branches, network.branches.rows
    return np.deg2rad(table.shift[rows]) + np.pi * (table.tap[rows] < 0)


def wrapped(angles: Vector) -> Vector:
    return angles - 2 * np.pi * np.rint(angles / (2 * np.pi))


def zone_angles(network: Network, held: Vector) -> Vector:
    """Return each bus's angle: its slack's in `held`, less the shifts on a shortest path from it.

    What is then left across a branch is the net shift of a loop, whole turns aside. So 150° beside
    −210° drives no current, where a linear model would see 360°.
    """
    own, size, shifts = network.branches, len(network), branch_shifts(network)
    roots = first_of_type(network.types, network.island, SLACK)
    angles = held[roots][network.island]
    if shifts.any():
        ends = np.append(own.start, np.full(len(roots), size)), np.append(own.end, roots)
        graph = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
        parent = breadth_first_order(graph.tocsr(), size, directed=False)[1]
        parent[size] = size
        turn = np.zeros(size + 1)
        down, up = parent[own.end] == own.start, parent[own.start] == own.end
        turn[own.end[down]], turn[own.start[up]] = -shifts[down], shifts[up]
        while (parent < size).any():  # each pass doubles the length of path that is summed
            turn, parent = turn + turn[parent], parent[parent]
        angles = angles + turn[:size]
    return np.where(network.types == SLACK, angles + wrapped(held - angles), angles)


def with_shifted_angles(case: Case) -> Case:
    """Give a case that stores no state a flat start, with angles turned behind each phase shift."""
    network, va = build_network(case), case.buses.va.copy()
    va[network.rows] = np.rad2deg(zone_angles(network, np.angle(network.stored)))
    return replace(case, buses=replace(case.buses, va=va))
