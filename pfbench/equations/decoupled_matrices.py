"""B′ and B″ of the fast decoupled method, as MATPOWER defines them.

They are compiled, since on a small network NumPy's calls would take as long as the whole solve.
"""

import math
from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Vector
from pfbench.grid.case import Branches
from pfbench.grid.network import Network
from pfbench.grid.susceptance import reactances
from pfbench.linalg.compiled import borrowing


class TwoPorts(NamedTuple):
    """For each branch, its part of each matrix: [[from-from, from-to], [to-from, to-to]]."""

    angle: Vector
    magnitude: Vector


def two_ports(branches: Branches, rows: Integers, xb: bool, taps: bool = False) -> TwoPorts:
    """The XB scheme leaves resistance out of B′, and BX out of B″.

    B′ has no shunts or charging, and no taps unless `taps` divides each series term by its tap.
    B″ has no phase shifts.
    """
    ports = np.empty((2, len(rows), 2, 2))
    table = branches.r, branches.x, branches.b, branches.ratio, branches.shift
    if not _fill(*table, rows, xb, taps, ports):
        reactances(branches, rows)  # which names the branch that has none
    if branches.end_shunts is not None:
        ports[1][:, [0, 1], [0, 1]] -= branches.end_shunts[rows].imag
    return TwoPorts(ports[0], ports[1])


def magnitude_shunts(network: Network) -> Vector:
    """Return the bus shunts' part of B″."""
    return network.case.buses.bs[network.rows] / -network.case.base_mva


def decoupled_values(network: Network, xb: bool, taps: bool = False) -> tuple[Vector, Vector]:
    """Return B′ and B″, as a value for each entry of the admittance matrix."""
    angle, magnitude = two_ports(network.case.branches, network.branches.rows, xb, taps)
    entries, size = network.branches.entries, len(network.ybus.data)
    first = np.bincount(entries[: angle.size], angle.ravel(), size).astype(float, copy=False)
    terms = np.concatenate([magnitude.ravel(), magnitude_shunts(network)])
    return first, np.bincount(entries, terms, size)


@borrowing
def _fill(
    r: Vector,
    x: Vector,
    charging: Vector,
    tap: Vector,
    shift: Vector,
    rows: Integers,
    xb: bool,
    taps: bool,
    ports: Vector,
) -> bool:
    """Fill the two-ports of both matrices. Return False if a reactance is zero."""
    for k in range(len(rows)):
        row = rows[k]
        if x[row] == 0:
            return False
        square = r[row] * r[row] + x[row] * x[row]
        lossless, lossy, conductance = 1 / x[row], x[row] / square, r[row] / square
        b, g = (lossless, 0.0) if xb else (lossy, conductance)
        if taps:
            b, g = b / tap[row], g / tap[row]
        cos, sin = 1.0, 0.0
        if shift[row] != 0:
            cos, sin = math.cos(math.radians(shift[row])), math.sin(math.radians(shift[row]))
        ports[0, k, 0, 0] = ports[0, k, 1, 1] = b
        ports[0, k, 0, 1], ports[0, k, 1, 0] = g * sin - b * cos, -g * sin - b * cos
        b = lossy if xb else lossless
        ports[1, k, 1, 1] = own = b - charging[row] / 2
        ports[1, k, 0, 0] = own / (tap[row] * tap[row])
        ports[1, k, 0, 1] = ports[1, k, 1, 0] = -b / tap[row]
    return True
