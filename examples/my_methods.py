"""Two ways to bring a method of your own. Try `pfbench run examples/my_methods.yaml`."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import root

import pfbench

Vector = NDArray[np.float64]


@pfbench.method("two_step", label="Two-step Newton")
def two_step(eq: pfbench.Equations, x: Vector, *, steps: int = 2) -> Iterator[Vector]:
    """Several steps on each factorisation. pfbench counts, stops, times and checks it."""
    while True:
        factors = eq.factorize(x)
        for _ in range(steps):
            x = x - factors.solve(eq.mismatch(x))
        yield x


@pfbench.black_box("powell", label="Powell's hybrid")
def powell(problem: pfbench.PowerFlow) -> NDArray[np.complex128]:
    """SciPy's general root finder, which has its own loop and its own (dense) linear algebra."""
    free, pq = np.concatenate([problem.pv, problem.pq]), problem.pq
    va, vm = np.angle(problem.v0), np.abs(problem.v0)

    def voltages(x: Vector) -> NDArray[np.complex128]:
        va[free], vm[pq] = np.split(x, [len(free)])
        return vm * np.exp(1j * va)

    def mismatch(x: Vector) -> Vector:
        v = voltages(x)
        error = v * np.conj(problem.ybus @ v) - problem.sbus
        return np.concatenate([error.real[free], error.imag[pq]])

    start = np.concatenate([va[free], vm[pq]])
    return voltages(root(mismatch, start, tol=problem.tolerance / 1000).x)
