"""Backward/forward sweeps of a radial network. Each bus k hangs on its parent p by an impedance z.

    backward:  I_p += I_k,  or  S_p += S_k + z |S_k / V_k|²        forward:  V_k = V_p − z I_k

Summing admittances takes the shunts into the sweep exactly, by the factor 1 / (1 + z Y_k).
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.errors import NotApplicableError
from pfbench.linalg.compiled import compiled, inlined
from pfbench.linalg.matrix import reciprocal
from pfbench.methods.current_injection import injected
from pfbench.methods.zbus import injection_function


@method("bfsw", label="BFSW", coordinates=("rectangular",))
def bfsw(
    eq: Equations, x: Vector, *, summing: Literal["current", "power", "admittance"] = "current"
) -> Iterator[Vector]:
    """Backward/forward sweep: no factorisation without PV buses, and only for radial networks."""
    order, parent, z, shunts = _tree(eq)
    v, injections, factor = eq.voltages(x), injection_function(eq), np.ones(len(z), complex)
    if summing == "admittance":
        _sum_admittances(order, parent, z, shunts, factor)
        eq.count(sweeps=1)
        shunts[:] = 0
    while True:
        if summing == "power":
            _sweep_powers(order, parent, z, shunts, injections(v), v)
        else:
            _sweep_currents(order, parent, z, shunts, factor, injections(v), v)
        eq.count(sweeps=2)
        yield eq.unknowns(v)


def _tree(eq: Equations) -> tuple[Indices, Indices, Phasors, Phasors]:
    """Return the buses but the slacks, parents first, and every bus's parent, z and shunt."""
    pattern, y, size, roots = eq.pattern, eq.network.ybus.data, len(eq.pattern), len(eq.slack)
    if len(y) - size != 2 * (size - roots):  # every island has a slack
        raise NotApplicableError("the network is meshed, or fed from both ends")
    order, parent = np.empty(size, np.uint32), np.empty(size, np.uint32)
    z, shunts = np.zeros(size, complex), np.zeros(size, complex)
    if not _walk(pattern.indptr, pattern.indices, y, eq.slack, order, parent, z, shunts):
        raise NotApplicableError("its sweeps have no phase-shifting transformer or negative R")
    eq.count(sweeps=1)
    return order[roots:], parent, z, shunts


@compiled
def _walk(
    indptr: Indices,
    indices: Indices,
    y: Phasors,
    slack: Integers,
    order: Indices,
    parent: Indices,
    z: Phasors,
    shunts: Phasors,
) -> bool:
    """Walk a forest breadth first, and return whether every branch is a plain impedance."""
    for k in range(len(slack)):
        order[k] = parent[slack[k]] = slack[k]
    reached, plain = len(slack), True
    for place in range(len(order)):
        k = order[place]
        for e in range(indptr[k], indptr[k + 1]):
            j = indices[e]
            shunts[k] += y[e]
            if j != k and j == parent[k]:
                size, from_parent = _square(y[e]), z[k]
                plain &= _square(y[e] - from_parent) <= 1e-10 * size
                plain &= y[e].real <= 1e-9 * np.sqrt(size)
                z[k] = -reciprocal(y[e])
            elif j != k:
                order[reached], parent[j], z[j] = j, k, y[e]  # z is an entry of Y until j's turn
                reached += 1
    return plain


@compiled
def _sum_admittances(
    order: Indices, parent: Indices, z: Phasors, y: Phasors, factor: Phasors
) -> None:
    for k in order[::-1]:
        factor[k] = reciprocal(1 + z[k] * y[k])
        y[parent[k]] += factor[k] * y[k]


@compiled
def _sweep_currents(
    order: Indices,
    parent: Indices,
    z: Phasors,
    shunts: Phasors,
    factor: Phasors,
    s: Phasors,
    v: Phasors,
) -> None:
    current = np.empty(len(v), np.complex128)
    for k in range(len(v)):
        current[k] = shunts[k] * v[k] - injected(s[k], v[k])
    for k in order[::-1]:
        current[parent[k]] += factor[k] * current[k]
    for k in order:
        v[k] = factor[k] * (v[parent[k]] - z[k] * current[k])


@compiled
def _sweep_powers(
    order: Indices, parent: Indices, z: Phasors, shunts: Phasors, s: Phasors, v: Phasors
) -> None:
    power = np.empty(len(v), np.complex128)
    for k in range(len(v)):
        power[k] = shunts[k].conjugate() * _square(v[k]) - s[k]
    for k in order[::-1]:
        power[k] += z[k] * (_square(power[k]) / _square(v[k]))
        power[parent[k]] += power[k]
    for k in order:
        v[k] = v[parent[k]] - z[k] * injected(power[k], v[parent[k]])


@inlined
def _square(z: complex) -> float:
    return z.real * z.real + z.imag * z.imag
