"""A network with one branch open, on the same sparsity pattern, so that its analysis is reused."""

from dataclasses import replace
from functools import reduce

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.grid.admittance import InService
from pfbench.grid.islands import bridges
from pfbench.grid.network import Network

NO_OUTAGE = -1
"""Stands in for the position of the open branch, where none is open."""


def splits_the_grid(network: Network) -> Mask:
    """Mark each branch in service whose outage would split an island."""
    return bridges(len(network), network.branches.start, network.branches.end)


def beside_a_capacitor(ends: Integers, x: Vector) -> Mask:
    """Mark each branch that shares a bus with one of negative reactance, given `ends` and x.

    Opening such a branch can take the network through a resonance, although the voltages hardly
    move. The state after it must therefore be checked against the changed network at no load.
    """
    return np.isin(ends, ends[x < 0]).sum(axis=1) > 0


def branch_numbers(network: Network, outages: Integers | None, count: int) -> Integers:
    """Return each scenario's open branch as its row in the case from 1, or 0 for none."""
    if outages is None:
        return np.zeros(count, np.int64)
    return np.append(network.branches.rows + 1, 0)[outages]


def currents_of(
    own: InService, branches: Integers, voltages: Phasors, rows: Integers
) -> tuple[Integers, Phasors]:
    """Return each branch's two buses, and what it draws from them at its row of `voltages`."""
    ends = np.column_stack([own.start[branches], own.end[branches]])
    return ends, np.einsum("kab,kb->ka", own.ports[branches], voltages[rows[:, None], ends])


def with_outages(network: Network, positions: Integers) -> Network:
    """Open several branches. The last goes first, so that the others keep their positions."""
    return reduce(with_outage, sorted(positions.tolist(), reverse=True), network)


def with_outage(network: Network, position: int) -> Network:
    """Return the network without the branch at this position in `network.branches`.

    The branch must not split the grid. Its entries of the admittance matrix stay stored, as zeros.
    """
    if position == NO_OUTAGE:
        return network
    own, case, ybus = network.branches, network.case, network.ybus
    status = case.branches.status.copy()
    status[own.rows[position]] = 0
    rows, start, end, ports = (
        np.delete(column, position, axis=0) for column in (own.rows, own.start, own.end, own.ports)
    )
    entries = np.delete(own.entries, 4 * position + np.arange(4))
    values = np.zeros_like(ybus.data)  # summed anew, since a subtraction would leave rounding error
    np.add.at(values, entries, np.append(ports, network.bus_shunts))
    return replace(
        network,
        case=replace(case, branches=replace(case.branches, status=status)),
        branches=InService(rows, start, end, ports, entries),
        ybus=sparse.csr_array((values, ybus.indices, ybus.indptr), shape=ybus.shape),
        outage=int(own.rows[position]) + 1,
    )
