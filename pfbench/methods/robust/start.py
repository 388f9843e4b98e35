"""Whether to keep the given start, and a start that two linear solves make."""

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.linalg.compiled import compiled

_PQ, _SLACK = 1, 3
_SAME_ANGLE = 1e-12


def is_flat(eq: Equations, x: Vector) -> bool:
    """Return whether the unknown angles are all the same within each island."""
    return _is_flat(x, eq.slots, eq.network.island)


def linear_start(eq: Equations, x: Vector) -> Vector | None:
    """Return a start that reads nothing from x but the slacks' angles, or None if there is none.

    A DC power flow gives the generators' angles. The other buses then follow from the admittance
    matrix, with each load taken as an admittance.
    """
    network, pattern, own, v = eq.network, eq.pattern, eq.branches, eq.voltages(x)
    matrix, angles, unbalanced = _dc_model(
        *(pattern.indptr, pattern.indices, pattern.diagonal, network.types, v),
        *(own.from_bus, own.to_bus, own.r, own.x, own.shift, own.tap),
        _shared_power(network.types, network.island, eq.sbus, eq.shunts),
    )
    free, loads = network.types != _SLACK, network.types == _PQ
    eq.count(sweeps=4)  # the matrix, the shifts, the flows that they leave, and the currents
    try:
        turns = eq.factorize_buses(matrix, free).solve(unbalanced[free])
        admittances, currents, start = _load_model(
            *(pattern.rows, pattern.indices, network.ybus.data, network.types, network.v_set),
            *(eq.sbus, angles, turns),
        )
        if len(currents):
            _with_loads(
                network.types, eq.factorize_buses(admittances, loads).solve(currents), start
            )
    except ArithmeticError:
        return None
    return start


@compiled
def _is_flat(x: Vector, slots: Indices, island: Integers) -> bool:
    angles = np.full(len(island), np.nan)
    for k in range(len(slots)):
        if slots[k] & 1:
            break
        if abs(x[k] - angles[island[slots[k] >> 1]]) > _SAME_ANGLE:
            return False
        angles[island[slots[k] >> 1]] = x[k]
    return True


@compiled
def _shared_power(types: Integers, island: Integers, sbus: Phasors, shunts: Phasors) -> Vector:
    """Return each bus's P, with the loads sharing the surplus that is meant for losses."""
    power, surplus, demand = np.empty(len(types)), np.zeros(len(types)), np.zeros(len(types))
    for i in range(len(types)):
        power[i] = (types[i] != _SLACK) * sbus[i].real - shunts[i].real
        surplus[island[i]] += power[i]
        demand[island[i]] += max(-power[i], 0.0)
    for i in range(len(types)):
        if power[i] < 0 < surplus[island[i]]:
            power[i] *= 1 + surplus[island[i]] / demand[island[i]]
    return power


@compiled
def _dc_model(
    indptr: Indices,
    columns: Indices,
    diagonal: Indices,
    types: Integers,
    v: Phasors,
    from_bus: Integers,
    to_bus: Integers,
    r: Vector,
    x: Vector,
    shift: Vector,
    tap: Vector,
    power: Vector,
) -> tuple[Vector, Vector, Vector]:
    """Return the DC model's matrix, angles that follow the phase shifts, and the power left over.

    The angles spread from the slacks along a tree. So 150° beside −210° drives no flow, where a
    linear model would see 360°. A branch weighs 1/|Z|, which stays finite as X vanishes.
    """
    size = len(types)
    matrix, drops = np.zeros(len(columns)), np.full(len(columns), np.nan)
    weights, shifts = np.empty(len(r)), np.empty(len(r))
    for k in range(len(r)):
        weights[k] = np.copysign(1 / np.sqrt(r[k] ** 2 + x[k] ** 2), x[k] + 0.0)
        shifts[k] = np.radians(shift[k]) + np.pi * (tap[k] < 0)
        for i, j, sign in (from_bus[k], to_bus[k], 1), (to_bus[k], from_bus[k], -1):
            e = int(indptr[i])
            while columns[e] != j:
                e += 1
            matrix[e] -= weights[k]
            matrix[diagonal[i]] += weights[k]
            drops[e] = sign * shifts[k]
    angles, queue, count = np.full(size, np.nan), np.empty(size, np.int64), 0
    for i in range(size):
        if types[i] == _SLACK:
            angles[i], queue[count], count = np.angle(v[i]), i, count + 1
    for head in range(size):
        i = queue[min(head, count - 1)]
        for e in range(indptr[i], indptr[i + 1]):
            if np.isnan(angles[columns[e]]) and not np.isnan(drops[e]):
                angles[columns[e]], queue[count], count = (
                    angles[i] - drops[e],
                    columns[e],
                    count + 1,
                )
    for k in range(len(r)):
        across = angles[from_bus[k]] - angles[to_bus[k]] - shifts[k]
        if across:
            flow = weights[k] * (across - 2 * np.pi * np.rint(across / (2 * np.pi)))
            power[from_bus[k]] -= flow
            power[to_bus[k]] += flow
    return matrix, angles, power


@compiled
def _load_model(
    rows: Indices,
    columns: Indices,
    y: Phasors,
    types: Integers,
    v_set: Vector,
    sbus: Phasors,
    angles: Vector,
    turns: Vector,
) -> tuple[Phasors, Vector, Vector]:
    """Return Y with the loads in it, the generators' currents into the PQ buses, and x so far."""
    v, place = np.zeros(len(types), np.complex128), np.empty(len(types), np.int64)
    free = loads = 0
    for i in range(len(types)):
        if types[i] != _SLACK:
            angles[i] += turns[free]
            turns[free], free = angles[i], free + 1
        if types[i] == _PQ:
            place[i], loads = 2 * loads, loads + 1
        else:
            v[i] = v_set[i] * complex(np.cos(angles[i]), np.sin(angles[i]))
    admittances, currents, start = y.copy(), np.zeros(2 * loads), np.empty(free + loads)
    for k in range(free):
        start[k] = turns[k]
    for e in range(len(y)):
        i, j = rows[e], columns[e]
        if i == j:
            admittances[e] -= sbus[i].conjugate()
        elif types[i] == _PQ and types[j] != _PQ:
            currents[place[i]] -= (y[e] * v[j]).real
            currents[place[i] + 1] -= (y[e] * v[j]).imag
    return admittances, currents, start


@compiled
def _with_loads(types: Integers, parts: Vector, x: Vector) -> None:
    """Put the PQ buses' voltages into x, given their real and imaginary parts in turn."""
    angle, load, first_magnitude = 0, 0, len(x) - len(parts) // 2
    for kind in types:
        if kind == _PQ:
            e, f = parts[2 * load], parts[2 * load + 1]
            x[angle], x[first_magnitude + load] = np.arctan2(f, e), np.sqrt(e * e + f * f)
            load += 1
        angle += kind != _SLACK
