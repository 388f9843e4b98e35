"""The power mismatch, which is the same in every coordinate system."""

import numpy as np

from pfbench.arrays import Indices, Phasors, Vector
from pfbench.linalg.compiled import compiled


@compiled
def power_errors(
    indptr: Indices, indices: Indices, y: Phasors, v: Phasors, injection: Phasors
) -> Vector:
    """V · conj(Y V) − S, as P and Q in turn for each bus."""
    errors = np.empty(2 * len(v))
    for i in range(len(v)):
        current = 0j
        for e in range(indptr[i], indptr[i + 1]):
            current += y[e] * v[indices[e]]
        error = v[i] * current.conjugate() - injection[i]
        errors[2 * i], errors[2 * i + 1] = error.real, error.imag
    return errors


@compiled
def pick(errors: Vector, slots: Indices) -> tuple[Vector, float]:
    """The errors in `slots`, and the largest in size: inf if any is not finite."""
    g = np.empty(len(slots))
    largest = total = 0.0
    for k in range(len(slots)):
        g[k] = errors[slots[k]]
        largest = max(largest, abs(g[k]))
        total += abs(g[k])
    return g, largest if total < np.inf else np.inf
