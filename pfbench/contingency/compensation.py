"""Solves with a changed matrix on the factors of the unchanged one, for many changes at once.

Switching branches adds M·D·Mᵀ to B. With W = B⁻¹M,

    (B + M D Mᵀ)⁻¹ r = z − W (I + D MᵀW)⁻¹ D Mᵀz,        z = B⁻¹r.

For a whole branch, M picks the buses at its ends and D is its two-port, so taps, charging and phase
shifts are all removed exactly. A series branch alone needs only one column of M, which has the
ratio at one end and −1 at the other (the textbook's Eqs. 2.96 and 2.97).

A PV bus that becomes PQ adds a row and a column to B″ instead, which `Bordered` eliminates.
"""

from typing import NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Vector
from pfbench.linalg.compiled import threadable
from pfbench.linalg.solvers import Factors


class Change(NamedTuple):
    """The change M·D·Mᵀ of a bus matrix in each of n contingencies. M has m columns."""

    buses: Integers
    """The buses at which each column of M is not zero, with the shape (n, m, entries)."""
    entries: Vector
    """The values of M at those buses."""
    core: Vector
    """D, with the shape (n, m, m)."""

    @classmethod
    def of_two_ports(cls, ends: Integers, ports: Vector) -> "Change":
        """Add the (n, k, 2, 2) two-ports between their (n, k, 2) ends."""
        count, k = ports.shape[:2]
        core = np.einsum("ckab,kl->ckalb", ports, np.eye(k)).reshape(count, 2 * k, 2 * k)
        return cls(ends.reshape(count, 2 * k, 1), np.ones((count, 2 * k, 1)), core)

    @classmethod
    def of_series_branches(cls, ends: Integers, ports: Vector) -> "Change":
        """Do the same for two-ports that have no shunts, with half as many columns."""
        series = ports[:, :, 1, 1:]
        return cls(ends, -ports[:, :, 1] / series, series * np.eye(ports.shape[1]))

    def columns(self, size: int, buses: Integers) -> Vector:
        """Return the changed matrix's columns at the (n, k) `buses`, less the unchanged ones.

        The result has the shape (k, size, n).
        """
        at_buses = (self.buses[:, None] == buses[:, :, None, None]) * self.entries[:, None]
        values = np.einsum("cab,ckbe,caf->kcaf", self.core, at_buses, self.entries)
        found = np.zeros((buses.shape[1], size, len(buses)))
        for column, value in zip(found, values, strict=True):
            np.add.at(column, (self.buses, np.arange(len(buses))[:, None, None]), value)
        return found


class Compensated:
    """Column c of every right-hand side is solved with change c."""

    def __init__(self, factors: Factors, kept: Mask, change: Change) -> None:
        """`factors` covers the `kept` buses."""
        count, m, width = change.buses.shape
        self._factors, self._columns = factors, np.arange(count)[:, None]
        inside = kept[change.buses]
        rows = np.where(inside, np.cumsum(kept)[change.buses] - 1, 0)
        self._rows, entries = rows.reshape(count, -1), change.entries * inside
        self._w = np.empty((m, np.count_nonzero(kept), count))
        for k in range(m):
            injection = np.zeros(self._w.shape[1:])
            for e in range(width):
                injection[rows[:, k, e], self._columns[:, 0]] += entries[:, k, e]
            self._w[k] = factors.solve(injection)
        # This is D Mᵀ, without the columns that are zero.
        picking = (change.core[..., None] * entries[:, None]).reshape(count, m, -1)
        small = np.eye(m) + picking @ self._w[:, self._rows, self._columns].transpose(1, 2, 0)
        self._gain = np.linalg.solve(_regular(small), picking)

    def solve(self, rhs: Vector) -> Vector:
        z = np.ascontiguousarray(self._factors.solve(rhs))
        weights = np.einsum("cab,cb->ac", self._gain, z[self._rows, self._columns])
        _subtract(z, self._w, np.ascontiguousarray(weights))
        return z


class Bordered:
    """Solves with the symmetric matrix [[B, C], [Cᵀ, E]] on the factors of B.

    Each of the n contingencies has a C and an E of its own. The last k rows of a right-hand side
    and of its solution are those of the border.
    """

    def __init__(self, factors: Factors, border: Vector, corner: Vector) -> None:
        """`border` is C with the shape (k, rows of B, n), and `corner` is E with (n, k, k)."""
        self._factors, self._border = factors, border
        self._w = np.ascontiguousarray([factors.solve(column) for column in border])
        self._gain = np.linalg.inv(_regular(corner - np.einsum("aic,bic->cab", border, self._w)))

    def solve(self, rhs: Vector) -> Vector:
        size = self._w.shape[1]
        z = np.ascontiguousarray(self._factors.solve(rhs[:size]))
        left = rhs[size:] - np.einsum("aic,ic->ac", self._border, z)
        added = np.ascontiguousarray(np.einsum("cab,bc->ac", self._gain, left))
        _subtract(z, self._w, added)
        return np.vstack([z, added])


def _regular(matrices: Vector) -> Vector:
    """Replace each singular matrix by the identity. Its contingency then fails to converge."""
    regular = np.abs(np.linalg.det(matrices)) > 1e-300
    return np.where(regular[:, None, None], matrices, np.eye(matrices.shape[1]))


@threadable
def _subtract(z: Vector, w: Vector, weights: Vector) -> None:
    for k in range(len(w)):
        for i in range(len(z)):
            for c in range(z.shape[1]):
                z[i, c] -= w[k, i, c] * weights[k, c]
