"""Rectangular form: x = (e, f) in turn at each bus but the slack, where V = e + jf.

g is (ΔP, ΔQ) at a PQ bus and (ΔP, Δ|V|²) at a PV bus, so it is exactly quadratic in x. With
t = V_i · conj(Y_ij),

    ∂S_i/∂e_j = t + [i = j] conj(I_i)        ∂S_i/∂f_j = −j t + [i = j] j conj(I_i)
"""

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.equations.base import Equations
from pfbench.equations.power import pick, power_errors
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.starts import with_set_points
from pfbench.linalg.blocks import block, store
from pfbench.linalg.compiled import compiled


class RectangularEquations(Equations):
    def _set_up(self, start: Phasors) -> None:
        self._v = with_set_points(self.network, start)
        self._state = self._v.view(np.float64)
        self.slots = np.flatnonzero(np.repeat(self.network.types != SLACK, 2)).astype(np.uint32)
        self.start = self._state[self.slots]

    def _place(self, x: Vector) -> None:
        _place(x, self.slots, self._state)

    def _mismatch(self) -> tuple[Vector, float]:
        pattern, network = self.pattern, self.network
        y = network.ybus.data
        errors = power_errors(pattern.indptr, pattern.indices, y, self._v, self._injection)
        _magnitude_errors(network.types, network.v_set, self._v, errors)
        return pick(errors, self.slots)

    def _jacobian_values(self) -> Vector:
        pattern, network = self.pattern, self.network
        return _jacobian(pattern.indptr, pattern.indices, network.ybus.data, network.types, self._v)

    def _voltages(self) -> Phasors:
        return self._v.copy()


@compiled
def _place(x: Vector, slots: Indices, state: Vector) -> None:
    for k in range(len(slots)):
        state[slots[k]] = x[k]


@compiled
def _magnitude_errors(types: Integers, v_set: Vector, v: Phasors, errors: Vector) -> None:
    for i in range(len(v)):
        if types[i] == PV:
            errors[2 * i + 1] = v[i].real ** 2 + v[i].imag ** 2 - v_set[i] ** 2


@compiled
def _jacobian(indptr: Indices, indices: Indices, y: Phasors, types: Integers, v: Phasors) -> Vector:
    values = np.empty((len(indices), 4))
    for i in range(len(v)):
        q_row = 1.0 * (types[i] == PQ)
        current = 0j
        diagonal = indptr[i]
        for e in range(indptr[i], indptr[i + 1]):
            j = indices[e]
            current += y[e] * v[j]
            t = v[i] * y[e].conjugate() if types[i] != SLACK and types[j] != SLACK else 0j
            store(values, e, block(t.real, t.imag, q_row * t.imag, -q_row * t.real))
            if j == i:
                diagonal = np.uint32(e)
        if types[i] == SLACK:
            values[diagonal, 0] = values[diagonal, 3] = 1.0
        else:
            values[diagonal, 0] += current.real
            values[diagonal, 1] += current.imag
            values[diagonal, 2] += -current.imag if types[i] == PQ else 2 * v[i].real
            values[diagonal, 3] += current.real if types[i] == PQ else 2 * v[i].imag
    return values
