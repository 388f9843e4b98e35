"""The voltages of many contingencies side by side, so that vector instructions serve them all.

Every array has a row per bus and a column per contingency, and inner loops run along the rows.
"""

import math

import numpy as np

from pfbench.arrays import Indices, Integers, Phasors, Vector
from pfbench.linalg.compiled import columnwise


class Voltages:
    """The real parts `e`, the imaginary parts `f` and the magnitudes `vm`."""

    def __init__(self, rows: Phasors) -> None:
        """Take the complex voltages, in a row for each contingency."""
        self.e, self.f, self.vm = np.empty((3, *rows.shape[::-1]))
        _transpose(np.ascontiguousarray(rows), self.e, self.f, self.vm)

    def get(self, column: int) -> Phasors:
        return self.e[:, column] + 1j * self.f[:, column]

    def put(self, column: int, v: Phasors) -> None:
        self.e[:, column], self.f[:, column], self.vm[:, column] = v.real, v.imag, np.abs(v)

    def shift_from(self, v: Phasors) -> Vector:
        """Return each column's largest difference in magnitude from v, ignoring NaN."""
        return _largest_shift(self.vm, np.abs(v))

    def loading(self, ends: Integers, ports: Phasors, inverse_rating: Vector) -> Vector:
        """Return the larger of the apparent powers at each branch's ends, over its rating."""
        return _loading(ends.astype(np.uint32), ports, inverse_rating, self.e, self.f)


@columnwise
def _transpose(rows: Phasors, e: Vector, f: Vector, vm: Vector) -> None:
    for i in range(len(e)):
        for c in range(len(rows)):
            e[i, c], f[i, c] = rows[c, i].real, rows[c, i].imag
        for c in range(len(rows)):
            vm[i, c] = math.sqrt(e[i, c] * e[i, c] + f[i, c] * f[i, c])


@columnwise
def _largest_shift(vm: Vector, base: Vector) -> Vector:
    largest = np.zeros(vm.shape[1])
    for i in range(len(vm)):
        for c in range(len(largest)):
            shift = abs(vm[i, c] - base[i])
            largest[c] = shift if shift > largest[c] else largest[c]
    return largest


@columnwise
def _loading(ends: Indices, ports: Phasors, inverse_rating: Vector, e: Vector, f: Vector) -> Vector:
    loading = np.empty((len(ends), e.shape[1]))
    for k in range(len(ends)):
        i, j, scale = ends[k, 0], ends[k, 1], inverse_rating[k]
        y_ff, y_ft, y_tf, y_tt = ports[k, 0, 0], ports[k, 0, 1], ports[k, 1, 0], ports[k, 1, 1]
        for c in range(e.shape[1]):
            v_from, v_to = complex(e[i, c], f[i, c]), complex(e[j, c], f[j, c])
            a = v_from * (y_ff * v_from + y_ft * v_to).conjugate()
            b = v_to * (y_tf * v_from + y_tt * v_to).conjugate()
            at_from, at_to = a.real**2 + a.imag**2, b.real**2 + b.imag**2
            loading[k, c] = scale * math.sqrt(at_from if at_from > at_to else at_to)
    return loading
