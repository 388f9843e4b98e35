"""Right answers that share no code with pfbench: continuation in small steps on PYPOWER's matrices.

A problem is a PYPOWER dict, whose buses are numbered from 0 and all in service.
"""

import warnings
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from pypower.api import bustypes, ext2int, makeSbus, makeYbus
from scipy import sparse
from scipy.sparse.linalg import splu


class Known(NamedTuple):
    ppc: dict
    v: np.ndarray
    """The voltages of the operating solution."""


class Equations:
    def __init__(self, ppc):
        self.ybus = makeYbus(ppc["baseMVA"], ppc["bus"], ppc["branch"])[0]
        self.sbus = makeSbus(ppc["baseMVA"], ppc["bus"], ppc["gen"])
        self.slack, self.pv, self.pq = bustypes(ppc["bus"], ppc["gen"])
        self.free = np.r_[self.pv, self.pq]
        self._entries = self.ybus.tocoo()
        own, size = np.arange(len(self.sbus)), len(self.free) + len(self.pq)
        places = np.full((2, len(own)), -1)  # of each bus's P and angle, then its Q and magnitude
        places[0, self.free], places[1, self.pq] = np.split(np.arange(size), [len(self.free)])
        rows = places[[0, 0, 1, 1]][:, np.r_[self._entries.row, own]]
        columns = places[[0, 1, 0, 1]][:, np.r_[self._entries.col, own]]
        self._kept = (rows >= 0) & (columns >= 0)
        self._places = rows[self._kept], columns[self._kept]

    def jacobian(self, v):
        """Return the derivatives of P and Q by the unknown angles and magnitudes."""
        y, power = self._entries, v * np.conj(self.ybus @ v)
        terms = v[y.row] * np.conj(y.data * v[y.col])
        by_va, by_vm = 1j * np.r_[-terms, power], np.r_[terms / abs(v[y.col]), power / abs(v)]
        values = np.array([by_va.real, by_vm.real, by_va.imag, by_vm.imag])
        return sparse.csc_array((values[self._kept], self._places))

    def newton(self, v, most=8, furthest=np.inf):
        """Return the solution, if Newton finds one and no step is longer than `furthest`."""
        free, pq, va, vm = self.free, self.pq, np.angle(v), abs(v)
        for _ in range(most):
            error = v * np.conj(self.ybus @ v) - self.sbus
            try:
                step = splu(self.jacobian(v)).solve(-np.r_[error[free].real, error[pq].imag])
            except RuntimeError:
                return None
            if not abs(step).max() < furthest:
                return None
            va[free] += step[: len(free)]
            vm[pq] += step[len(free) :]
            v = vm * np.exp(1j * va)
            va, vm = np.angle(v), abs(v)
            if abs(step).max() < 1e-9:
                return v
            furthest = min(furthest, 0.6 * abs(step).max()) if furthest < np.inf else furthest
        return None


def in_service(ppc):
    """Return the part of a case that is in service, with its buses numbered from 0."""
    with warnings.catch_warnings(action="ignore"):
        inner = ext2int({key: ppc[key] for key in ("version", "baseMVA", "bus", "gen", "branch")})
    return {key: inner[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}


def stored(ppc):
    """Solve a standard case from its stored voltages, known to lie at its operating solution."""
    ppc = in_service(ppc)
    bus, gen = ppc["bus"], ppc["gen"]
    vm, at = bus[:, 7].copy(), gen[:, 0].astype(int)
    vm[at] = np.where(bus[at, 1] > 1, gen[:, 5], vm[at])
    return Known(ppc, Equations(ppc).newton(vm * np.exp(1j * np.deg2rad(bus[:, 8])), 20))


def scaled(ppc, r=1.0, x=1.0, load=1.0, generation=1.0):
    ppc = deepcopy(ppc)
    ppc["branch"][:, 2:4] *= r, x
    ppc["bus"][:, 2:4] *= load
    ppc["gen"][:, 1] *= generation
    return ppc


def follow(path, v, t, end, resolution=1e-7):
    """Return each (t, v) along a path.

    No step moves a voltage by over 0.05, and Newton contracts.
    """
    points, step = [(t, v)], 0.02
    while t < end and step > resolution * max(1, t):
        target = min(t + step, end)
        if (found := Equations(path(target)).newton(v, furthest=0.05)) is None:
            step /= 2
        else:
            t, v, step = target, found, 1.3 * step
            points.append((t, v))
    return points


def near_the_limit(known, r, x, with_generation, shares):
    """Return problems with R and X scaled, and the load at each of these shares of its limit."""
    t, v = follow(lambda t: scaled(known.ppc, 1 + t * (r - 1), 1 + t * (x - 1)), known.v, 0, 1)[-1]
    if t < 1:
        return []

    def path(level):
        return scaled(known.ppc, r, x, level, level if with_generation else 1)

    points, problems = follow(path, v, 1.0, 1e4), []
    for level in (share * points[-1][0] for share in shares):
        if before := [point for point in points if point[0] <= level]:
            reached, v = follow(path, before[-1][1], before[-1][0], level)[-1]
            if reached == level and abs(v).max() <= 2:  # no grid could run any higher
                problems.append(Known(path(level), v))
    return problems


def built(rng, size):
    """Build a meshed network whose injections come from a chosen state of small branch angles."""
    start = np.r_[[rng.integers(k) for k in range(1, size)], rng.integers(size, size=size // 4)]
    end = np.r_[1:size, rng.integers(size, size=size // 4)]
    start, end = start[start != end], end[start != end]
    branch = np.zeros((len(start), 13))
    x = rng.uniform(0.02, 0.2, len(start))
    branch[:, :5] = np.c_[
        start, end, x * rng.uniform(0, 0.6, len(x)), x, rng.uniform(0, 0.05, len(x))
    ]
    branch[:, 8] = np.where(rng.random(len(x)) < 0.2, rng.uniform(0.95, 1.05, len(x)), 0)
    branch[:, 10:] = 1, -360, 360
    types = np.r_[3, np.where(rng.random(size - 1) < 0.3, 2, 1)]
    v = rng.uniform(0.97, 1.04, size) * np.exp(1j * rng.uniform(-0.08, 0.08, size))
    bus = np.tile([0, 1, 0, 0, 0, 0, 1, 1, 0, 110, 1, 2, 0.0], (size, 1))
    bus[:, 0], bus[:, 1], bus[0, 8] = range(size), types, np.angle(v[0], deg=True)
    power = 100 * v * np.conj(makeYbus(100, bus, branch)[0] @ v)
    held = np.flatnonzero(types > 1)
    bus[types == 1, 2:4] = -np.c_[power.real, power.imag][types == 1]
    gen = np.tile([0, 0, 0, 9e3, -9e3, 1, 100, 1, 9e3, -9e3, *[0] * 11], (len(held), 1))
    gen[:, 0], gen[:, 1], gen[:, 5] = held, power.real[held], abs(v[held])
    return Known({"version": "2", "baseMVA": 100, "bus": bus, "gen": gen, "branch": branch}, v)


def rotated(rng, known):
    """Turn zones of a network by vector groups.

    Every flow stays as it was, and only angles move.
    """
    ppc = deepcopy(known.ppc)
    bus, branch = ppc["bus"], ppc["branch"]
    turn = rng.choice([0, 30, -30, 150, -150, 180, 330], len(bus)) * (bus[:, 1] != 3)
    shift = turn[branch[:, 0].astype(int)] - turn[branch[:, 1].astype(int)]
    branch[:, 9] += shift + 360 * rng.integers(-1, 2, len(branch)) * (shift != 0)
    return Known(ppc, known.v * np.exp(1j * np.deg2rad(turn)))


def is_operating(known, v):
    """Return whether Newton takes v to the operating solution, or None if it finds no solution."""
    equations = Equations(known.ppc)
    held = np.r_[equations.slack, equations.pv]
    v = v.copy()
    v[held] *= abs(known.v[held] / v[held])
    if abs(v - known.v).max() < 1e-7:
        return True
    with np.errstate(all="ignore"):
        exact = equations.newton(v, most=50)
    return None if exact is None else bool(abs(exact - known.v).max() < 1e-6)
