"""What the loss of generators does to their buses."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.device_rows import are_devices
from pfbench.grid.network import Network


class Loss(NamedTuple):
    """The generators lost in a batch, with a row for each contingency and a column for each."""

    buses: Integers
    power: Phasors
    """The scheduled P and Q of the generator, in p.u."""
    freed: Mask
    """True where a PV bus has no generator left, and becomes PQ. A row marks each bus only once."""
    v_set: Vector
    """The set-point of the bus afterwards, or NaN if nothing holds its voltage."""

    def applied(self, network: Network) -> Network:
        """Return the network after this loss, which must be that of a single contingency."""
        types, v_set = network.types.copy(), network.v_set.copy()
        generation, held = network.generation.copy(), ~np.isnan(self.v_set)
        np.subtract.at(generation, self.buses, self.power)
        types[self.buses[self.freed]] = PQ
        v_set[self.buses[held]] = self.v_set[held]
        return replace(network, types=types, v_set=v_set, generation=generation)


class Units:
    """The generators in service. In the arguments below, a row lists those that are lost together.

    A bus keeps its type while it has a generator, and holds the set-point of the last one in the
    file. A device does not keep a bus the slack, and holds no voltage unless it has a range of Q.
    Those are the rules by which the base case is built.
    """

    def __init__(self, network: Network) -> None:
        self.rows, self.buses = network.generator_rows, network.generator_buses
        table, self._types = network.case.generators, network.types[self.buses]
        self._v_set = table.vg[self.rows]
        # A spec's loading level may have scaled the network's generation, but not the case's table.
        in_file = np.abs(np.bincount(self.buses, table.pg[self.rows])).sum()
        per_mw = 1 / network.case.base_mva
        scale = np.abs(network.generation.real).sum() / in_file if in_file else per_mw
        self._power = scale * table.pg[self.rows] + 1j * per_mw * table.qg[self.rows]
        self._q_limits = per_mw * table.qmin[self.rows], per_mw * table.qmax[self.rows]
        self._size = len(network)

        self.machines: Integers = np.flatnonzero(~(devices := are_devices(network.case)[self.rows]))
        """The positions of the generators that are not devices."""
        self._machines = _Survivors(self.buses, self.machines, len(network))
        can_hold = ~devices | (table.qmax > table.qmin)[self.rows]
        self._holders = _Survivors(self.buses, np.flatnonzero(can_hold), len(network))

    def __len__(self) -> int:
        return len(self.rows)

    def leave_no_slack(self, lost: Integers) -> Mask:
        """Mark the rows that leave a slack bus without a machine."""
        return (self.leave_no_machine(lost) & (self._types[lost] == SLACK)).any(axis=1)

    def leave_no_machine(self, lost: Integers) -> Mask:
        """Mark each lost generator whose bus is left without a machine."""
        return self._machines(lost) < 0

    def q_ranges(self, lost: Integers) -> tuple[Vector, Vector]:
        """Return the lower and the upper Q limit of every bus, in a row for each loss."""
        found = np.empty((2, len(lost), self._size))
        for row, gone in enumerate(lost):  # summed anew, since a limit may be infinite
            left = np.delete(np.arange(len(self)), gone)
            for side, limits in enumerate(self._q_limits):
                found[side, row] = np.bincount(self.buses[left], limits[left], self._size)
        return found[0], found[1]

    def loss(self, lost: Integers) -> Loss:
        holders, types, buses = self._holders(lost), self._types[lost], self.buses[lost]
        repeated = np.tril(buses[:, :, None] == buses[:, None, :], -1).any(axis=2)
        freed = (holders < 0) & (types == PV) & ~repeated
        v_set = np.where((holders >= 0) & (types != PQ), self._v_set[holders], np.nan)
        return Loss(buses, self._power[lost], freed, v_set)


class _Survivors:
    """Finds which of some chosen generators are left after a loss."""

    def __init__(self, buses: Integers, chosen: Integers, bus_count: int) -> None:
        self._buses, self._last_at_bus = buses, np.full(bus_count, -1)
        np.maximum.at(self._last_at_bus, buses[chosen], chosen)
        by_bus = chosen[np.argsort(buses[chosen], kind="stable")]
        self._previous_at_bus = np.full(len(buses), -1)
        same_bus = np.diff(buses[by_bus]) == 0
        self._previous_at_bus[by_bus[1:][same_bus]] = by_bus[:-1][same_bus]

    def __call__(self, lost: Integers) -> Integers:
        """Return the last one left at the bus of each lost generator, or −1 if none is left."""
        left = self._last_at_bus[self._buses[lost]]
        for _ in range(lost.shape[1]):
            gone = (left[:, :, None] == lost[:, None, :]).any(axis=2)
            left = np.where(gone, self._previous_at_bus[left], left)
        return left
