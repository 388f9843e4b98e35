"""`method="fastest"` against `nr`, whose answers it must give."""

from functools import cache

import numpy as np
import pytest

import pfbench
from pfbench.errors import InputError

CASE, ROWS = "case1354pegase", 499


@cache
def prepared():
    grid = pfbench.prepare(CASE)
    return grid, grid.solve().voltages


def batch(kind):
    """Return the rows and the start."""
    (grid, solved), random = prepared(), np.random.default_rng(3)
    noise = random.normal(0, 0.25 if kind == "wild" else 0.003, (ROWS, len(solved)))
    rows = grid.injections * (1 + noise)
    if kind == "levels":
        rows *= random.uniform(0.7, 1, (ROWS, 1))
    if kind == "spoilt":
        rows[::19] *= 3
        rows[40, 7], rows[41, grid.bus_types == 3] = np.nan, np.inf
    return rows, "flat" if kind == "flat" else solved


@pytest.mark.parametrize("kind", ["near", "flat", "levels", "spoilt", "wild"])
def test_it_gives_nrs_answers_and_failures_on_any_number_of_threads(kind):
    grid, (rows, start) = prepared()[0], batch(kind)
    newton, found, threaded = (
        grid.solve_many(rows, start=start, judge=kind == "levels", **how)
        for how in ({}, {"method": "fastest"}, {"method": "fastest", "threads": 2})
    )
    assert found.failures == newton.failures
    assert bool(found.failures) == (kind == "spoilt")
    v, s = found.voltages[solved := found.converged], rows[found.converged]
    np.testing.assert_allclose(v, newton.voltages[solved], rtol=0, atol=1e-7)
    errors, types = v * np.conj(grid.ybus @ v.T).T - s, grid.bus_types
    errors = np.hstack([errors.real[:, types != 3], errors.imag[:, types == 1]])
    np.testing.assert_allclose(found.mismatch[solved], np.abs(errors).max(axis=1), atol=1e-10)
    assert found.mismatch[solved].max() <= 1e-8
    np.testing.assert_allclose(np.abs(v / newton.voltages[solved])[:, types != 1], 1, atol=1e-13)
    assert threaded.failures == newton.failures
    np.testing.assert_allclose(threaded.voltages[solved], v, rtol=0, atol=1e-7)
    by_other_iterates = (found.iterations != newton.iterations).mean()
    assert by_other_iterates > 0.4 or kind == "wild"


def test_from_a_low_voltage_solution_it_stays_on_that_branch_as_nr_does():
    (grid, solved), rows = prepared(), batch("near")[0]
    ybus, start = grid.ybus, solved.copy()
    leaves = np.flatnonzero((np.diff(ybus.indptr) == 2) & (grid.injections.real < -0.1))
    weakest = leaves[np.abs(ybus.diagonal()[leaves]).argmin()]
    start[weakest] = 0
    start[weakest] = grid.injections[weakest] / np.conj(ybus @ start)[weakest]
    low = grid.solve(start=start, judge=False)
    assert low.converged
    assert low.vm.min() < 0.5
    newton, found = (
        grid.solve_many(rows, start=low.voltages, judge=False, method=method)
        for method in ("nr", "fastest")
    )
    np.testing.assert_allclose(found.voltages, newton.voltages, rtol=0, atol=1e-7)


@pytest.mark.parametrize("most", [0, 1, 2, 3])
def test_it_keeps_to_the_iteration_limit_and_loses_no_row_by_it(most):
    grid, (rows, start) = prepared()[0], batch("near")
    newton, found = (
        grid.solve_many(rows, start=start, judge=False, max_iterations=most, method=method)
        for method in ("nr", "fastest")
    )
    assert found.iterations.max() <= most
    assert found.converged[newton.converged].all()


def test_outages_and_starts_of_their_own_are_heeded():
    (grid, solved), rows = prepared(), batch("near")[0][:104]
    for how in {"outages": np.arange(104), "start": solved}, {"start": np.tile(solved, (104, 1))}:
        newton, found = (
            grid.solve_many(rows, judge=False, method=method, **how) for method in ("nr", "fastest")
        )
        assert found.failures == newton.failures
        np.testing.assert_allclose(found.voltages, newton.voltages, rtol=0, atol=1e-7)


def test_another_method_is_refused():
    with pytest.raises(InputError, match="fastest"):
        prepared()[0].solve_many(batch("near")[0], method="fast")
