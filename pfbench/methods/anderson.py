"""Anderson acceleration of the step f = −J⁻¹ g(x), where J may be that of an earlier point.

With ΔX and ΔF the changes of x and of f over the last `depth` iterations,

    γ = argmin ‖f − ΔF γ‖₂        x⁺ = x + f − (ΔX + ΔF) γ
"""

from collections import deque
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
    factors, past = eq.factorize(x), deque[tuple[Vector, Vector]](maxlen=depth + 1)
    for done in count(1):
        f = -factors.solve(eq.mismatch(x))
        if not np.isfinite(f).all():
            raise FloatingPointError("the step overflowed")
        past.append((x := x + f, f))
        if columns := len(past) - 1:
            d_plain, d_f = np.diff(past, axis=0).transpose(1, 2, 0)  # ΔX + ΔF, and ΔF
            x = x - d_plain @ np.linalg.lstsq(d_f, f)[0]
            eq.count(vector_operations=columns * (columns + 4))
        yield x
        if reuse and done % reuse == 0:
            factors = eq.factorize(x)
