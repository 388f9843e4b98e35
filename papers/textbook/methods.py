"""A rule that gives the iterates of the textbook's Example 2.2. No author has confirmed it.

The chapter does not mention any series. These two are FITTED: nine pairs of series were tried.
"""

from collections.abc import Iterator

import numpy as np

from pfbench import Equations
from pfbench.arrays import Phasors, Vector
from pfbench.driver.method import reconstruction


@reconstruction("textbook_fdbx", "FDBX", coordinates=("polar",), stop="step", takes_q_limits=False)
def fdbx(eq: Equations, x: Vector) -> Iterator[Vector]:
    """A reconstruction of the textbook's FDBX, with short series for the sine and the cosine.

    Its mismatch takes sin t = t − t³/6 and cos t = 1 − t²/2 + t⁴/24, and its B′ has taps. It ends
    near the solution and not at it, so it stops on the size of its step.
    """
    free, pq, branches = np.sort(np.append(eq.pv, eq.pq)), eq.pq, eq.branches
    r, reactance = branches.r * branches.tap, branches.x * branches.tap
    series = eq.ybus_with(r=r, x=reactance, charging=0, tap=1, end_shunts=0, shunts=0)
    by_angle = eq.factorize_matrix(-series.imag[free][:, free])
    by_magnitude = eq.factorize_matrix(-eq.ybus_with(r=0, shift=0).imag[pq][:, pq])
    eq.count(sweeps=2)  # for making B′ and B″
    ybus, sbus = eq.ybus.tocoo(), eq.sbus

    def mismatch(x: Vector) -> tuple[Phasors, Vector]:
        v = eq.voltages(x)
        vm, t = np.abs(v), np.angle(v[ybus.row] / v[ybus.col])
        turn = 1 - t**2 / 2 + t**4 / 24 + 1j * (t - t**3 / 6)
        sums = np.zeros_like(v)
        np.add.at(sums, ybus.row, ybus.data.conj() * vm[ybus.col] * turn)
        eq.count(mismatch_evaluations=1)
        return vm * sums - sbus, vm

    while True:
        x = x.copy()
        error, vm = mismatch(x)
        dp = error.real[free]
        x[: len(free)] -= by_angle.solve(dp / vm[free])
        dq = mismatch(x)[0].imag[pq]
        x[len(free) :] -= by_magnitude.solve(dq / vm[pq])
        eq.trace(max_dp=np.abs(dp).max(initial=0), max_dq=np.abs(dq).max(initial=0))
        yield x
