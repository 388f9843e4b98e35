"""Both kinds of plug-in, using all that the second release offered them."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import pfbench


@pfbench.method("shifted", label="Shifted", order=2, coordinates=("polar", "rectangular"))
def shifted(eq: pfbench.Equations, x, *, mu: float = 1e-9, through_scipy: bool = False):
    while True:
        matrix = eq.jacobian(x).shifted(mu)
        factors = eq.factorize_matrix(matrix.to_scipy() if through_scipy else matrix)
        x = x - factors.solve(eq.mismatch(x))
        yield x


@pfbench.method("mixed", coordinates=("polar",))
def mixed(eq, x):
    assert eq.coordinates == "polar"
    x = x + eq.newton_step(x)
    yield x
    jacobian, g = eq.jacobian(x), eq.mismatch(x)
    assert np.allclose(jacobian @ g, jacobian.to_scipy() @ g)
    x = x - eq.factorize_normal(jacobian, 1e-9).solve(jacobian.transposed_times(g))
    yield x
    factors = eq.factorize(x)
    while True:
        x = x - factors.solve(eq.mismatch(x))
        yield x


@pfbench.method("currents", label="Currents")
def currents(eq, x):
    if len(eq.pv):
        raise pfbench.NotApplicableError("it takes no PV buses")
    v, ybus, pq = eq.voltages(x), eq.ybus, eq.pq
    factors, fed = eq.factorize_matrix(ybus[pq][:, pq]), ybus[pq][:, eq.slack] @ v[eq.slack]
    while True:
        v[pq] = factors.solve(np.conj(eq.sbus[pq] / v[pq]) - fed)
        yield eq.unknowns(v)


@pfbench.black_box("boxed", label="Boxed Newton")
def boxed(problem: pfbench.PowerFlow, *, says: str = "all"):
    ybus, v, pq, history = problem.ybus, problem.v0, problem.pq, []
    free = np.delete(np.arange(len(v)), problem.slack)
    assert len(free) == len(problem.pv) + len(pq)
    for steps in range(problem.max_iterations + 1):
        error = v * np.conj(ybus @ v) - problem.sbus
        g = np.append(error.real[free], error.imag[pq])
        history.append(np.abs(g).max())
        if history[-1] <= problem.tolerance or steps == problem.max_iterations:
            break
        volts, amps, unit = map(sparse.diags_array, (v, ybus @ v, v / np.abs(v)))
        by_angle = (1j * volts @ (amps - ybus @ volts).conj()).tocsr()
        by_size = (volts @ (ybus @ unit).conj() + amps.conj() @ unit).tocsr()
        blocks = [
            [by_angle[free][:, free].real, by_size[free][:, pq].real],
            [by_angle[pq][:, free].imag, by_size[pq][:, pq].imag],
        ]
        step = spsolve(sparse.block_array(blocks, format="csc"), g)
        va, vm = np.angle(v), np.abs(v)
        va[free] -= step[: len(free)]
        vm[pq] -= step[len(free) :]
        v = vm * np.exp(1j * va)
    if says != "all":
        return (v, steps) if says == "iterations" else v
    return pfbench.Answer(
        v,
        steps,
        seconds=1e-4,
        factorizations=steps,
        solves=steps,
        mismatch_evaluations=steps + 1,
        jacobian_evaluations=steps,
        history=history,
    )
