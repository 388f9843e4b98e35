"""Iwamoto and Tamura's optimal multiplier (IEEE Trans. PAS-100, 1981).

Along the Newton step d, rectangular equations are exactly g(x + μd) = a + μb + μ²c, with a = g(x),
b = J·d = −a and hence c = g(x + d). In polar form the same expression interpolates g.
"""

import math
from collections.abc import Iterator

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.linalg.compiled import borrowing, inner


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
    aa, ac, cc = float(a.dot(a)), float(a.dot(c)), float(c.dot(c))
    if not math.isfinite(aa + cc):
        raise FloatingPointError("the Newton step overflowed")
    if cc <= 1e-32 * aa:
        return 1.0
    roots = real_roots(-1.5 * ac / cc, (0.5 * aa + ac) / cc, -0.5 * aa / cc)
    return _best(aa, ac, cc, (1.0, roots[0], roots[len(roots) // 2], roots[-1]))


def real_roots(b: float, c: float, d: float) -> list[float]:
    """Return the real roots of μ³ + bμ² + cμ + d by formula.

    `numpy.roots` takes longer than a small step.
    """
    q, r = (b * b - 3 * c) / 9, (2 * b**3 - 9 * b * c + 27 * d) / 54
    if r * r < q**3:
        angle = math.acos(max(-1, min(1, r / q**1.5)))
        return [-2 * q**0.5 * math.cos((angle + k * math.tau) / 3) - b / 3 for k in range(3)]
    root = -math.copysign(math.cbrt(abs(r) + math.sqrt(r * r - q**3)), r)
    return [root + (q / root if root else 0) - b / 3]


@borrowing
def _best(aa: float, ac: float, cc: float, candidates: tuple[float, float, float, float]) -> float:
    """Polish each candidate for μ, and return the first at which the quartic is least."""
    best, least = 1.0, math.inf
    for candidate in candidates:
        mu = _polished(candidate, aa, ac, cc)
        size = (1 - mu) ** 2 * aa + 2 * (1 - mu) * mu**2 * ac + mu**4.0 * cc
        if size < least:
            best, least = mu, size
    return best


@inner
def _polished(mu: float, aa: float, ac: float, cc: float) -> float:
    """The formulas lose digits near a solution, where c is tiny. Newton's method restores them."""
    for _ in range(2):
        slope = 2 * cc * mu**3.0 - 3 * ac * mu**2 + (aa + 2 * ac) * mu - aa
        curvature = 6 * cc * mu**2 - 6 * ac * mu + aa + 2 * ac
        if curvature != 0:
            mu -= slope / curvature
    return mu
