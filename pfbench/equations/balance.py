"""The mismatch and the losses, for checking every solve. No solver shares these kernels."""

import math

import numpy as np

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.held_terms import sharing_errors, with_terms_held
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE, currents_of
from pfbench.grid.scenarios import ScenarioRows
from pfbench.linalg.compiled import borrowing, compiled


def largest_mismatch(network: Network, v: Phasors) -> float:
    """Return the largest error in p.u. in a prescribed P, Q or |V|, or inf if one is not finite."""
    if network.terms is not None:
        with np.errstate(all="ignore"):
            held = with_terms_held(network, v)
            unshared = float(np.abs(sharing_errors(network, held, v)).max(initial=0))
        return max(largest_mismatch(held, v), unshared)
    ybus, prescribed = network.ybus, (network.injection, network.types, network.v_set)
    return _largest(
        ybus.indptr, ybus.indices, ybus.data, _checked_voltages(network, v), *prescribed
    )


def largest_mismatches(network: Network, scenarios: ScenarioRows, voltages: Phasors) -> Vector:
    """Return `largest_mismatch` for each row of voltages, in its own scenario."""
    assert scenarios.injections.shape == voltages.shape == (len(voltages), len(network))
    if network.terms is not None:
        each = (largest_mismatch(scenarios.applied(network, k), v) for k, v in enumerate(voltages))
        return np.fromiter(each, float)
    v, s = (np.require(rows, complex, ("C", "W")) for rows in (voltages, scenarios.injections))
    ybus, own = network.ybus, network.branches
    if scenarios.outages is not None:
        # What an open branch would draw at these voltages is in Y·V, so it is prescribed as well.
        rows = np.flatnonzero(scenarios.outages != NO_OUTAGE)[:, None]
        opened, s = scenarios.outages[rows[:, 0]], s.copy()
        with np.errstate(all="ignore"):
            ends, currents = currents_of(own, opened, v, rows[:, 0])
            np.add.at(s, (rows, ends), v[rows, ends] * currents.conj())
    return _largest_of_each(
        ybus.indptr, ybus.indices, ybus.data, v, s, network.types, network.v_set
    )


def loss_mw(network: Network, v: Phasors) -> float:
    """Return the active power lost in the branches. As in MATPOWER, bus shunts are not counted."""
    own = network.branches
    return (
        _branch_losses(own.start, own.end, own.ports, _checked_voltages(network, v))
        * network.case.base_mva
    )


def _checked_voltages(network: Network, v: Phasors) -> Phasors:
    """Check the length of v, which the kernels do not, and return it as a contiguous array."""
    assert v.shape == (len(network),)
    return np.require(v, complex, ("C", "W"))


@borrowing
def _largest(
    indptr: Integers,
    indices: Integers,
    y: Phasors,
    v: Phasors,
    injection: Phasors,
    types: Integers,
    v_set: Vector,
) -> float:
    largest = total = 0.0
    for i in range(len(v)):
        current = 0j
        for e in range(np.uint32(indptr[i]), np.uint32(indptr[i + 1])):
            current += y[e] * v[np.uint32(indices[e])]
        error = v[i] * current.conjugate() - injection[i]
        p = abs(error.real) if types[i] != SLACK else 0.0
        magnitude = math.sqrt(v[i].real * v[i].real + v[i].imag * v[i].imag)
        q = abs(error.imag if types[i] == PQ else magnitude - v_set[i])
        largest, total = max(largest, p, q), total + p + q
    return largest if total < np.inf else np.inf


@compiled
def _largest_of_each(
    indptr: Integers,
    indices: Integers,
    y: Phasors,
    voltages: Phasors,
    injections: Phasors,
    types: Integers,
    v_set: Vector,
) -> Vector:
    largest = np.empty(len(voltages))
    for row in range(len(voltages)):
        largest[row] = _largest(indptr, indices, y, voltages[row], injections[row], types, v_set)
    return largest


@borrowing
def _branch_losses(start: Integers, end: Integers, y: Phasors, v: Phasors) -> float:
    total = 0.0
    for k in range(len(start)):
        a, b = v[start[k]], v[end[k]]
        at_from, at_to = y[k, 0, 0] * a + y[k, 0, 1] * b, y[k, 1, 0] * a + y[k, 1, 1] * b
        total += (a * at_from.conjugate()).real + (b * at_to.conjugate()).real
    return total
