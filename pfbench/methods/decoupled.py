"""Stott and Alsac's fast decoupled method, and the DC model, its angle step alone.

    B′ Δθ = −ΔP / |V|        then        B″ Δ|V| = −ΔQ / |V|

Both matrices are factorised once. As in MATPOWER, the tolerance is also tested between the halves.
"""

from collections.abc import Iterator

import numpy as np

from pfbench.arrays import Vector
from pfbench.driver.method import method
from pfbench.equations.base import Equations
from pfbench.equations.decoupled_matrices import decoupled_values
from pfbench.grid import susceptance
from pfbench.grid.case import PQ, SLACK


@method("fdbx", label="FDBX", coordinates=("polar",))
def fdbx(eq: Equations, x: Vector, *, taps: bool = False) -> Iterator[Vector]:
    """Fast decoupled, with resistance in B′ and none in B″: the better for high R/X."""
    return sweeps(eq, x, xb=False, taps=taps)


@method("fdxb", label="FDXB", coordinates=("polar",))
def fdxb(eq: Equations, x: Vector, *, taps: bool = False) -> Iterator[Vector]:
    """Fast decoupled, with resistance in B″ and none in B′: the standard form."""
    return sweeps(eq, x, xb=True, taps=taps)


def sweeps(eq: Equations, x: Vector, xb: bool, taps: bool = False) -> Iterator[Vector]:
    """Yield the fast decoupled iterates: an angle update, then a magnitude update."""
    network = eq.network
    with_angle, with_magnitude = network.types != SLACK, network.types == PQ
    first, second = decoupled_values(network, xb, taps)
    eq.count(sweeps=2)  # for making B′ and B″
    by_angle = eq.factorize_buses(first, with_angle)
    by_magnitude = eq.factorize_buses(second, with_magnitude)
    split = np.count_nonzero(with_angle)
    vm, varies = network.v_set[with_angle], with_magnitude[with_angle].nonzero()[0]
    while True:
        x = x.copy()
        angles, magnitudes = x[:split], x[split:]
        vm[varies] = magnitudes
        angles -= by_angle.solve(eq.mismatch(x)[:split] / vm)
        if not eq.settles_at(x):
            magnitudes -= by_magnitude.solve(eq.mismatch(x)[split:] / magnitudes)
        yield x


@method("dc", label="DC", coordinates=("polar",), approximate="angles")
def dc(eq: Equations, x: Vector) -> Iterator[Vector]:
    """The DC approximation: lossless, with every magnitude 1. It is not an AC solution."""
    network = eq.network
    with_angle = network.types != SLACK
    series = susceptance.dc_susceptance(network.case.branches, network.branches.rows)
    matrix = susceptance.series_only(series, len(network)).values(network)
    angles = np.where(with_angle, 0, np.angle(eq.voltages(x)))
    mismatch = susceptance.dc_mismatch(network, angles, series)[with_angle]
    eq.count(sweeps=2)
    solved = eq.factorize_buses(matrix, with_angle).solve(-mismatch)
    yield np.concatenate([solved, np.ones(len(x) - len(solved))])
