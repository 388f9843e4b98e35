"""The implicit Z-bus method: V ← Y⁻¹ (conj(S / V) − the slacks' part), on one factorisation."""

from collections.abc import Callable, Iterator

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.equations.power import currents
from pfbench.grid.case import PQ, SLACK
from pfbench.linalg.compiled import compiled
from pfbench.linalg.matrix import reciprocal
from pfbench.methods.current_injection import injected


@method("zbus", label="Z-bus", coordinates=("rectangular",))
def zbus(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Z-bus Gauss: a fixed point on the currents, for feeders and small grids."""
    pattern, y, free, v = (
        eq.pattern,
        eq.network.ybus.data,
        eq.network.types != SLACK,
        eq.voltages(x),
    )
    injections, fixed, rhs = injection_function(eq), np.empty(len(v), complex), np.empty(len(x))
    factors = eq.factorize_buses(y, free)
    currents(pattern.rows, pattern.indices, y, np.where(free, 0, v), fixed)
    eq.count(sweeps=1)
    while True:
        _right_side(eq.slots, injections(v), v, fixed, rhs)
        eq.count(vector_operations=4)
        yield (x := factors.solve(rhs))
        v = eq.voltages(x)


def injection_function(eq: Equations) -> Callable[[Phasors], Phasors]:
    """Return a function from voltages to S, which corrects Q at PV buses by B″ reduced to them.

    Q is its computed value plus B″ · Δ|V|. At a PV bus, Δ|V| is the distance to the set-point. At
    the PQ buses, it is whatever leaves their own Q unchanged.
    """
    network, pattern = eq.network, eq.pattern
    y, types, s = network.ybus.data, network.types, network.injection
    if not len(eq.pv):
        return lambda v: s
    b, rise, rhs = np.empty(len(y)), np.empty(len(s)), np.empty(len(eq.pq))
    _lossless(pattern.rows, pattern.diagonal, y, b)
    loads = eq.factorize_buses(b, types == PQ) if len(rhs) else None
    eq.count(sweeps=1)
    rows = pattern.indptr, pattern.indices

    def injections(v: Phasors) -> Phasors:
        _rise_at_pv_buses(*rows, b, eq.pv, eq.pq, network.v_set, v, rise, rhs)
        if loads:
            rise[eq.pq] = loads.solve(rhs)
        _correct_q(*rows, y, b, eq.pv, rise, v, s)
        eq.count(sweeps=1)
        return s

    return injections


@compiled
def _right_side(slots: Indices, s: Phasors, v: Phasors, fixed: Phasors, rhs: Vector) -> None:
    for k in range(len(slots) // 2):
        i = slots[2 * k] >> 1
        current = injected(s[i], v[i]) - fixed[i]
        rhs[2 * k], rhs[2 * k + 1] = current.real, current.imag


@compiled
def _lossless(rows: Indices, diagonal: Indices, y: Phasors, b: Vector) -> None:
    """Fill B″, with 1 / X for each pair of buses and the shunts that remain."""
    for i in range(len(diagonal)):
        b[diagonal[i]] = 0
    for e in range(len(y)):
        own = diagonal[rows[e]]
        if e != own:
            reactance = -reciprocal(y[e]).imag
            b[e] = -1 / reactance if abs(reactance) > 0 else 0.0
            b[own] -= b[e]
        b[own] -= y[e].imag


@compiled
def _rise_at_pv_buses(
    indptr: Indices,
    indices: Indices,
    b: Vector,
    pv: Integers,
    pq: Integers,
    v_set: Vector,
    v: Phasors,
    rise: Vector,
    rhs: Vector,
) -> None:
    """Put the PV buses' Δ|V| in `rise`, and the PQ buses' part of −B″ times that in `rhs`."""
    for i in range(len(v)):
        rise[i] = 0
    for i in pv:
        rise[i] = v_set[i] - np.sqrt(v[i].real ** 2 + v[i].imag ** 2)
    for k in range(len(pq)):
        total = 0.0
        for e in range(indptr[pq[k]], indptr[pq[k] + 1]):
            total += b[e] * rise[indices[e]]
        rhs[k] = -total


@compiled
def _correct_q(
    indptr: Indices,
    indices: Indices,
    y: Phasors,
    b: Vector,
    pv: Integers,
    rise: Vector,
    v: Phasors,
    s: Phasors,
) -> None:
    for i in pv:
        current, correction = 0j, 0.0
        for e in range(indptr[i], indptr[i + 1]):
            current += y[e] * v[indices[e]]
            correction += b[e] * rise[indices[e]]
        s[i] = complex(s[i].real, (v[i] * current.conjugate()).imag + correction)
