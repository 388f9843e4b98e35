"""MATPOWER's branch model, and the bus admittance matrix built from it.

A branch is a pi section (series admittance y, total charging b) behind an ideal transformer of
complex ratio t = tap · exp(j · shift) at its from end:

    | I_from |   | (y + jb/2) / |t|²    −y / conj(t) |   | V_from |
    | I_to   | = | −y / t               y + jb/2     | · | V_to   |
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import Branches


@dataclass(frozen=True, eq=False)
class InService:
    """The branches in service. `rows` index the case's table, and the ends the network's buses."""

    rows: Integers
    start: Integers
    end: Integers
    ports: Phasors
    """The 2x2 matrix above, for each."""


def two_ports(
    series: Phasors, charging: Vector | float, tap: Vector | float, shift: Vector | float
) -> Phasors:
    ratio = tap * np.exp(1j * np.deg2rad(shift))
    y_tt = series + 0.5j * charging
    entries = [y_tt / tap**2, -series / ratio.conj(), -series / ratio, y_tt]
    return np.stack(entries, axis=1).reshape(-1, 2, 2)


def branch_ports(branches: Branches, rows: Integers) -> Phasors:
    series = 1 / (branches.r[rows] + 1j * branches.x[rows])
    return two_ports(series, branches.b[rows], branches.ratio[rows], branches.shift[rows])


def admittance_matrix(
    start: Integers, end: Integers, ports: Phasors | Vector, shunts: Phasors | Vector
) -> sparse.csr_array:
    """Sorted rows. Zeros stay stored, so the pattern is symmetric with a full diagonal."""
    buses = np.arange(len(shunts))
    values = np.concatenate([*ports.reshape(-1, 4).T, shunts])
    rows = np.concatenate([start, start, end, end, buses]).astype(np.int32)
    columns = np.concatenate([start, end, start, end, buses]).astype(np.int32)
    return sparse.coo_array((values, (rows, columns)), shape=(len(buses), len(buses))).tocsr()
