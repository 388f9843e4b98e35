"""Whether the voltages that are stored in a case solve it, as they do in a file saved solved."""

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors, Vector
from pfbench.errors import InputError
from pfbench.grid.case import PQ, PV, SLACK, Case
from pfbench.grid.flows import bus_injections
from pfbench.grid.held_terms import with_terms_held
from pfbench.grid.islands import label_islands
from pfbench.grid.network import Network, build_network, named_buses

_STIFF = 0.99e4  # in p.u.; across such an admittance, the stored voltages do not show the flow
_SOLVERS_TOLERANCE = 2e-3  # in p.u.; PSS/E stops at half of this, on a base of 100 MVA
_AT_THE_SET_POINT = 2e-4  # in p.u.
_FEWEST_DECIMALS, _MOST_DECIMALS = 4, 6  # of the magnitudes; with fewer, they are only a start


class StoredState:
    """The balance of power at the stored voltages, for each node.

    A node is a bus, or a group of buses that are joined by almost no impedance.

    Attributes:
        node: The node of each bus.
        surplus: What the stored voltages draw from each node beyond its generation less its load,
            in p.u. The generators count with their stored P and Q.
        allowance: How much of that the rounding of the voltages can explain.
        imbalance: The surplus without the parts that a power flow leaves free.
    """

    def __init__(self, network: Network) -> None:
        branches, buses, stored = network.branches, network.case.buses, network.stored
        stiff = np.abs(branches.ports[:, 0, 1]) > _STIFF
        self.node: Integers = np.unique(
            label_islands(len(network), branches.start[stiff], branches.end[stiff]),
            return_inverse=True,
        )[1]
        with np.errstate(all="ignore"):
            self._held = with_terms_held(network, stored)
            surplus = bus_injections(network, stored) - self._held.injection
        self.surplus: Phasors = self.summed(surplus.real) + 1j * self.summed(surplus.imag)
        self.has_slack: Mask = self.summed(network.types == SLACK) > 0
        self.is_held: Mask = self.summed(network.types != PQ) > 0
        self.imbalance: Phasors = (
            self.surplus.real * ~self.has_slack + 1j * self.surplus.imag * ~self.is_held
        )
        vm, va = buses.vm[network.rows], buses.va[network.rows]
        self._is_precise = _decimals(vm) >= _FEWEST_DECIMALS or _decimals(va) >= _FEWEST_DECIMALS
        rounding = 10.0 ** -max(_decimals(vm), _FEWEST_DECIMALS)
        rounding += np.deg2rad(10.0 ** -max(_decimals(va), 2))
        admittance = np.abs(branches.ports[:, 0, 1]) * ~stiff
        around = np.bincount(branches.start, admittance, len(network))
        around = around + np.bincount(branches.end, admittance, len(network))
        self.allowance: Vector = _SOLVERS_TOLERANCE + rounding * self.summed(around)
        self._has_power = self.summed(np.abs(network.injection)) > 3 * self.allowance

    def summed(self, by_bus: Vector | Mask) -> Vector:
        return np.bincount(self.node, by_bus)

    @property
    def unbalanced(self) -> Mask:
        return ~(np.abs(self.imbalance) <= self.allowance)

    @property
    def off_set_point(self) -> Mask:
        """Mark the buses whose stored voltage is not their set-point, whatever their type."""
        return np.abs(np.abs(self._held.stored) - self._held.v_set) > _AT_THE_SET_POINT

    def beyond_q_limits(self, regulating: Mask) -> Vector:
        """Return how far each bus's node is beyond the Q limits of its `regulating` buses.

        The unit is the node's `allowance`, and the figure is negative within the limits.
        """
        network = self._held
        q = self.summed(network.generation.imag * regulating) + self.surplus.imag
        low, high = (
            self.summed(np.where(regulating, x, 0)) for x in (network.q_min, network.q_max)
        )
        return (np.maximum(q - high, low - q) / self.allowance)[self.node]

    def was_solved(self, unknown: Mask | None = None) -> bool:
        """Return whether at least half of the nodes balance, leaving out those `unknown`.

        Only nodes with load or generation count, since the others balance in a flat state too.
        """
        evidence = self._has_power & ~self.has_slack
        if unknown is not None:
            evidence &= ~unknown
        return bool(self._is_precise and evidence.any() and self.unbalanced[evidence].mean() <= 0.5)


def stored_beyond_q_limits(case: Case) -> str:
    """Name the buses that show a case to have been solved without Q limits, if any do.

    Its stored state must balance everywhere, and have no bus that a limit keeps off its set-point.
    """
    try:
        network = build_network(case)
    except InputError:
        return ""
    state, held = StoredState(network), network.types == PV
    if not state.was_solved() or state.unbalanced.any():
        return ""
    excess, off_set_point = state.beyond_q_limits(held), state.off_set_point
    held &= ~state.has_slack[state.node]
    beyond = held & (excess > 2) & ~off_set_point
    limited = held & (np.abs(excess) <= 2) & off_set_point
    return named_buses(network.ids[beyond]) if beyond.any() and not limited.any() else ""


def _decimals(values: Vector) -> int:
    """Return how many decimals the values were written with."""
    exact = (k for k in range(_MOST_DECIMALS) if np.abs(values.round(k) - values).max() < 1e-10)
    return next(exact, _MOST_DECIMALS)
