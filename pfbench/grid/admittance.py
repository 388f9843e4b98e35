"""MATPOWER's branch model, and the bus admittance matrix built from it.

A branch is a pi section (series admittance y, total charging b) behind an ideal transformer of
complex ratio t = tap · exp(j · shift) at its from end:

    | I_from |   | (y + jb/2) / |t|²    −y / conj(t) |   | V_from |
    | I_to   | = | −y / t               y + jb/2     | · | V_to   |

If the impedance differs by direction, the second row has the y that is seen from the to end.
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
    """The 2x2 admittance matrix of each branch, as in this module's docstring."""
    entries: Integers
    """Where the entries of those matrices, and then the buses' shunts, lie in `ybus.data`."""


def two_ports(
    series: Phasors, charging: Vector | float, tap: Vector | float, shift: Vector | float
) -> Phasors:
    """Return each branch's 2x2 admittance matrix. `shift` is in degrees."""
    ratio = tap * np.exp(1j * np.deg2rad(shift))
    y_tt = series + 0.5j * charging
    entries = [y_tt / tap**2, -series / ratio.conj(), -series / ratio, y_tt]
    return np.stack(entries, axis=1).reshape(-1, 2, 2)


def branch_ports(branches: Branches, rows: Integers) -> Phasors:
    series = 1 / (branches.r[rows] + 1j * branches.x[rows])
    others = branches.b[rows], branches.ratio[rows], branches.shift[rows]
    ports = two_ports(series, *others)
    if branches.asymmetry is not None:
        back = 1 / (branches.r[rows] + 1j * branches.x[rows] + branches.asymmetry[rows])
        ports[:, 1] = two_ports(back, *others)[:, 1]
    if branches.end_shunts is not None:
        ports[:, [0, 1], [0, 1]] += branches.end_shunts[rows]
    return ports


def admittance_matrix(
    start: Integers, end: Integers, ports: Phasors | Vector, shunts: Phasors | Vector
) -> sparse.csr_array:
    """Assemble the bus admittance matrix, with sorted rows.

    Zeros stay stored, so the pattern is symmetric and has a full diagonal.
    """
    size = len(shunts)
    places = tuple(index.astype(np.int32) for index in _places(start, end, size))
    return sparse.coo_array((np.append(ports, shunts), places), shape=(size, size)).tocsr()


def entries_in(ybus: sparse.csr_array, start: Integers, end: Integers) -> Integers:
    """Return where each branch's four entries, and then each bus's shunt, lie in `ybus.data`."""
    size = ybus.shape[0]
    rows, columns = _places(start, end, size)
    stored = np.repeat(np.arange(size), np.diff(ybus.indptr)) * size + ybus.indices
    return np.searchsorted(stored, rows * size + columns)


def _places(start: Integers, end: Integers, size: int) -> tuple[Integers, Integers]:
    rows, columns = np.column_stack([start, start, end, end]), np.column_stack([start, end] * 2)
    return np.append(rows, np.arange(size)), np.append(columns, np.arange(size))
