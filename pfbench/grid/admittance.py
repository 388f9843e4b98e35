"""MATPOWER's branch model, and the bus admittance matrix built from it.

A branch is a pi section (series admittance y, total charging b) behind an ideal transformer of
complex ratio t = tap · exp(j · shift) at its from end:

    | I_from |   | (y + jb/2) / |t|²    −y / conj(t) |   | V_from |
    | I_to   | = | −y / t               y + jb/2     | · | V_to   |
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Phasors
from pfbench.grid.case import Branches


@dataclass(frozen=True, eq=False)
class TwoPorts:
    """The in-service branches. `start` and `end` index the network's buses."""

    rows: Integers
    start: Integers
    end: Integers
    y_ff: Phasors
    y_ft: Phasors
    y_tf: Phasors
    y_tt: Phasors


def two_ports(branches: Branches, rows: Integers, start: Integers, end: Integers) -> TwoPorts:
    series = 1 / (branches.r[rows] + 1j * branches.x[rows])
    tap = np.where(branches.tap[rows] == 0, 1.0, branches.tap[rows])
    ratio = tap * np.exp(1j * np.deg2rad(branches.shift[rows]))
    y_tt = series + 0.5j * branches.b[rows]
    return TwoPorts(rows, start, end, y_tt / tap**2, -series / ratio.conj(), -series / ratio, y_tt)


def admittance_matrix(ports: TwoPorts, shunts: Phasors) -> sparse.csr_array:
    """Y with sorted rows. Zeros stay stored, so its pattern is symmetric with a full diagonal."""
    buses = np.arange(len(shunts))
    f, t = ports.start, ports.end
    values = np.concatenate([ports.y_ff, ports.y_ft, ports.y_tf, ports.y_tt, shunts])
    rows = np.concatenate([f, f, t, t, buses]).astype(np.int32)
    columns = np.concatenate([f, t, f, t, buses]).astype(np.int32)
    return sparse.coo_array((values, (rows, columns)), shape=(len(buses), len(buses))).tocsr()
