"""Backward/forward sweeps of a radial network. Each bus k hangs on its parent p by an impedance z.

    backward:  I_p += I_k,  or  S_p += S_k + z |S_k / V_k|²        forward:  V_k = V_p − z I_k

Summing admittances takes the shunts into the sweep exactly, by the factor 1 / (1 + z Y_k).
"""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.errors import NotApplicableError
from pfbench.linalg.compiled import compiled
from pfbench.methods.zbus import injection_function


@method("bfsw", label="BFSW", coordinates=("rectangular",))
def bfsw(
    eq: Equations, x: Vector, *, summing: Literal["current", "power", "admittance"] = "current"
) -> Iterator[Vector]:
    """Backward/forward sweep: no factorisation without PV buses, and only for radial networks."""
    y, v = eq.ybus, eq.voltages(x)
    order, parent = _tree(y, eq.slack)
    down, up = y[order, parent[order]], y[parent[order], order]
    if not np.allclose(down, up) or (down.real > 1e-9 * np.abs(down)).any():
        raise NotApplicableError("its sweeps have no phase-shifting transformer or negative R")
    z, shunts, injections = np.zeros_like(v), y.sum(axis=1), injection_function(eq, v)
    z[order], factor = -1 / down, np.ones_like(v)
    if summing == "admittance":
        _sum_admittances(order, parent, z, shunts, factor)
        shunts[:] = 0
    while True:
        drawn = np.conj(shunts) * np.abs(v) ** 2 - injections(v)
        if summing == "power":
            _sweep_powers(order, parent, z, drawn, v)
        else:
            _sweep_currents(order, parent, z, factor, np.conj(drawn / v), v)
        yield eq.unknowns(v)


def _tree(y: sparse.csr_array, slack: Integers) -> tuple[Integers, Integers]:
    """Return the buses but the slacks, each after its parent, and the parent of every bus."""
    size = y.shape[0]
    if y.nnz - size != 2 * (size - len(slack)):
        raise NotApplicableError("the network is meshed, or fed from both ends")
    graph = sparse.csr_array((np.ones(y.nnz), y.indices, y.indptr))
    depth, parent, _ = dijkstra(graph, indices=slack, return_predecessors=True, min_only=True)
    return np.argsort(depth, kind="stable")[len(slack) :], parent.astype(np.int64)


@compiled
def _sum_admittances(
    order: Integers, parent: Integers, z: Phasors, y: Phasors, factor: Phasors
) -> None:
    for k in order[::-1]:
        factor[k] = 1 / (1 + z[k] * y[k])
        y[parent[k]] += factor[k] * y[k]


@compiled
def _sweep_currents(
    order: Integers, parent: Integers, z: Phasors, factor: Phasors, current: Phasors, v: Phasors
) -> None:
    for k in order[::-1]:
        current[parent[k]] += factor[k] * current[k]
    for k in order:
        v[k] = factor[k] * (v[parent[k]] - z[k] * current[k])


@compiled
def _sweep_powers(
    order: Integers, parent: Integers, z: Phasors, power: Phasors, v: Phasors
) -> None:
    for k in order[::-1]:
        power[k] += z[k] * abs(power[k] / v[k]) ** 2
        power[parent[k]] += power[k]
    for k in order:
        v[k] = v[parent[k]] - z[k] * (power[k] / v[parent[k]]).conjugate()
