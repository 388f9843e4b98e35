"""Broyden's approximate inverse, as one factorisation and a list of rank-one corrections.

With s = Δx and y = Δg between two points, the update of A ≈ J⁻¹ is

    A⁺ = A + (s − Ay) sᵀA / (sᵀAy) = (I + u sᵀ) A,        u = (s − Ay) / (sᵀAy),

so applying A takes one solve with the first factors and a dot product per correction.
"""

import numpy as np
from numba import njit

from pfbench.arrays import Vector
from pfbench.linalg.solvers import Factors

# A run that neither converges nor diverges would otherwise fill the memory. Past this size the
# corrections are dropped, and the updates start again from the first factors.
MEMORY_LIMIT_BYTES = 2**30
_CHUNK = 32


class BroydenInverse:
    def __init__(self, factors: Factors) -> None:
        self._factors = factors
        self._chunks: list[Vector] = []
        self._count = 0
        self._last: tuple[Vector, Vector] | None = None  # x and A·g at the previous point

    def update_and_apply(self, x: Vector, g: Vector) -> Vector:
        """Update A with the secant from the previous point to (x, g), and return A·g."""
        if (self._count + 1) * 2 * x.nbytes > MEMORY_LIMIT_BYTES:
            self._chunks, self._count, self._last = [], 0, None
        z = self._factors.solve(g)
        for k, chunk in enumerate(self._chunks):
            _correct(chunk, min(_CHUNK, self._count - k * _CHUNK), z)
        if self._last is not None:
            s, ay = x - self._last[0], z - self._last[1]
            if curvature := s @ ay:  # zero when s is
                u = (s - ay) / curvature
                self._append(s, u)
                z += u * (s @ z)
        self._last = x, z
        return z

    def _append(self, s: Vector, u: Vector) -> None:
        if self._count % _CHUNK == 0:
            self._chunks.append(np.empty((_CHUNK, 2, len(s))))
        correction = self._chunks[-1][self._count % _CHUNK]
        correction[0], correction[1] = s, u
        self._count += 1


@njit(cache=True, fastmath={"reassoc", "contract"})  # lets the dot products use vector instructions
def _correct(corrections: Vector, count: int, z: Vector) -> None:
    for k in range(count):
        along = 0.0
        for i in range(len(z)):
            along += corrections[k, 0, i] * z[i]
        for i in range(len(z)):
            z[i] += along * corrections[k, 1, i]
