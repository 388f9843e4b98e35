"""Meshed grids with a planted state within their Q limits, made on PYPOWER's matrices alone.

`benchmarks/q_limits.py` runs these at length.
"""

from copy import deepcopy
from functools import cache

import numpy as np
from oracle import Equations, Known, stored
from scipy.sparse.linalg import splu

import pfbench

RELEASE = {"release": True, "slack": "free"}
SMALL_GRIDS = (
    "case39",
    "case57",
    "case59",
    "case60nordic",
    "case_RTS_GMLC",
    "case89pegase",
    "case118",
    "case_ACTIVSg200",
    "case300",
    "case_ACTIVSg500",
)
LARGE_GRIDS = "case1354pegase", "case1888rte", "case1951rte", "case_ACTIVSg2000"
NORMAL = 0.8, 1.2


def planted(rng, name, narrow):
    """Return a stressed case in which 20 to 70 % of the generators are at a Q limit.

    Their set-points are up to 0.04 p.u. to the side that keeps them there. The ranges of Q are
    `narrow` ones around each output, or else include zero. A draw is repeated if the limits would
    leave the state unstable. The file's voltages are forgotten.
    """
    while True:
        if _is_stable(known := _with_limits(rng, _stressed(rng, _solved(name)), narrow)):
            return known


def _with_limits(rng, known, narrow):
    ppc, v = known
    bus, gen, equations = ppc["bus"], ppc["gen"], Equations(ppc)
    at = gen[:, 0].astype(int)
    output = (v * np.conj(equations.ybus @ v)).imag * ppc["baseMVA"] + bus[:, 3]
    q = output[at] / np.bincount(at)[at]
    held = (rng.random(len(bus)) < rng.uniform(0.2, 0.7))[at]
    side = rng.choice([-1, 1], len(bus))[at] if narrow else np.where(q < 0, -1, 1)
    room = rng.uniform(0.02, 0.2, (2, len(q))) * (abs(q) + 10)
    high, low = q + room[0], q - room[1]
    if not narrow:
        usual = 0.2 * abs(gen[:, 1]) + 2
        high, low = np.maximum(high, usual), np.minimum(low, -usual)
    high, low = np.where(held & (side > 0), q, high), np.where(held & (side < 0), q, low)
    set_point = abs(v[at]) + held * side * rng.uniform(0, 0.04, len(bus))[at]
    regulates = bus[at, 1] == 2
    gen[regulates, 2:6] = np.c_[0 * q, high, low, set_point][regulates]
    gen[bus[at, 1] == 1, 3:5] = 9999, -9999
    bus[:, 7], bus[bus[:, 1] != 3, 8] = 1, 0
    return Known(ppc, v)


def _is_stable(known):
    """Return whether J keeps its count of negative pivots when generators go to their limits."""
    bus, gen = known.ppc["bus"].copy(), known.ppc["gen"]
    at = gen[:, 0].astype(int)
    bus[at[abs(abs(known.v[at]) - gen[:, 5]) > 1e-9], 1] = 1
    return _negative_pivots(known.ppc, known.v) == _negative_pivots(
        known.ppc | {"bus": bus}, known.v
    )


def finding(known, solution):
    """Say how an answer stands to the planted state. What begins with WRONG is a fault."""
    if not solution.converged:
        return "not solved"
    if _worst_fault(known.ppc, solution.voltages) > 1e-5:
        return "WRONG: not a valid state"
    if abs(solution.voltages - known.v).max() < 1e-5:
        return "planted"
    if _from_set_points(known.ppc, solution.voltages) < _from_set_points(known.ppc, known.v):
        return "nearer"
    return "further" if 0.5 < solution.vm.min() < solution.vm.max() < 1.5 else "WRONG: absurd"


@cache
def _solved(name):
    return stored(pfbench.load_case(name).to_ppc())


def _stressed(rng, known):
    """Raise the loads unevenly in small steps, while the generators share the imbalance."""
    ppc, v = known
    bus, gen = ppc["bus"], ppc["gen"]
    growth = rng.uniform(0, 2, (len(bus), 1)) * bus[:, 2:4] / 20
    shares = rng.uniform(0, 2, len(gen)) * np.maximum(gen[:, 1], 0)
    shares /= shares.sum()
    slack, negative = bus[:, 1] == 3, _negative_pivots(ppc, v)
    lowest, highest = min(NORMAL[0], abs(v).min()), max(NORMAL[1], abs(v).max())
    for _ in range(rng.integers(30)):
        trial, equations = deepcopy(ppc), Equations(ppc)
        surplus = (v * np.conj(equations.ybus @ v) - equations.sbus).real[slack].sum()
        trial["bus"][:, 2:4] += growth
        trial["gen"][:, 1] += shares * (growth[:, 0].sum() + surplus * ppc["baseMVA"] / 2)
        found = Equations(trial).newton(v, furthest=0.3)
        if found is None or _negative_pivots(trial, found) != negative:
            break
        if not lowest <= abs(found).min() <= abs(found).max() <= highest:
            break
        ppc, v = trial, found
    return Known(deepcopy(ppc), v)


def _negative_pivots(ppc, v):
    lu = splu(Equations(ppc).jacobian(v), diag_pivot_thresh=0, options={"SymmetricMode": True})
    assert (lu.perm_r == lu.perm_c).all()
    return np.count_nonzero(lu.U.diagonal() < 0)


def _from_set_points(ppc, v):
    at = ppc["gen"][:, 0].astype(int)
    return np.linalg.norm((abs(v[at]) - ppc["gen"][:, 5])[ppc["bus"][at, 1] == 2])


def _worst_fault(ppc, v):
    """Return the largest mismatch, excess over a Q limit or needless gap to a set-point."""
    bus, gen, equations = ppc["bus"], ppc["gen"], Equations(ppc)
    error, at = v * np.conj(equations.ybus @ v) - equations.sbus, gen[:, 0].astype(int)
    q = (error + equations.sbus).imag + bus[:, 3] / ppc["baseMVA"]
    high, low = (np.bincount(at, gen[:, k], len(bus)) / ppc["baseMVA"] for k in (3, 4))
    rise = np.zeros(len(bus))
    rise[at] = abs(v[at]) - gen[:, 5]
    regulation = (q - np.clip(q - rise, low, high))[equations.pv]
    return abs(np.r_[error.real[equations.free], error.imag[equations.pq], regulation]).max()
