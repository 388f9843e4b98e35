"""Newton's step on the whole equations of a network that has terms.

The unknowns are every angle and magnitude, the imbalance of each island that shares it, and the Q
of each group of regulators. Each of the last two kinds has an equation too: the slack keeps its
angle, and the regulated bus has its set-point.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.flows import bus_injections
from pfbench.grid.held_terms import regulators, sharing_slacks, varying_loads, with_terms_held
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_EXACT_PU = 1e-7  # after a step this short, Newton's method has left only rounding error


def term_step(network: Network, v: Phasors) -> tuple[Vector, Vector]:
    """Return the step from v in the angles and in the magnitudes."""
    terms = network.terms
    assert terms is not None
    size, vm, held, groups = (
        len(network),
        np.abs(v),
        with_terms_held(network, v),
        regulators(network),
    )
    slacks = np.flatnonzero(sharing_slacks(network))
    has_p, has_q = network.types != SLACK, network.types == PQ
    has_p[slacks] = has_q[groups.buses] = True
    imbalance_of = np.zeros(network.island.max() + 1, np.int64)
    imbalance_of[network.island[slacks]] = 2 * size + np.arange(len(slacks))
    group_q = 2 * size + len(slacks) + np.arange(len(groups.regulated))

    flowing, (current, impedance) = bus_injections(network, v), varying_loads(network)
    ybus, buses = network.ybus.tocoo(), np.arange(size)
    parts = v[ybus.row] * np.conj(ybus.data * v[ybus.col])
    rows, columns = np.append(ybus.row, buses), np.append(ybus.col, buses)
    by_angle = np.append(-1j * parts, 1j * flowing)
    by_magnitude = np.append(parts / vm[ybus.col], flowing / vm + current + 2 * impedance * vm)
    p, q, sharers = has_p[rows], has_q[rows], np.flatnonzero(terms.slack_share)
    matrix = _assembled(
        2 * size + len(slacks) + len(group_q),
        (rows[p], columns[p], by_angle.real[p]),
        (rows[p], size + columns[p], by_magnitude.real[p]),
        (size + rows[q], columns[q], by_angle.imag[q]),
        (size + rows[q], size + columns[q], by_magnitude.imag[q]),
        (buses[~has_p], buses[~has_p], 1.0),
        (size + buses[~has_q], size + buses[~has_q], 1.0),
        (sharers, imbalance_of[network.island[sharers]], -terms.slack_share[sharers]),
        (imbalance_of[network.island[slacks]], slacks, 1.0),
        (size + groups.buses, group_q[groups.group], -groups.share),
        (group_q, size + groups.regulated, 1.0),
    )
    error = flowing - held.injection
    error.imag[groups.buses] += (held.generation.imag - terms.fixed_q)[groups.buses]
    targets = np.zeros(len(group_q))
    targets[groups.group] = terms.target[groups.buses]
    errors = (
        np.where(has_p, error.real, 0),
        np.where(has_q, error.imag, vm - network.v_set),
        np.zeros(len(slacks)),
        vm[groups.regulated] - targets,
    )
    try:
        # A grid's factors are too sparse to gain from supernodes.
        factors = splu(matrix, diag_pivot_thresh=1e-3, relax=1, panel_size=1)
    except RuntimeError:
        raise SingularMatrixError from None
    if not np.isfinite(step := factors.solve(-np.concatenate(errors))).all():
        raise SingularMatrixError
    return step[:size], step[size : 2 * size]


def newton_with_terms(network: Network, v: Phasors, most_steps: int) -> tuple[Phasors | None, int]:
    """Return the exact solution that Newton's method reaches from v, or None, and its steps."""
    for steps in range(1, most_steps + 1):
        try:
            turn, rise = term_step(network, v)
        except SingularMatrixError:
            return None, steps
        v = moved(v, turn, rise)
        if max(np.abs(turn).max(), np.abs(rise).max()) < _EXACT_PU:
            return v, steps
    return None, most_steps


def moved(v: Phasors, turn: Vector, rise: Vector) -> Phasors:
    return v * (1 + rise / np.abs(v)) * np.exp(1j * turn)


def _assembled(size: int, *entries: tuple[Integers, Integers, Vector | float]) -> sparse.csc_array:
    rows, columns, values = (
        np.concatenate(column)
        for column in zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
    )
    return sparse.csc_array((values, (rows, columns)), shape=(size, size))
