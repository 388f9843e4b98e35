"""Polar form: x = (θ at PV and PQ buses, |V| at PQ buses), g = (ΔP, ΔQ) at the same buses."""

import math

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.power import currents, fill_jacobian, pick, power_errors
from pfbench.grid.case import PQ, SLACK
from pfbench.linalg.blocks import block, store
from pfbench.linalg.compiled import borrowing, compiled, vectorised
from pfbench.linalg.trigonometry import cos_sin

ANGLE, MAGNITUDE, COS, SIN = range(4)  # the rows of the state
VOLTAGE, CURRENT = range(2)


class PolarEquations(Equations):
    coordinates = "polar"
    _working_arrays = ("_state", "_phasors")

    def _set_up(self, start: Phasors) -> None:
        self.slots, self.start, self._state = self._read(start)
        self._phasors = np.empty((2, len(start)), complex)

    def _unknowns_of(self, v: Phasors) -> Vector:
        return self._read(v)[1]

    def _read(self, v: Phasors) -> tuple[Indices, Vector, Vector]:
        n, network = len(v), self.network
        slots, x, state = np.empty(2 * n + 1, np.uint32), np.empty(2 * n), np.empty((4, n))
        count = unknowns(network.types, network.v_set, v, slots, x, state)
        return slots[:count], x[:count], state

    def _evaluate_at(self, x: Vector, g: Vector) -> float:
        pattern, y = self.pattern, self.network.ybus.data
        return evaluate(
            x,
            self.slots,
            pattern.rows,
            pattern.indices,
            y,
            self._injection,
            self._state,
            self._phasors,
            g,
        )

    def _fill_jacobian(self, values: Vector) -> None:
        pattern, network = self.pattern, self.network
        jacobian(
            pattern.rows,
            pattern.indices,
            pattern.diagonal,
            network.ybus.data,
            network.types,
            self._state,
            self._phasors,
            values,
        )

    def _voltages(self) -> Phasors:
        return self._phasors[VOLTAGE].copy()


@borrowing
def unknowns(
    types: Integers, v_set: Vector, v: Phasors, slots: Indices, x: Vector, state: Vector
) -> int:
    """Fill `slots` (which needs 2n + 1 entries), x and `state`, and count the unknowns."""
    n, count = len(v), 0
    for i in range(n):
        e, f = v[i].real, v[i].imag
        state[ANGLE, i] = math.atan2(f, e)
        state[MAGNITUDE, i] = math.sqrt(e * e + f * f) if types[i] == PQ else v_set[i]
        slots[count] = 2 * i
        count += types[i] != SLACK
    for i in range(n):
        slots[count] = 2 * i + 1
        count += types[i] == PQ
    for k in range(count):
        x[k] = state[slots[k] & 1, slots[k] >> 1]
    return count


@vectorised
def evaluate(
    x: Vector,
    slots: Indices,
    rows: Indices,
    indices: Indices,
    y: Phasors,
    injection: Phasors,
    state: Vector,
    phasors: Phasors,
    g: Vector,
) -> float:
    v, current = phasors[VOLTAGE], phasors[CURRENT]
    for k in range(len(slots)):
        state[slots[k] & 1, slots[k] >> 1] = x[k]
    angle, magnitude, cos, sin = state[ANGLE], state[MAGNITUDE], state[COS], state[SIN]
    for i in range(len(v)):
        cos[i], sin[i] = cos_sin(angle[i])
    for i in range(len(v)):
        v[i] = complex(magnitude[i] * cos[i], magnitude[i] * sin[i])
    currents(rows, indices, y, v, current)
    return pick(power_errors(v, current, injection), slots, g)


@compiled
def jacobian(
    rows: Indices,
    indices: Indices,
    diagonal: Indices,
    y: Phasors,
    types: Integers,
    state: Vector,
    phasors: Phasors,
    values: Vector,
) -> None:
    v, chain = phasors[VOLTAGE], np.empty((len(types), 4))
    for i in range(len(v)):
        by_angle, by_vm = 1.0 * (types[i] != SLACK), 1.0 * (types[i] == PQ)
        cos, sin = by_vm * state[COS, i], by_vm * state[SIN, i]
        store(chain, i, block(-by_angle * v[i].imag, cos, by_angle * v[i].real, sin))
    fill_jacobian(rows, indices, diagonal, y, types, v, phasors[CURRENT], chain, values)
    for i in range(len(v)):
        values[diagonal[i], 0] += types[i] == SLACK
        values[diagonal[i], 3] += types[i] != PQ


def step_size(eq: Equations, x: Vector, step: Vector) -> tuple[float, float]:
    """Return a step's largest change of angle across a branch, and its largest relative one of |V|.

    A whole region may turn by any angle without harm, so bus angles themselves do not count.
    """
    return _step_size(eq.pattern.rows, eq.pattern.indices, eq.slots, len(eq.pattern), x, step)


@compiled
def _step_size(
    rows: Indices, indices: Indices, slots: Indices, size: int, x: Vector, step: Vector
) -> tuple[float, float]:
    turn, across, relative, total = np.zeros(size), 0.0, 0.0, 0.0
    for k in range(len(slots)):
        total += abs(step[k])
        if slots[k] & 1:
            relative = max(relative, abs(step[k] / x[k]))
        else:
            turn[slots[k] >> 1] = step[k]
    for e in range(len(rows)):
        across = max(across, turn[rows[e]] - turn[indices[e]])
    return (across, relative) if total < np.inf else (np.inf, np.inf)
