"""Iwamoto and Tamura's optimal multiplier (IEEE Trans. PAS-100, 1981).

Along the Newton step d, rectangular equations are exactly g(x + μd) = a + μb + μ²c, with a = g(x),
b = J·d = −a and hence c = g(x + d). In polar form the same expression interpolates g.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.equations.base import Equations
from pfbench.methods.registry import method


@method("iwamoto", label="Iwamoto", coordinates=("rectangular", "polar"))
def iwamoto(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Newton with the step length that minimises the mismatch; it stalls rather than diverges."""
    while True:
        a = eq.mismatch(x)
        d = eq.factorize(x).solve(-a)
        x = x + optimal_multiplier(a, eq.mismatch(x + d)) * d
        yield x


def optimal_multiplier(a: Vector, c: Vector) -> float:
    """The μ that minimises ‖(1 − μ) a + μ² c‖², a root of that quartic's derivative."""
    aa, ac, cc = float(a @ a), float(a @ c), float(c @ c)
    if not np.isfinite(aa + cc):
        raise FloatingPointError("the Newton step overflowed")
    if cc <= 1e-32 * aa:
        return 1.0
    companion = np.eye(3, k=-1)
    companion[0] = 1.5 * ac / cc, -(0.5 * aa + ac) / cc, 0.5 * aa / cc
    return min(
        np.linalg.eigvals(companion).real.tolist(),
        key=lambda mu: (1 - mu) ** 2 * aa + 2 * (1 - mu) * mu**2 * ac + mu**4 * cc,
    )
