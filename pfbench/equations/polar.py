"""Polar form: x = (θ at PV and PQ buses, |V| at PQ buses), g = (ΔP, ΔQ) at the same buses.

With u = exp(jθ) and t = u_i · conj(Y_ij u_j), the derivatives of S = P + jQ are

    ∂S_i/∂θ_j = −j t |V_i| |V_j| + [i = j] j S_i        ∂S_i/∂|V_j| = t |V_i| + [i = j] S_i / |V_i|
"""

import math

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.power import pick, power_errors
from pfbench.grid.case import PQ, SLACK
from pfbench.linalg.blocks import block, store
from pfbench.linalg.compiled import compiled


class PolarEquations(Equations):
    def _set_up(self, start: Phasors) -> None:
        network = self.network
        self.slots, self.start, self._state = _unknowns(network.types, network.v_set, start)
        self._unit, self._v = np.empty_like(start), np.empty_like(start)

    def _place(self, x: Vector) -> None:
        _place(x, self.slots, self._state, self._unit, self._v)

    def _mismatch(self) -> tuple[Vector, float]:
        pattern, y = self.pattern, self.network.ybus.data
        errors = power_errors(pattern.indptr, pattern.indices, y, self._v, self._injection)
        return pick(errors, self.slots)

    def _jacobian_values(self) -> Vector:
        pattern, network = self.pattern, self.network
        y, types = network.ybus.data, network.types
        return _jacobian(pattern.indptr, pattern.indices, y, types, self._state, self._unit)

    def _voltages(self) -> Phasors:
        return self._v.copy()


@compiled
def _unknowns(types: Integers, v_set: Vector, v: Phasors) -> tuple[Indices, Vector, Vector]:
    """The slots, their values, and the state: θ and |V| in turn for each bus."""
    state = np.empty(2 * len(v))
    slots, x = np.empty(2 * len(v), np.uint32), np.empty(2 * len(v))
    count = 0
    for i in range(len(v)):
        state[2 * i] = math.atan2(v[i].imag, v[i].real)
        state[2 * i + 1] = abs(v[i]) if types[i] == PQ else v_set[i]
        if types[i] != SLACK:
            slots[count], x[count] = 2 * i, state[2 * i]
            count += 1
    for i in range(len(v)):
        if types[i] == PQ:
            slots[count], x[count] = 2 * i + 1, state[2 * i + 1]
            count += 1
    return slots[:count], x[:count], state


@compiled
def _place(x: Vector, slots: Indices, state: Vector, unit: Phasors, v: Phasors) -> None:
    for k in range(len(slots)):
        state[slots[k]] = x[k]
    for i in range(len(v)):
        cos, sin, vm = math.cos(state[2 * i]), math.sin(state[2 * i]), state[2 * i + 1]
        unit[i], v[i] = complex(cos, sin), complex(vm * cos, vm * sin)


@compiled
def _jacobian(
    indptr: Indices, indices: Indices, y: Phasors, types: Integers, state: Vector, unit: Phasors
) -> Vector:
    values = np.empty((len(indices), 4))
    for i in range(len(unit)):
        # Factors of 0 blank the rows and columns of the known variables.
        p_row, q_row = 1.0 * (types[i] != SLACK), 1.0 * (types[i] == PQ)
        vm_i = state[2 * i + 1]
        p = q = 0.0  # S_i / |V_i|
        diagonal = indptr[i]
        for e in range(indptr[i], indptr[i + 1]):
            j = indices[e]
            vm_j = state[2 * j + 1]
            t = unit[i] * (y[e] * unit[j]).conjugate()
            p += t.real * vm_j
            q += t.imag * vm_j
            by_angle, by_vm = vm_i * vm_j * (types[j] != SLACK), vm_i * (types[j] == PQ)
            p_angle, p_vm = p_row * t.imag * by_angle, p_row * t.real * by_vm
            q_angle, q_vm = -q_row * t.real * by_angle, q_row * t.imag * by_vm
            store(values, e, block(p_angle, p_vm, q_angle, q_vm))
            if j == i:
                diagonal = np.uint32(e)
        values[diagonal, 0] += (1 - p_row) - p_row * q * vm_i
        values[diagonal, 1] += q_row * p
        values[diagonal, 2] += q_row * p * vm_i
        values[diagonal, 3] += (1 - q_row) + q_row * q
    return values
