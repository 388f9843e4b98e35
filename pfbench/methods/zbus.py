"""The implicit Z-bus method: V ← Y⁻¹ (conj(S / V) − the slacks' part), on one factorisation."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse

from pfbench.arrays import Phasors, Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations


@method("zbus", label="Z-bus", coordinates=("rectangular",))
def zbus(eq: Equations, x: Vector) -> Iterator[Vector]:
    """Z-bus Gauss: a fixed point on the currents, for feeders and small grids."""
    y, v = eq.ybus, eq.voltages(x)
    free, injections = np.union1d(eq.pv, eq.pq), injection_function(eq, v)
    factors, fixed = eq.factorize_matrix(y[free][:, free]), y[free][:, eq.slack] @ v[eq.slack]
    while True:
        v[free] = factors.solve(np.conj(injections(v) / v)[free] - fixed)
        yield eq.unknowns(v)


def injection_function(eq: Equations, start: Phasors) -> Callable[[Phasors], Phasors]:
    """Return a function from voltages to S, which corrects Q at PV buses by B″ reduced to them."""
    y, s, pv, pq = eq.ybus, eq.sbus, eq.pv, eq.pq
    if not len(pv):
        return lambda v: s
    b, wanted = _lossless(y), np.abs(start[pv])
    own, outward, inward = b[pv][:, pv], b[pq][:, pv], b[pv][:, pq]
    loads = eq.factorize_matrix(b[pq][:, pq]) if len(pq) else None

    def injections(v: Phasors) -> Phasors:
        error = wanted - np.abs(v[pv])
        q = (v * np.conj(y @ v)).imag[pv] + own @ error
        s[pv] = s[pv].real + 1j * (q - inward @ loads.solve(outward @ error) if loads else q)
        return s

    return injections


def _lossless(y: sparse.csr_array) -> sparse.csr_array:
    """Return B″, with 1 / X for each pair of buses and the shunts that remain."""
    series = sparse.triu(y, 1) + sparse.tril(y, -1)
    reactance = (-1 / series.data).imag
    series.data = np.divide(1, reactance, out=0 * reactance, where=reactance != 0)
    return (sparse.diags_array(series.sum(axis=1) - y.sum(axis=1).imag) - series).tocsr()
