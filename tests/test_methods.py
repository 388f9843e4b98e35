from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from conftest import network_of
from hypothesis import given
from hypothesis import strategies as st

import pfbench
from pfbench.bench.problem import Problem
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.starts import named_start
from pfbench.methods.continuation import from_light_load
from pfbench.methods.iwamoto import iwamoto, optimal_multiplier
from pfbench.methods.registry import find_method
from pfbench.methods.settings import Limits, Solver
from pfbench.methods.solve import solve_network

BROYDEN2018 = ["nr", "iwamoto", "lm", "holm", "rk4", "rk4b", "scheme1", "scheme2"]


@pytest.mark.parametrize("name", BROYDEN2018)
@pytest.mark.parametrize("coordinates", ["polar", "rectangular"])
def test_every_method_reaches_matpowers_solution_on_either_linear_solver(name, coordinates):
    block, superlu = (
        pfbench.solve("case57", name, start="flat", coordinates=coordinates, linear_solver=solver)
        for solver in ("block", "superlu")
    )
    assert block.converged
    assert block.loss_mw == pytest.approx(27.86375150557036, abs=1e-5)
    assert superlu.iterations == block.iterations


def outcome_of(iterates, name="case14", **limits):
    network = network_of(name)
    solver = Solver(replace(find_method("nr"), function=iterates), "polar")
    return solve_network(network, named_start(network, "flat"), solver, Limits(**limits))


@pytest.mark.parametrize(
    ("name", "per_iteration", "once"),  # factorisations, solves, mismatches, Jacobians
    [
        ("nr", (1, 1, 1, 1), (0, 0, 1, 0)),
        ("iwamoto", (1, 1, 2, 1), (0, 0, 1, 0)),
        ("lm", (1, 1, 1, 1), (0, 0, 1, 0)),
        ("holm", (1, 3, 3, 1), (0, 0, 1, 0)),
        ("rk4", (4, 4, 4, 4), (0, 0, 1, 0)),
        ("rk4b", (0, 4, 4, 0), (1, 0, 1, 1)),
    ],
)
def test_counts_follow_the_algorithm(name, per_iteration, once):
    outcome = outcome_of(find_method(name).function, max_iterations=2)
    names = "factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations"
    assert outcome.status == "max_iterations"
    assert [outcome.counts[name] for name in names] == list(2 * np.array(per_iteration) + once)


def forever(step):
    def iterates(eq, x):
        while True:
            yield (x := step(eq, x))

    return iterates


@pytest.mark.parametrize(
    ("iterates", "limits", "status"),
    [
        (forever(lambda eq, x: 100 * x), {}, "diverged"),
        (forever(lambda eq, x: x * np.nan), {}, "diverged"),
        (forever(lambda eq, x: x + eq.newton_step(x * np.nan)), {}, "diverged"),
        (forever(lambda eq, x: x + eq.newton_step(0 * x)), {}, "singular"),
        (forever(lambda eq, x: x), {}, "max_iterations"),
        (forever(lambda eq, x: x), {"timeout": 0.01, "max_iterations": 10**9}, "timeout"),
        (forever(lambda eq, x: x[1:]), {}, "error"),
        (forever(lambda eq, x: 1 // 0), {}, "error"),
        (lambda eq, x: iter([x]), {}, "max_iterations"),
    ],
)
def test_the_loop_names_each_way_of_failing(iterates, limits, status):
    assert outcome_of(iterates, **limits).status == status


@given(st.integers(0, 10**6), st.floats(1e-6, 1e3))
def test_optimal_multiplier_beats_a_grid_search(seed, size):
    a, c = np.random.default_rng(seed).normal(size=(2, 3)) * [[1], [size]]

    def cost(mu):
        return np.sum(((1 - mu) * a[:, None] + mu**2 * c[:, None]) ** 2, axis=0)

    assert cost(optimal_multiplier(a, c)) <= cost(np.linspace(-5, 5, 20001)).min() + 1e-12


def test_iwamoto_never_raises_the_mismatch_even_with_no_solution():
    network = network_of("case11_ill")
    eq = RectangularEquations(network, named_start(network, "flat"), Workspace(network))
    iterates = iwamoto(eq, eq.start)
    norms = [np.linalg.norm(eq.mismatch(next(iterates))) for _ in range(30)]
    assert all(later <= earlier + 1e-12 for earlier, later in pairwise(norms))


@pytest.mark.parametrize(("level", "high", "low"), [(0.9, 1.0287, 0.5482), (0.99, 0.8569, 0.7184)])
def test_the_reference_is_the_upper_branch_of_the_11_bus_system(level, high, low):
    problem = Problem(network_of("case11_ill")).scaled(1, 1, level, "loads")
    assert abs(problem.reference()[9]) == pytest.approx(high, abs=1e-4)
    start, solver = named_start(problem.network, "flat"), Solver(find_method("nr"), "polar")
    newton = solve_network(problem.network, start, solver, Limits())
    assert abs(newton.voltages[9]) == pytest.approx(low, abs=1e-4)


@pytest.mark.parametrize("name", ["case300", "case1888rte", "case2848rte", "case3012wp"])
def test_light_load_leads_to_the_solution_stored_in_the_file(name):
    stored = pfbench.solve(name)
    np.testing.assert_allclose(abs(from_light_load(network_of(name))), stored.vm, atol=1e-7)


def test_a_flat_stored_state_does_not_choose_the_reference():
    ppc = pfbench.load_case("case11_ill").to_ppc()
    ppc["bus"][:, 2:4] *= 0.9
    assert pfbench.solve(ppc).status == "wrong_solution"
