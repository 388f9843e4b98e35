"""The method `robust`: reaching the operating solution, or explaining why there is none."""

import json
from dataclasses import replace

import numpy as np
import pytest
from conftest import INPUTS, cli, network_of, scaled, small_case

import pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.polar import PolarEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import build_network
from pfbench.grid.starts import perturbed_start
from pfbench.judge.problem import Problem
from pfbench.methods.robust.descent import _broyden_step
from pfbench.methods.robust.start import linear_start

PEGASE = [f"case{size}pegase" for size in (89, 1354, 2869, 9241, 13659)]
IEEE = ["case14", "case_ieee30", "case57", "case118", "case300"]


def run(network, start, method="robust"):
    return solve_network(network, start, Solver(find_method(method), "polar"), Limits(1e-7))


def assert_right(problem, start):
    outcome = run(problem.network, start)
    assert outcome.status == "converged"
    assert np.abs(outcome.voltages - problem.reference()).max() < 1e-3
    return outcome


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99, 0.998])
def test_robust_reaches_the_upper_branch_of_the_11_bus_system(level):
    problem = Problem(network_of("case11_ill")).scaled(1, 1, level, "loads")
    assert_right(problem, named_start(problem.network, "flat"))


def test_a_failure_suggests_robust_which_explains_that_there_is_no_solution():
    assert "--method robust" in cli("solve", "case11_ill").stderr
    result = cli("solve", "case11_ill", "--method", "robust", "--format", "json")
    answer = json.loads(result.stdout)
    assert (result.exit_code, result.stderr) == (1, "")
    assert answer["served"] == pytest.approx(0.9981, abs=1e-4)
    assert "99.81 % of the load" in answer["detail"]
    assert "weakest buses there are 11 (" in answer["detail"]


def test_the_share_served_is_at_least_what_holding_generation_allows():
    base, ppc = Problem(network_of("case39")), pfbench.load_case("case39").to_ppc()
    ppc["bus"][:, 2:4] *= 2.5
    served = pfbench.solve(ppc, "robust").findings["served"]
    assert 2.5 * served == pytest.approx(base.loadability("loads"), rel=1e-4)


@pytest.mark.parametrize("name", PEGASE)
def test_robust_converges_from_noisy_starts(name):
    problem = Problem(network_of(name))
    for draw, sigma in enumerate([0.01, 0.05, 0.1, 0.3, 3.0]):
        assert_right(problem, perturbed_start(problem.network, problem.reference(), sigma, 9, draw))


@pytest.mark.parametrize("name", IEEE + PEGASE)
def test_robust_converges_close_to_the_loadability_limit(name):
    base = Problem(network_of(name))
    problem = base.scaled(1, 1, 0.999 * base.loadability("loads"), "loads")
    assert_right(problem, named_start(problem.network, "flat"))


@pytest.mark.parametrize(("name", "level"), [("case11_ill", 0.9), ("case2848rte", 1)])
def test_robust_leaves_a_start_that_is_a_low_voltage_solution(name, level):
    problem = Problem(network_of(name)).scaled(1, 1, level, "loads")
    low = run(problem.network, named_start(problem.network, "flat"), "nr")
    assert low.status == "converged"
    assert np.abs(low.voltages - problem.reference()).max() > 0.1
    assert_right(problem, low.voltages)


def test_robust_restarts_from_angles_that_wind_around_a_ring():
    buses = range(1, 13)
    ppc = {
        "baseMVA": 100,
        "bus": [[k, 3 if k == 1 else 2, 1, 0, 0, 0, 1, 1, 0, 1, 1, 2, 0] for k in buses],
        "gen": [[k, 0, 0, 999, -999, 1, 100, 1, 999, 0] for k in buses],
        "branch": [[k, k % 12 + 1, 0, 0.1, 0, 0, 0, 0, 0, 0, 1] for k in buses],
    }
    problem = Problem.of(pfbench.load_case(ppc))
    wound = run(problem.network, np.exp(2j * np.pi * np.arange(12) / 12), "nr")
    assert (wound.status, wound.voltages[6].real < 0) == ("converged", True)
    assert assert_right(problem, wound.voltages).findings.restarts == 1


def test_robust_reads_no_stored_voltage():
    for name in ("case1888rte", "case11_ill", "case118"):
        network = network_of(name)
        start = named_start(network, "flat")
        blind = run(replace(network, stored=np.full(len(network), np.nan + 0j)), start)
        assert blind.history == run(network, start).history


@pytest.mark.parametrize("name", ["case57", "case118", "case1354pegase", "case2869pegase"])
def test_robust_keeps_a_good_start_and_takes_less_work_than_newton(name):
    start, heavier = pfbench.solve(name).voltages, scaled(name, 1.02)
    own, newton = (pfbench.solve(heavier, method, start=start) for method in ("robust", "nr"))
    assert (own.status, own.findings["restarts"]) == ("converged", 0)
    assert own.work < newton.work


def test_the_linear_start_is_exact_without_load_whatever_the_shifts_and_taps():
    """The two shifts differ by a whole turn, and the negative tap is a shift of 180°."""
    ppc = small_case([(3, 0, 0), (2, 0, 0), (1, 0, 0), (1, 0, 0)], [(1, 2, 0.01, 0.1)] * 4)
    ppc["branch"] = branch = np.array(ppc["branch"], float)
    branch[:, [0, 1, 8, 9]] = (1, 2, 0, 150), (1, 2, 0, -210), (2, 3, 0.9, 30), (4, 3, -1.05, 0)
    network = build_network(pfbench.load_case(ppc))
    eq = PolarEquations(network, named_start(network, "flat"), Workspace(network))
    v = eq.voltages(linear_start(eq, eq.start))
    assert v == pytest.approx([1, np.exp(-5j * np.pi / 6), -1 / 0.9, 1.05 / 0.9])


def test_broyden_steps_are_those_of_the_dense_update():
    random = np.random.default_rng(0)
    matrix, b = np.eye(5) + random.normal(0, 0.1, (5, 5)), random.normal(size=5)
    steps, x, inverse, expected = np.empty((4, 5)), b.copy(), np.eye(5), np.zeros(5)
    steps[0] = -b
    for count in 1, 2, 3, 4:
        s = -inverse @ (matrix @ expected - b)
        expected, y = expected + s, inverse @ matrix @ s
        inverse += np.outer(s - y, s @ inverse) / (s @ y)
        assert x == pytest.approx(expected)
        if count < 4:
            assert _broyden_step(steps, count, matrix @ x - b, x) < 0.6


def test_robust_solves_compound_stress_within_the_budget(tmp_path):
    recipe = {"capacitors": 0.15, "rx": 3, "slack": "weak", "transfer": 0.97}
    spec = {
        "cases": ["case57", "case59", "case118", "case300"],
        "methods": ["robust", "nr"],
        "changes": [{"planted": recipe, "seed": seed} for seed in range(3)],
    }
    rows = pfbench.run(spec | {"budget": 100, "repeats": 1}, out=tmp_path / "run").to_frame()
    solved = rows[rows.status == "converged"].groupby("method").work
    assert solved.count()["robust"] == 12 > solved.count()["nr"] + 3
    assert solved.median()["robust"] < 10


def test_the_point_within_a_compensated_line_may_have_any_voltage():
    """A capacitor all but cancels a long line, so the current raises the point between them."""
    ppc = small_case([(3, 0, 0), (1, 0, 0), (1, 100, 0)], [(1, 2, 0, -2.4), (2, 3, 0, 2.5)])
    solution = pfbench.solve(ppc, "robust", start="flat")
    end = np.sqrt((1 + np.sqrt(1 - 4 * 0.1**2)) / 2)
    assert (solution.status, solution.vm[2]) == ("converged", pytest.approx(end))
    assert solution.vm[1] == pytest.approx(np.hypot(end, 2.5 / end))


def test_robust_leaves_a_solution_with_normal_magnitudes_beyond_the_angle_of_an_impedance():
    case, degrees = INPUTS / "resistive_branches.m", [0, -45, -103, 2, -1, -101, -106]
    start = np.array([1, 1, 1, 1, 1, 1.2, 1]) * np.exp(1j * np.deg2rad(degrees))
    other = pfbench.solve(case, start=start)
    assert (other.status, other.vm.min() > 0.97) == ("wrong_solution", True)
    assert pfbench.solve(case, "robust", start=other.voltages).converged


def test_robust_ends_where_matpowers_rule_does_although_it_first_doubts_a_round():
    case, settings = INPUTS / "capacitors_at_q_limits.m", {"q_limits": {"slack": "free"}}
    own, newton = (pfbench.solve(case, name, start="flat", **settings) for name in ("robust", "nr"))
    assert (own.status, newton.findings["wrong_side"]) == ("converged", 1)
    assert own.voltages == pytest.approx(newton.voltages, abs=1e-6)


def test_tables_count_restarts_apart(run_spec):
    results = run_spec(
        "methods: robust\nparts:\n  - {name: a, cases: case11_ill, loading_levels: [0.9, 1]}\n"
        "  - {name: b, cases: case14, starts: {perturbed: {sigma: 3, draws: 6}}}"
    )
    restarted = results.to_frame().query("part == 'b'").restarts.sum()
    assert all(text in results.tables() for text in (")↺", "limit 99.8 %"))
    assert f"6/6, {restarted} restarted" in results.tables()


def test_robust_solves_a_network_whose_loads_are_shunts():
    assert pfbench.solve(scaled("case145", 1.011), "robust", start="flat").converged


def test_robust_finds_a_servable_share_when_almost_no_load_can_be_served():
    served = pfbench.solve(scaled("case11_ill", r=10, x=0.1), "robust").findings["served"]
    assert pfbench.solve(scaled("case11_ill", 0.99 * served, r=10, x=0.1), "robust").converged


def test_every_newton_step_of_the_continuation_is_an_iteration():
    solution = pfbench.solve("case11_ill", "robust")
    assert solution.iterations > 0.8 * solution.factorizations > 50


def test_robust_gives_up_without_claiming_no_solution_if_it_finds_no_fold():
    """Between two generators, a pure resistance has a singular Jacobian at no load."""
    ppc = small_case([(3, 0, 0), (2, 50, 0)], [(1, 2, 0.1, 0)])
    solution = pfbench.solve(ppc, "robust")
    assert (solution.status, "gave up" in solution.detail) == ("max_iterations", True)
