"""Powers that follow from a set of voltages, in plain SciPy and apart from the solver kernels."""

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.grid.network import Network


def bus_injections(network: Network, v: Phasors) -> Phasors:
    return v * np.conj(network.ybus @ v)


def branch_flows(network: Network, v: Phasors) -> tuple[Phasors, Phasors]:
    """Return the power entering each in-service branch at its from end and at its to end."""
    y, v_from, v_to = network.branches.ports, v[network.branches.start], v[network.branches.end]
    return (
        v_from * np.conj(y[:, 0, 0] * v_from + y[:, 0, 1] * v_to),
        v_to * np.conj(y[:, 1, 0] * v_from + y[:, 1, 1] * v_to),
    )


def net_outflow(network: Network, flows: Vector) -> Vector:
    """Return the power leaving each bus, given a lossless flow along each in-service branch."""
    own, size = network.branches, len(network)
    return np.bincount(own.start, flows, size) - np.bincount(own.end, flows, size)


def rounding_floor(network: Network) -> float:
    """Return the least mismatch that rounding allows: about eps · |Y|, or 1e-8 on some feeders."""
    return float(2e-15 * np.abs(network.ybus.data).max())
