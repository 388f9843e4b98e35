"""Holomorphic embedding: V(s) as a power series, from V = 1 at s = 0 to the problem at s = 1.

With the row sums y₀ taken out of Y, and W = 1 / V,

    (Y − y₀) V(s) = s conj(S) W̄(s) − s y₀ V(s)

At a PV bus Q is a series too, and |V|² runs straight to its set-point, as the slack's V does.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.driver.method import method
from pfbench.driver.options import Count
from pfbench.equations.base import Equations
from pfbench.methods.current_injection import factorize_current_equations


@method("helm", label="HELM", coordinates=("rectangular",))
def helm(eq: Equations, x: Vector, *, coefficients: Count = 100) -> Iterator[Vector]:
    """Holomorphic embedding: one factorisation, a coefficient an iteration, and no start."""
    y, s, pv, slack, start = eq.ybus, eq.sbus, eq.pv, eq.slack, eq.voltages(x)
    turn, one = start[slack[0]] / abs(start[slack[0]]), np.ones_like(start)
    y.setdiag(y.diagonal() - (shunts := y @ one))
    s[pv], free = s[pv].real, one.copy()
    free[pv] = 0
    solve = factorize_current_equations(eq, y, 0 * one, free, 1j * one, 1j * one)
    v, w = np.zeros((2, coefficients + 1, len(one)), complex)
    q, estimates = np.zeros((coefficients + 1, len(pv))), [one]
    v[0] = w[0] = 1
    for n in range(1, coefficients + 1):
        if n == 1:  # the prescribed voltages are linear in s
            v[n, pv] = (np.abs(start[pv]) ** 2 - 1) / 2
            v[n, slack] = start[slack] / turn - 1
        v[n, pv] -= _product(v[1:n, pv], v[1:n, pv].conj()).real / 2
        rhs = np.conj(s * w[n - 1]) - shunts * v[n - 1] - y @ v[n]
        rhs[pv] -= 1j * _product(q[1:n], w[1:n, pv].conj())
        first, second = solve(rhs)
        v[n], q[n] = v[n] + free * first + 1j * second, first[pv]
        w[n] = -_product(v[1 : n + 1], w[:n])
        yield eq.unknowns(turn * _pade(estimates, estimates[0] + v[n]))


def _product(a: Phasors, b: Phasors) -> Phasors:
    """Return one coefficient of the product of two series."""
    return np.einsum("ki,ki->i", a, b[::-1])


def _pade(table: list[Phasors], partial_sum: Phasors) -> Phasors:
    """Add a partial sum to Wynn's epsilon algorithm, and return the latest Padé approximant.

    `table` is the algorithm's last diagonal, whose even entries are the approximants.
    """
    older, table[:] = [0 * partial_sum, *table], [partial_sum]
    best = partial_sum
    for k in range(1, len(older)):
        table.append(older[k - 1] + 1 / (table[-1] - older[k]))
        if k % 2 == 0:  # a series that has ended or settled divides by zero
            best = np.where(np.isfinite(table[-1]), table[-1], best)
    return best
