"""Newton's method on the currents: F = YV − conj(S / V), with Q unknown at PV buses.

    dF = Y dV + conj(S / V²) conj(dV) + j dQ / conj(V)

Each bus has two real unknowns, so J is a matrix of 2x2 blocks on the pattern of Y.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from pfbench.arrays import Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations


@method("nr_current", label="NR (current)", order=2, coordinates=("rectangular", "polar"))
def nr_current(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Newton on the current mismatch. Q at PV buses starts at its computed value."""
    y, s, pv, v = eq.ybus, eq.sbus, eq.pv, eq.voltages(x)
    wanted = np.abs(v[pv]) ** 2
    s[pv] = s[pv].real + 1j * (v * np.conj(y @ v)).imag[pv]
    while True:
        own, unit, dv = np.conj(s / v**2), v / np.abs(v), np.zeros_like(v)
        # At a PV bus the equation for |V|² settles the radial part of dV at once.
        dv[pv] = unit[pv] * (wanted - np.abs(v[pv]) ** 2) / (2 * np.abs(v[pv]))
        radial = unit.copy()
        radial[pv] = 0
        known = y @ (v + dv) - np.conj(s / v) + own * dv.conj()
        first, second = factorize_current_equations(eq, y, own, radial, 1j * v, 1j / v.conj())(
            -known
        )
        s[pv] += 1j * first[pv]
        rise = dv + radial * first
        v = (
            (v + rise) * np.exp(1j * second)
            if eq.coordinates == "polar"
            else v + rise + 1j * v * second
        )
        yield eq.unknowns(v)


def factorize_current_equations(
    eq: Equations, y: sparse.csr_array, own: Phasors, first: Phasors, second: Phasors, by_q: Phasors
) -> Callable[[Phasors], Vector]:
    """Factorise y dV + own conj(dV) + by_q dQ, where dV = first · a + second · b at each bus.

    At a PV bus `first` is zero, and dQ takes the place of a. The function that is returned solves
    for a and b.
    """
    rows = np.repeat(np.arange(y.shape[0]), np.diff(y.indptr))
    diagonal, moves = np.flatnonzero(rows == y.indices), np.column_stack([first, second])
    moves[eq.slack] = 0
    columns = y.data[:, None] * moves[y.indices]
    columns[diagonal] += own[:, None] * moves.conj()
    columns[diagonal[eq.pv], 0] = by_q[eq.pv]
    columns[np.isin(rows, eq.slack)] = 0
    columns[diagonal[eq.slack]] = 1, 1j
    blocks = np.stack([columns.real, columns.imag], axis=1)
    factors = eq.factorize_matrix(sparse.bsr_array((blocks, y.indices, y.indptr)))

    def solve(rhs: Phasors) -> Vector:
        rhs[eq.slack] = 0
        return factors.solve(rhs.view(float)).reshape(-1, 2).T

    return solve
