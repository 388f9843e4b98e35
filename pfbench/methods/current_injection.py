"""Newton's method on the currents: F = YV − conj(S / V), with Q unknown at PV buses.

    dF = Y dV + conj(S / V²) conj(dV) + j dQ / conj(V),        dV = V · (a + jb)

At a PV bus the equation for |V|² settles a at once, and dQ takes its place. So each bus has two
real unknowns, and J is a matrix of 2x2 blocks on the pattern of Y.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.equations.power import currents
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.linalg.blocks import block, load, plus_scaled, store
from pfbench.linalg.compiled import compiled, inlined, vectorised
from pfbench.linalg.matrix import reciprocal
from pfbench.linalg.solvers import Factors


@method("nr_current", label="NR (current)", order=2, coordinates=("rectangular", "polar"))
def nr_current(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Newton on the current mismatch. Q at PV buses starts at its computed value."""
    network, pattern, v = eq.network, eq.pattern, eq.voltages(x)
    y, types, polar = network.ybus.data, network.types, eq.coordinates == "polar"
    s, rise, rhs = network.injection, np.empty(len(v)), np.empty(len(v), complex)
    np.copyto(s.imag, computed_power(eq, v).imag, where=types == PV)
    while True:
        _right_side(pattern.rows, pattern.indices, y, types, network.v_set, s, v, rise, rhs)
        eq.count(mismatch_evaluations=1)
        step = factorize_currents(eq, y, s, v).solve(rhs.view(float))
        x = x.copy()
        _advance(types, eq.slots, polar, rise, step, v, s, x)
        yield x
        v = eq.voltages(x)


def computed_power(eq: Equations, v: Phasors) -> Phasors:
    """Return V · conj(YV)."""
    current = np.empty(len(v), complex)
    currents(eq.pattern.rows, eq.pattern.indices, eq.network.ybus.data, v, current)
    eq.count(sweeps=1)
    return v * current.conj()


def factorize_currents(eq: Equations, y: Phasors, s: Phasors, v: Phasors) -> Factors:
    """Factorise dF, where y holds the entries of Y.

    The factors take the real and the imaginary part of each bus's current, and give its (a, b), or
    (dQ, b) at a PV bus. A slack's rows and columns are those of the identity.
    """
    pattern, values = eq.pattern, np.empty((len(y), 4))
    _fill(pattern.rows, pattern.indices, pattern.diagonal, y, eq.network.types, s, v, values)
    eq.count(jacobian_evaluations=1)
    return eq.factorize_buses(values)


@inlined
def injected(s: complex, v: complex) -> complex:
    """Return the current conj(S / V)."""
    return (s * reciprocal(v)).conjugate()


@vectorised
def _fill(
    rows: Indices,
    indices: Indices,
    diagonal: Indices,
    y: Phasors,
    types: Integers,
    s: Phasors,
    v: Phasors,
    values: Vector,
) -> None:
    for e in range(len(y)):
        j, row = indices[e], types[rows[e]] != SLACK
        by_a, by_b = 1.0 * (row & (types[j] == PQ)), 1.0 * (row & (types[j] != SLACK))
        t = y[e] * v[j]
        store(values, e, block(by_a * t.real, -by_b * t.imag, by_a * t.imag, by_b * t.real))
    for i in range(len(v)):
        current = injected(s[i], v[i])
        first, second = current if types[i] == PQ else injected(-1j, v[i]), -1j * current
        if types[i] == SLACK:
            first, second = 1 + 0j, 1j
        own = block(first.real, second.real, first.imag, second.imag)
        store(values, diagonal[i], plus_scaled(load(values, diagonal[i]), 1.0, own))


@vectorised
def _right_side(
    rows: Indices,
    indices: Indices,
    y: Phasors,
    types: Integers,
    v_set: Vector,
    s: Phasors,
    v: Phasors,
    rise: Vector,
    rhs: Phasors,
) -> None:
    """Put the known a of each PV bus in `rise`, and −F less the dF that it causes in `rhs`."""
    risen = np.empty(len(v), np.complex128)
    for i in range(len(v)):
        square = v[i].real ** 2 + v[i].imag ** 2
        rise[i] = (v_set[i] ** 2 - square) / (2 * square) if types[i] == PV else 0.0
        risen[i] = v[i] * (1 + rise[i])
    currents(rows, indices, y, risen, rhs)
    for i in range(len(v)):
        rhs[i] = injected(s[i], v[i]) * (1 - rise[i]) - rhs[i] if types[i] != SLACK else 0j


@compiled
def _advance(
    types: Integers,
    slots: Indices,
    polar: bool,
    rise: Vector,
    step: Vector,
    v: Phasors,
    s: Phasors,
    x: Vector,
) -> None:
    """Add dQ to s. Move x to V · (1 + a + jb), or in polar form to V · (1 + a) · exp(jb)."""
    for i in range(len(v)):
        if types[i] == PV:
            s[i] += complex(0.0, step[2 * i])
            step[2 * i] = rise[i]
    for k in range(len(slots)):
        i, second = slots[k] >> 1, slots[k] & 1
        a, b = step[2 * i], step[2 * i + 1]
        if polar:
            x[k] += x[k] * a if second else b
        else:
            dv = v[i] * complex(a, b)
            x[k] += dv.imag if second else dv.real
