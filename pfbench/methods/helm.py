"""Holomorphic embedding: V(s) as a power series, from a germ V₀ at s = 0 to the problem at s = 1.

With W = 1 / V, and the share t of the injections S present at the germ,

    (Y − (1 − s) y₀) V(s) = (t + s (1 − t)) conj(S) W̄(s)

The shunts y₀ are those that make V₀ the solution at s = 0. At a PV bus Q is a series too, and |V|²
runs straight to its set-point, as the slack's V does.

The classical method has one series, from V₀ = 1 and t = 0, where y₀ are the row sums of Y. The
restarted one goes along the same path in stages, and makes the end of each the germ of the next.
Each germ has shunts of its own, which take up its error, so errors do not build up.

The idea of restarting is from `helm_dpr.py` in VeraGridEngine 6.7.20. By default that begins at the
given start, embeds the remaining power mismatch, and chooses s by that mismatch. Our rule for the
stages was chosen by trials on MATPOWER's cases. It solves 11 of the 12 smaller `hard` cases with
6, 10 or 16 coefficients, and with an agreement of 1e-2, 1e-3 or 1e-5.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.driver.options import Count
from pfbench.equations.base import Equations
from pfbench.equations.power import currents
from pfbench.linalg.compiled import vectorised
from pfbench.linalg.matrix import reciprocal
from pfbench.methods.current_injection import computed_power, factorize_currents

_STAGE_COEFFICIENTS = 10
# A stage ends at the first of these values of s where two approximants agree to this many p.u.
_STAGE_ENDS, _AGREEMENT = [0.5**halvings for halvings in range(14)], 1e-3
_NEGLIGIBLE = 1e-15


@method("helm", label="HELM", coordinates=("rectangular",))
def helm(
    eq: Equations, x: Vector, *, coefficients: Count = 100, restart: bool = False
) -> Iterator[Vector]:
    """Classical holomorphic embedding, on one factorisation and no start; `restart` adds stages.

    An iteration of the classical method is one coefficient. With `restart`, it is a whole stage.
    """
    start = eq.voltages(x)
    germ = np.full(len(start), start[eq.slack[0]] / abs(start[eq.slack[0]]))
    if restart:
        return _stages(eq, start, germ, min(coefficients, _STAGE_COEFFICIENTS))
    terms = series(eq, start, germ, 0.0, coefficients)
    return map(eq.unknowns, approximants(eq, germ, terms, 1.0, coefficients))


def _stages(eq: Equations, start: Phasors, germ: Phasors, coefficients: int) -> Iterator[Vector]:
    """Yield the end of each stage. Give up if stages shrink to nothing, as they do at a fold."""
    share = 0.0
    while True:
        terms = []
        for term in series(eq, start, germ, share, coefficients):
            terms.append(term)
            if _largest(term) < _NEGLIGIBLE:
                break
        for s in _STAGE_ENDS:
            values = [germ, germ, *approximants(eq, germ, terms, s, coefficients)]
            if _largest(values[-1] - values[-3]) <= _AGREEMENT:
                break
        else:
            return
        germ, share = values[-1], share + s * (1 - share)
        yield eq.unknowns(germ)


def series(
    eq: Equations, start: Phasors, germ: Phasors, share: float, coefficients: int
) -> Iterator[Phasors]:
    """Yield the coefficients of V(s) that follow the germ, for one factorisation and a solve each.

    Only the slacks' voltages and the PV buses' magnitudes are read from `start`.
    """
    pattern, y, s, pv = eq.pattern, eq.network.ybus.data.copy(), eq.network.injection, eq.pv
    s.imag[pv] = 0
    v, w = np.empty((2, coefficients + 1, len(germ)), complex)
    q, rhs = np.empty((coefficients + 1, len(pv))), np.empty(len(germ), complex)
    v[0], w[0] = germ, 1 / germ
    shunts = ((computed_power(eq, germ) - share * s) * w[0]).conj() * w[0]
    y[pattern.diagonal] -= shunts
    factors = factorize_currents(eq, y, share * s, germ)
    given = pattern.rows, pattern.indices, y, pv, eq.slack, start, s, share, shunts
    for n in range(1, coefficients + 1):
        _right_side(*given, n, v, w, q, rhs)
        _complete(pv, factors.solve(rhs.view(float)), n, v, w, q)
        eq.count(sweeps=1, vector_operations=n + 10)  # the convolutions have n terms
        yield v[n]


def approximants(
    eq: Equations, germ: Phasors, terms: Iterable[Phasors], s: float, most: int
) -> Iterator[Phasors]:
    """Yield the Padé approximant of V(s) after each term. There are at most `most` terms."""
    table = np.empty((most + 1, len(germ)), complex)
    table[0] = germ
    for n, term in enumerate(terms, 1):
        _add_term(table, n, s**n, term, value := np.empty(len(germ), complex))
        eq.count(vector_operations=3 * n)  # n divisions
        yield value


def _largest(z: Phasors) -> float:
    """Return the largest real or imaginary part in size."""
    return np.abs(z.view(float)).max()


@vectorised
def _right_side(
    rows: Indices,
    indices: Indices,
    y: Phasors,
    pv: Integers,
    slack: Integers,
    start: Phasors,
    s: Phasors,
    share: float,
    shunts: Phasors,
    n: int,
    v: Phasors,
    w: Phasors,
    q: Vector,
    rhs: Phasors,
) -> None:
    """Fill `rhs`, and the parts of v[n] and w[n] that are known before the solve."""
    size, v_n, w_n = len(rhs), v[n], w[n]
    for i in range(size):
        v_n[i] = w_n[i] = 0
    if n == 1:  # the prescribed values are linear in s
        for i in slack:
            v_n[i] = start[i] - v[0, i]
        for i in pv:
            v_n[i] = (start[i] * start[i].conjugate() - v[0, i] * v[0, i].conjugate()).real
    for k in range(1, n):
        v_k, w_rest = v[k], w[n - k]
        for i in range(size):
            w_n[i] += v_k[i] * w_rest[i]
        for i in pv:
            v_n[i] -= (v_k[i] * v[n - k, i].conjugate()).real
    for i in pv:  # v_n holds the term of |V|² so far, which is 2 Re(v_n conj(V₀))
        v_n[i] *= 0.5 * w[0, i].conjugate()
    currents(rows, indices, y, v_n, rhs)
    for i in range(size):
        w_n[i] = -w[0, i] * (w_n[i] + w[0, i] * v_n[i])
        drive = (s[i] * (share * w_n[i] + (1 - share) * w[n - 1, i])).conjugate()
        rhs[i] = drive - shunts[i] * v[n - 1, i] - rhs[i]
    for k in range(1, n):
        for p in range(len(pv)):
            rest = w[n - k, pv[p]]
            rhs[pv[p]] -= complex(q[k, p] * rest.imag, q[k, p] * rest.real)
    for i in slack:
        rhs[i] = 0


@vectorised
def _complete(pv: Integers, solved: Vector, n: int, v: Phasors, w: Phasors, q: Vector) -> None:
    """Add the solved parts to v[n] and w[n], and fill q[n]."""
    for p in range(len(pv)):
        q[n, p], solved[2 * pv[p]] = solved[2 * pv[p]], 0
    for i in range(v.shape[1]):
        relative = complex(solved[2 * i], solved[2 * i + 1])
        v[n, i] += v[0, i] * relative
        w[n, i] -= w[0, i] * relative


@vectorised
def _add_term(table: Phasors, n: int, weight: float, term: Phasors, value: Phasors) -> None:
    """Add term n to Wynn's epsilon algorithm, and put the latest Padé approximant in `value`.

    `table` is the algorithm's last diagonal, whose even entries are the approximants.
    """
    size = len(value)
    newer, before = np.empty(size, np.complex128), np.zeros(size, np.complex128)
    for i in range(size):
        value[i] = newer[i] = table[0, i] + weight * term[i]
    for k in range(n):
        row = table[k]
        for i in range(size):
            older, row[i] = row[i], newer[i]
            newer[i], before[i] = before[i] + reciprocal(newer[i] - older), older
        if k % 2:  # a series that has ended or settled divides by zero
            for i in range(size):
                if abs(newer[i].real) + abs(newer[i].imag) < np.inf:
                    value[i] = newer[i]
    for i in range(size):
        table[n, i] = newer[i]
