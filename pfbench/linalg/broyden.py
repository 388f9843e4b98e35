"""Broyden's approximate inverse, as one factorisation and a list of rank-one corrections.

With s = Δx and y = Δg between two points, the update of A ≈ J⁻¹ is

    A⁺ = A + (s − Ay) sᵀA / (sᵀAy) = (I + u sᵀ) A,        u = (s − Ay) / (sᵀAy),

so applying A takes one solve with the first factors and a dot product per correction.
"""

from typing import Protocol

import numpy as np

from pfbench.arrays import Vector
from pfbench.linalg.compiled import inlined, reordered
from pfbench.linalg.solvers import Factors

# A run that neither converges nor diverges would otherwise fill the memory. Past this size the
# corrections are dropped, and the updates start again from the first factors.
MEMORY_LIMIT_BYTES = 2**29
_FIRST_ROOM = 128


class _Tally(Protocol):
    vector_operations: int


class BroydenInverse:
    def __init__(self, factors: Factors, tally: _Tally | None = None) -> None:
        self._factors, self._tally = factors, tally
        self._terms = np.empty((0, 2, 0))
        """Pairs (s, u). The pair after the last holds x and A·g at the previous point."""
        self._count = -1

    def update_and_apply(self, x: Vector, g: Vector) -> Vector:
        """Update A with the secant from the previous point to (x, g), and return A·g."""
        if self._count + 2 > len(self._terms):
            self._make_room(len(x))
        z = self._factors.solve(g)
        self._count = _update(self._terms, self._count, x, z)
        if self._tally and self._count:  # a dot product and a sum for each, and making the last
            self._tally.vector_operations += 2 * self._count + 4
        return z

    def times(self, matrix: Vector) -> Vector:
        """Return the product of A, as it stands, and a dense matrix."""
        product = np.column_stack([self._factors.solve(column) for column in matrix.T])
        for s, u in self._terms[: max(self._count, 0)]:
            product += np.outer(u, s @ product)
        return product

    def _make_room(self, size: int) -> None:
        most = max(2, MEMORY_LIMIT_BYTES // (16 * size))
        if len(self._terms) >= most:
            self._count = -1
            return
        terms = np.empty((min(most, max(_FIRST_ROOM, 2 * len(self._terms))), 2, size))
        if len(self._terms):
            terms[: len(self._terms)] = self._terms
        self._terms = terms


@reordered
def _update(terms: Vector, count: int, x: Vector, z: Vector) -> int:
    """Turn z from A₀·g into A⁺·g, and return the new number of corrections."""
    for k in range(count):
        _correct(terms[k, 0], terms[k, 1], z)
    if count < 0:
        count = 0
    else:
        s, u, curvature = terms[count, 0], terms[count, 1], 0.0
        for i in range(len(z)):
            s[i], u[i] = x[i] - s[i], z[i] - u[i]  # u is Ay for now
            curvature += s[i] * u[i]
        if curvature != 0:  # it is zero when s is
            for i in range(len(z)):
                u[i] = (s[i] - u[i]) / curvature
            _correct(s, u, z)
            count += 1
    for i in range(len(z)):
        terms[count, 0, i], terms[count, 1, i] = x[i], z[i]
    return count


@inlined
def _correct(s: Vector, u: Vector, z: Vector) -> None:
    along = 0.0
    for i in range(len(z)):
        along += s[i] * z[i]
    for i in range(len(z)):
        z[i] += along * u[i]
