"""Gauss-Seidel: each bus in turn takes the voltage that balances its own current.

    V_i ← V_i + α · (conj(S_i / V_i) − Σ_j Y_ij V_j) / Y_ii

At a PV bus, Q_i is whatever the present voltages give, and |V_i| then returns to its set-point.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.driver.method import method
from pfbench.driver.options import Positive
from pfbench.equations.base import Equations
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.linalg.compiled import compiled


@method("gs", label="GS", coordinates=("rectangular",))
def gs(eq: Equations, x: Vector, *, acceleration: Positive = 1.0) -> Iterator[Vector]:
    """Gauss-Seidel: no factorisation, but hundreds or thousands of sweeps."""
    network, v = eq.network, eq.voltages(x)
    rows = eq.pattern.indptr, eq.pattern.indices, network.ybus.data
    given = network.types, network.injection, network.v_set
    unlimited = np.full(len(v), -np.inf), np.full(len(v), np.inf)
    arguments = *rows, *given, *unlimited, float(acceleration), v
    parts, slots = v.view(float), eq.slots.astype(np.intp)  # NumPy indexes fastest by these
    while True:
        sweep(*arguments)
        eq.count(sweeps=1, vector_operations=8)  # each bus has two divisions
        yield parts[slots]


@compiled
def sweep(
    indptr: Indices,
    indices: Indices,
    y: Phasors,
    types: Integers,
    injection: Phasors,
    v_set: Vector,
    q_min: Vector,
    q_max: Vector,
    acceleration: float,
    v: Phasors,
) -> bool:
    """Update v by one Gauss-Seidel sweep, and return whether any bus became PQ.

    A PV bus whose net Q leaves its limits becomes a PQ bus at that limit.
    """
    held = False
    for i in range(len(v)):
        if types[i] == SLACK:
            continue
        current = own = 0j
        for e in range(indptr[i], indptr[i + 1]):
            current += y[e] * v[indices[e]]
            if indices[e] == i:
                own = y[e]
        power = injection[i]
        if types[i] == PV:
            q = (v[i] * current.conjugate()).imag
            power = complex(power.real, q_min[i] if q < q_min[i] else min(q, q_max[i]))
            if q < q_min[i] or q > q_max[i]:
                types[i], injection[i], held = PQ, power, True
        v[i] += acceleration * ((power / v[i]).conjugate() - current) / own
        if types[i] == PV:
            v[i] *= v_set[i] / abs(v[i])
    return held
