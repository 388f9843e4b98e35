"""The reference solution and the loadability limit."""

import csv

import numpy as np
import pytest
from conftest import DATA, INPUTS, network_of, scaled, small_case, voltages

import pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.judge.problem import Problem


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
    np.testing.assert_allclose(abs(Problem(network_of(name)).reference()), stored.vm, atol=1e-7)


def test_a_flat_stored_state_does_not_choose_the_reference():
    ppc = pfbench.load_case("case11_ill").to_ppc()
    ppc["bus"][:, 2:4] *= 0.9
    assert pfbench.solve(ppc).status == "wrong_solution"


with (DATA / "matpower_cpf.csv").open() as file:
    LIMITS = [(row["case"], row["rule"], float(row["limit"])) for row in csv.DictReader(file)]


@pytest.mark.parametrize(("name", "rule", "limit"), [*LIMITS, ("case11_ill", "loads", 0.9981)])
def test_loadability_agrees_with_matpowers_continuation(name, rule, limit):
    assert Problem(network_of(name)).loadability(rule) == pytest.approx(limit, rel=5e-5)


def test_loading_levels_relative_to_the_limit(run_spec):
    results = run_spec(
        "{cases: case14, methods: nr, loading_levels: [max, {of_max: 1.01}, {to_max: 0.5}]}"
    )
    frame = results.to_frame()
    np.testing.assert_allclose(frame.loading, [4.0045, 4.044545, 2.50225])
    assert list(frame.status == "converged") == [True, False, True]


@pytest.mark.parametrize(
    ("file", "bus", "vm", "va_deg"),  # MATPOWER 8.1 from the right angles, or the two-bus quadratic
    [
        ("vector_group.m", 3, 1.0143721, -149.46059),
        ("stored_low.m", 2, 0.9412172, None),
        ("half_turn.m", 2, 0.9730913, None),
    ],
)
def test_neither_stored_voltages_nor_phase_shifts_mislead_the_reference(file, bus, vm, va_deg):
    for method, start in ("robust", "stored"), ("robust", "flat"), ("nr", "dc"):
        solution = pfbench.solve(INPUTS / file, method, start=start)
        assert solution.converged
        assert solution.vm[bus - 1] == pytest.approx(vm, abs=1e-7)
        assert va_deg is None or solution.va_deg[bus - 1] == pytest.approx(va_deg, abs=1e-5)
    assert not pfbench.solve(INPUTS / file).converged


def test_a_start_from_a_file_converges_behind_a_vector_group():
    solution = pfbench.solve(INPUTS / "vector_group.m", start=INPUTS / "vector_group_start.csv")
    assert (solution.status, solution.loss_mw) == ("converged", pytest.approx(0.03008, abs=1e-6))


def test_a_stored_low_voltage_solution_of_a_real_grid_is_judged_wrong():
    low, ppc = pfbench.solve("case2848rte", start="flat"), scaled("case2848rte")
    ppc["bus"][:, 7], ppc["bus"][:, 8] = low.vm, low.va_deg
    assert pfbench.solve(ppc).status == "wrong_solution"
    assert pfbench.solve(ppc, start=voltages(pfbench.solve("case2848rte"))).converged


def test_the_reference_is_found_with_a_weak_slack_and_no_stored_voltages():
    ppc, stored = scaled("case13659pegase"), pfbench.solve("case13659pegase")
    ppc["bus"][:, 7:9] = 1, 0
    reference = Problem.of(pfbench.load_case(ppc)).reference()
    np.testing.assert_allclose(reference, voltages(stored), atol=1e-7)


def test_the_reference_is_found_for_a_scaled_network_close_to_its_limit(run_spec):
    frame = run_spec(
        "cases: case39\nmethods: [nr, rk4]\nrx_scalings: {x: 0.5}\nloading_levels: {of_max: 0.999}"
    ).to_frame()
    assert set(frame.status) == {"converged"}
    assert frame.reference_vm_min[0] == pytest.approx(0.8145, abs=1e-4)


@pytest.mark.parametrize("islands", [False, True])
@pytest.mark.parametrize("share", [0.5, 0.99, 0.999999])
def test_the_low_solution_of_two_equal_feeders_is_wrong_though_det_j_keeps_its_sign(share, islands):
    """A line of x = 0.1 carries up to 500 MW, at V² = (1 ± √(1 − share²)) / 2."""
    load = (1, 500 * share, 0)
    ppc = small_case([(3, 0, 0), load, load], [(1, 2, 0, 0.1), (1, 3, 0, 0.1)])
    if islands:
        ppc = small_case([(3, 0, 0), load, load, (3, 0, 0)], [(1, 2, 0, 0.1), (4, 3, 0, 0.1)])
    high, low = (np.sqrt((1 + sign * np.sqrt(1 - share**2)) / 2) for sign in (1, -1))
    start = np.array([1, *[low * np.exp(-1j * np.arccos(low))] * 2, 1][: len(ppc["bus"])])
    assert pfbench.solve(ppc, start=start).status == "wrong_solution"
    solution = pfbench.solve(ppc, "robust", start=start, tol=1e-11)
    assert (solution.status, solution.vm[1]) == ("converged", pytest.approx(high, abs=1e-7))


@pytest.mark.parametrize("linear_solver", ["block", "superlu"])
def test_a_generator_behind_a_series_capacitor_has_a_negative_determinant(linear_solver):
    ppc = small_case([(3, 0, 0), (2, -500, 0)], [(1, 2, 0, -0.1)])
    for degrees in -30, -150:
        start = np.exp(1j * np.deg2rad([0, degrees]))
        assert pfbench.solve(ppc, start=start).converged == (degrees == -30)
        solution = pfbench.solve(ppc, "robust", start=start, linear_solver=linear_solver)
        assert (solution.status, solution.va_deg[1]) == ("converged", pytest.approx(-30))
