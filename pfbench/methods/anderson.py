"""Anderson acceleration of the step f = −J⁻¹ g(x), where J may be that of an earlier point.

With ΔX and ΔF the changes of x and of f over the last `depth` iterations,

    γ = argmin ‖f − ΔF γ‖₂        x⁺ = x + f − (ΔX + ΔF) γ

This is the form in the user guide of KINSOL, for its Picard iteration.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.driver.options import Count, NonNegativeCount
from pfbench.equations.base import Equations


@method("anderson", label="Anderson")
def anderson(
    eq: Equations, x: Vector, *, depth: Count = 2, reuse: NonNegativeCount = 0
) -> Iterator[Vector]:
    """Anderson acceleration of Newton's step on one factorisation; `reuse: 1` is Newton-Anderson.

    Each factorisation serves `reuse` iterations, or with 0 all of them.
    """
    factors, before = eq.factorize(x), None
    d_plain, d_f = np.empty((2, depth, len(x)))  # ΔX + ΔF and ΔF, by rows in any order
    for done in count():
        if done and reuse and done % reuse == 0:
            factors = eq.factorize(x)
        f = -factors.solve(eq.mismatch(x))
        if not np.isfinite(f).all():
            raise FloatingPointError("the step overflowed")
        x = plain = x + f
        if before:
            row, k = (done - 1) % depth, min(done, depth)
            d_plain[row], d_f[row] = plain - before[0], f - before[1]
            x = plain - np.linalg.lstsq(d_f[:k].T, f)[0] @ d_plain[:k]
            eq.count(vector_operations=k * (k + 4))
        before = plain, f
        yield x
