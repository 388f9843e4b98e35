"""Anderson, Jarratt, 2S4, Mann and SICNM."""

from dataclasses import astuple
from itertools import islice

import numpy as np
import pytest
from conftest import network_of

import pfbench
from pfbench.api.arguments import solver_for
from pfbench.catalogue.names import find_method
from pfbench.driver.loop import EQUATIONS
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.methods import semi_implicit
from pfbench.methods.anderson import anderson

METHODS = "anderson", "jarratt", "rk2s4", "mann", "sicnm"


def from_flat(case, name, limits=None, **options):
    network, limits = network_of(case), limits or Limits()
    return solve_network(network, named_start(network, "flat"), solver_for(name, options), limits)


@pytest.mark.parametrize("name", METHODS)
def test_each_reaches_matpowers_solution_in_every_form_that_it_takes(name):
    for coordinates in find_method(name).coordinates:
        solution = pfbench.solve("case57", name, start="flat", coordinates=coordinates)
        assert solution.converged
        assert solution.loss_mw == pytest.approx(27.86375150557036, abs=1e-5)


# From the code of rzyu45/MATPOWER-SICNM (commit 9963e0b) in Octave, from a flat start to 1e-8. Its
# count of factorisations for SICNM leaves out the one for the first z, which is added here.
@pytest.mark.parametrize(
    ("name", "case", "iterations", "factorizations", "second_mismatch"),
    [
        ("rk2s4", "case118", 5, 10, 0.00623776),
        ("rk2s4", "case300", 6, 12, 0.383444),
        ("mann", "case118", 5, 5, 0.157168),
        ("mann", "case300", 5, 5, 0.799578),
        ("sicnm", "case118", 6, 6 + 1, 0.0400207),
        ("sicnm", "case300", 7, 10 + 1, 0.270003),
    ],
)
def test_the_second_hand_methods_follow_their_source(
    name, case, iterations, factorizations, second_mismatch
):
    outcome = from_flat(case, name)
    assert (outcome.iterations, outcome.counts.factorizations) == (iterations, factorizations)
    assert outcome.history[2] == pytest.approx(second_mismatch, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "options", "counts"),
    [
        ("anderson", {}, (1, 3, 4, 1)),
        ("anderson", {"reuse": 2}, (2, 3, 4, 2)),
        ("jarratt", {}, (6, 6, 4, 6)),
        ("rk2s4", {}, (6, 6, 7, 6)),
        ("mann", {}, (3, 3, 4, 3)),
        ("sicnm", {}, (1 + 3, 1 + 3 * 4, 1 + 3 * 4, 3 * (4 + 1))),
    ],
)
def test_factorisations_solves_mismatches_and_jacobians_of_three_iterations(name, options, counts):
    assert astuple(from_flat("case14", name, Limits(1e-30, 3), **options).counts)[:4] == counts


@pytest.mark.parametrize(
    ("name", "coordinates", "options"),
    [
        ("jarratt", "polar", {}),
        ("jarratt", "rectangular", {}),
        ("mann", "polar", {"step": 1}),  # as it is after any short step
        ("rk2s4", "polar", {"step": 0.3}),
    ],
)
def test_halving_the_error_shrinks_the_next_by_the_order(name, coordinates, options):
    network, method = network_of("case14"), find_method(name)
    v = from_flat("case14", "nr", Limits(1e-13)).voltages
    eq = EQUATIONS[coordinates](network, v, Workspace(network))
    error = 2e-3 * np.random.default_rng(0).normal(size=len(eq.start))
    far, near = (
        np.linalg.norm(next(method.function(eq, eq.start + e, **options)) - eq.start)
        for e in (error, error / 2)
    )
    assert np.log2(far / near) == pytest.approx(method.order, abs=0.1)


def test_2s4_leaves_a_fixed_share_of_the_error():
    *_, before, last = from_flat("case14", "rk2s4").history
    assert last / before == pytest.approx(0.44 * (2 + (1 - 0.44 / 3) / 3) - 1, rel=1e-3)


def test_anderson_with_a_full_memory_solves_a_linear_system_as_gmres_does():
    size, random = 5, np.random.default_rng(0)
    matrix, b = np.eye(size) + random.normal(size=(size, size)), random.normal(size=size)

    class Linear:
        mismatch = staticmethod(lambda x: matrix @ x - b)
        solve = staticmethod(lambda g: g)
        count = staticmethod(lambda **work: None)

        def factorize(self, x):
            return self

    *_, before, last = islice(anderson(Linear(), np.zeros(size), depth=size), size + 1)
    assert last == pytest.approx(np.linalg.solve(matrix, b))
    assert before != pytest.approx(last)


def test_the_rosenbrock_coefficients_meet_the_conditions_for_third_order():
    gamma, beta, b = semi_implicit.GAMMA, semi_implicit.BETA, semi_implicit.B
    nodes, sums = semi_implicit.ALPHA.sum(axis=1), beta.sum(axis=1)
    found = [b.sum(), b @ sums, b @ nodes**2, b @ beta @ sums]
    assert found == pytest.approx([1, 1 / 2 - gamma, 1 / 3, 1 / 6 - gamma + gamma**2])


@pytest.mark.parametrize("name", METHODS)
def test_each_fails_cleanly_where_there_is_no_solution(name):
    status = from_flat("case11_ill", name, Limits(max_iterations=60)).status
    assert status in ("diverged", "max_iterations", "singular")
