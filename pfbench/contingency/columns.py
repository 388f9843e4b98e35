"""The steps of the fast decoupled method, on the voltages of many contingencies side by side."""

import numpy as np

from pfbench.arrays import Indices, Integers, Mask, Phasors, Vector
from pfbench.contingency.generators import Loss
from pfbench.contingency.voltages import Voltages
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.linalg.compiled import columnwise, compiled
from pfbench.linalg.matrix import Pattern
from pfbench.linalg.trigonometry import cos_sin


class Columns(Voltages):
    """`count` contingencies, each of which begins at the voltages v."""

    def __init__(self, network: Network, pattern: Pattern, v: Phasors, count: int) -> None:
        self._network, self._pattern, self._injection = network, pattern, network.injection
        kept = network.types != SLACK, network.types == PQ
        self._buses = [np.flatnonzero(mask).astype(np.uint32) for mask in kept]
        super().__init__(np.tile(v, (count, 1)))
        self._va = np.repeat(np.angle(v)[:, None], count, axis=1)
        self._p, self._q = np.empty_like(self.vm), np.empty_like(self.vm)
        self._loss: Loss | None = None
        self._columns = np.arange(count)[:, None]

    def lose(self, loss: Loss) -> None:
        """Take each column's lost generators out, and move their buses to any new set-points.

        The reactive mismatch and step then have one more row for each lost generator. That row is
        for the generator's bus if it has become PQ, and is otherwise zero.
        """
        self._loss, at = loss, (loss.buses, self._columns)
        self._scale(loss.buses, ~np.isnan(loss.v_set), loss.v_set / self.vm[at])

    def mismatch(self, ends: Integers, change: Phasors, reactive: bool) -> tuple[Vector, Vector]:
        """Return ΔP/|V| or ΔQ/|V|, and each column's largest mismatch of either kind.

        Column c has the two-ports `change[c]` added between the buses `ends[c]`.
        """
        rows = self._pattern.indptr, self._pattern.indices, self._network.ybus.data
        _powers(*rows, self._injection, self.e, self.f, self._p, self._q)
        _add_changes(ends, change, self.e, self.f, self._p, self._q)
        if loss := self._loss:
            at = loss.buses, self._columns
            np.add.at(self._p, at, loss.power.real)
            np.add.at(self._q, at, loss.power.imag)
        errors = self._p, self._q
        worst = np.maximum(*map(_largest, errors, self._buses))
        rhs = _scaled(errors[reactive], self.vm, self._buses[reactive])
        if loss:
            at_freed = np.where(loss.freed, self._q[at], 0)
            worst = np.maximum(worst, np.abs(at_freed).max(axis=1))
            rhs = np.vstack([rhs, (at_freed / self.vm[at]).T]) if reactive else rhs
        return rhs, worst

    def move(self, step: Vector, active: Mask, reactive: bool) -> None:
        """Subtract `step` from the active columns' angles, or from their magnitudes."""
        step, buses = np.ascontiguousarray(step), self._buses[reactive]
        if not reactive:
            _move_angles(step, 1.0 * active, buses, self.vm, self._va, self.e, self.f)
            return
        _move_magnitudes(step, 1.0 * active, buses, self.vm, self.e, self.f)
        if loss := self._loss:
            ratios = 1 - step[len(buses) :].T / self.vm[loss.buses, self._columns]
            self._scale(loss.buses, loss.freed & active[:, None], ratios)

    def _scale(self, buses: Integers, chosen: Mask, ratios: Vector) -> None:
        """Multiply the voltages of the chosen buses. Each argument has a row for each column."""
        at = buses[chosen], np.nonzero(chosen)[0]
        for part in self.vm, self.e, self.f:
            part[at] *= ratios[chosen]


@columnwise
def _powers(
    indptr: Indices,
    indices: Indices,
    y: Phasors,
    injection: Phasors,
    e: Vector,
    f: Vector,
    p: Vector,
    q: Vector,
) -> None:
    count = e.shape[1]
    real, imaginary = np.empty(count), np.empty(count)
    for i in range(len(e)):
        for c in range(count):
            real[c] = imaginary[c] = 0.0
        for entry in range(indptr[i], indptr[i + 1]):
            j, g, b = indices[entry], y[entry].real, y[entry].imag
            for c in range(count):
                real[c] += g * e[j, c] - b * f[j, c]
                imaginary[c] += g * f[j, c] + b * e[j, c]
        given = injection[i]
        for c in range(count):
            p[i, c] = e[i, c] * real[c] + f[i, c] * imaginary[c] - given.real
        for c in range(count):
            q[i, c] = f[i, c] * real[c] - e[i, c] * imaginary[c] - given.imag


@compiled
def _add_changes(
    ends: Integers, change: Phasors, e: Vector, f: Vector, p: Vector, q: Vector
) -> None:
    for c in range(len(ends)):
        for k in range(ends.shape[1]):
            i, j = ends[c, k, 0], ends[c, k, 1]
            v = complex(e[i, c], f[i, c]), complex(e[j, c], f[j, c])
            for side in range(2):
                current = change[c, k, side, 0] * v[0] + change[c, k, side, 1] * v[1]
                power = v[side] * current.conjugate()
                p[ends[c, k, side], c] += power.real
                q[ends[c, k, side], c] += power.imag


@columnwise
def _largest(errors: Vector, buses: Indices) -> Vector:
    """Return each column's largest error at these buses, or NaN if the column has a NaN there."""
    largest, total = np.zeros(errors.shape[1]), np.zeros(errors.shape[1])
    for i in buses:
        for c in range(len(largest)):
            size = abs(errors[i, c])
            largest[c] = size if size > largest[c] else largest[c]
            total[c] += size
    return largest + 0 * total


@columnwise
def _scaled(errors: Vector, vm: Vector, buses: Indices) -> Vector:
    rhs = np.empty((len(buses), errors.shape[1]))
    for k, i in enumerate(buses):
        for c in range(errors.shape[1]):
            rhs[k, c] = errors[i, c] / vm[i, c]
    return rhs


@columnwise
def _move_angles(
    step: Vector, active: Vector, buses: Indices, vm: Vector, va: Vector, e: Vector, f: Vector
) -> None:
    for k, i in enumerate(buses):
        for c in range(len(active)):
            va[i, c] -= active[c] * step[k, c]
        for c in range(len(active)):
            cos, sin = cos_sin(va[i, c])
            e[i, c], f[i, c] = vm[i, c] * cos, vm[i, c] * sin


@columnwise
def _move_magnitudes(
    step: Vector, active: Vector, buses: Indices, vm: Vector, e: Vector, f: Vector
) -> None:
    for k, i in enumerate(buses):
        for c in range(len(active)):
            ratio = 1 - active[c] * step[k, c] / vm[i, c]
            vm[i, c] *= ratio
            e[i, c] *= ratio
            f[i, c] *= ratio
