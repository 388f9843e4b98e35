"""The judge's verdicts on right, wrong and undecidable answers."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import trials
from conftest import DATA, cli, network_of, small_case, voltages

import pfbench
from pfbench.driver.outcome import Outcome, Status
from pfbench.driver.q_limits import QRule, excess, switched
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.judge.problem import Problem
from pfbench.judge.verify import verify


def test_a_false_claim_of_convergence_is_caught():
    network = network_of("case9")
    claim = Outcome(Status.CONVERGED, network, named_start(network, "flat"), 1, [0.0])
    assert verify(claim, Problem(network), 1e-8, None).status == "error"
    honest = replace(claim, voltages=Problem(network).reference())
    assert verify(honest, Problem(network), 1e-8, None).status == "converged"


def test_a_collapsed_solution_of_a_real_grid_is_wrong():
    solution = pfbench.solve("case2848rte", start="flat")
    assert (solution.status, solution.iterations) == ("wrong_solution", 9)


def verdicts(seed, name):
    rng = np.random.default_rng(seed)
    problems = trials.stressed(rng, name) if name else trials.made_up(rng)
    return sum((trials.trial(rng, known, [0.1, 0.4]) for known in problems[::2]), Counter())


@pytest.mark.parametrize(("seed", "name"), [*enumerate(["case9", "case30", "case39", "", "", ""])])
def test_no_verdict_differs_from_an_independent_oracle(seed, name):
    found = verdicts(seed, name)
    assert found["converged"] > 10
    assert found.keys() <= {"converged", "wrong_solution", "no answer"}


def test_the_oracle_refutes_a_judge_that_goes_by_distance(monkeypatch):
    monkeypatch.setattr(
        "pfbench.judge.verify.same_solution", lambda v, other: abs(v - other).max() < 0.1
    )
    assert verdicts(2, "case39")["WRONG: converged"]


def test_the_low_voltage_solution_is_wrong_however_near_the_operating_one(run_spec):
    results = run_spec("{cases: case11_ill, methods: [nr, robust], loading_levels: 0.998}")
    low, high = results.to_frame().itertuples()
    assert (low.status, high.status) == ("wrong_solution", "converged")
    assert low.distance < 0.03
    assert "† Met the tolerance at a low-voltage solution, not the operating" in results.tables()


def test_an_answer_at_a_coarse_tolerance_is_right_however_far_from_the_reference(run_spec):
    (cell,) = run_spec("{cases: case300, methods: lm, tolerances: 1e-2}").to_frame().itertuples()
    assert (cell.status, cell.distance > 0.1) == ("converged", True)


def test_undecided_is_counted_apart_from_solved(run_spec):
    results = run_spec(
        "{cases: [case11_ill, case9], methods: nr, tolerances: 1e-3, tables: {summary: true}}"
    )
    assert list(results.to_frame().status) == ["undecided", "converged"]
    header, row = (line.split(",") for line in results.tables("csv").splitlines()[:2])
    assert (row[header.index("Solved")], row[header.index("Undecided")]) == ("1 (50 %)",) * 2
    assert cli("solve", "case11_ill", "--tol", "1e-3").exit_code == 1


@pytest.mark.parametrize("name", ["case_ieee30", "case39", "case118", "case300", "case1354pegase"])
@pytest.mark.parametrize("rule", [QRule(), QRule(every_iteration=True), QRule(release=True)])
def test_an_answer_that_ignores_the_q_limits_is_wrong(name, rule):
    network = network_of(name)
    claim = Outcome(Status.CONVERGED, network, voltages(pfbench.solve(name)), 1, [0.0])
    verdict = verify(claim, Problem(network), 1e-8, rule)
    assert (verdict.status, "beyond a Q limit" in verdict.detail) == ("wrong_solution", True)


@pytest.mark.parametrize("rule", [True, {"check": "iteration", "slack": "free"}, {"release": True}])
@pytest.mark.parametrize("tol", [1e-2, 1e-5])
def test_other_bus_types_from_an_early_or_coarse_check_are_no_wrong_solution(rule, tol):
    for method in "nr", "rk4", "fdxb":
        assert pfbench.solve("case118", method, start="flat", tol=tol, q_limits=rule).converged


def test_limits_that_were_set_at_a_low_solution_make_the_answer_wrong():
    ppc = small_case([(3, 0, 0), (1, 100, 20), (2, 0, 0)], [(1, 2, 0, 0.1), (2, 3, 0, 0.1)])
    ppc["gen"][1][3] = 30
    low = pfbench.solve(ppc, start=[1, 0.1 * np.exp(-1.3j), np.exp(-1.3j)])
    assert low.status == "wrong_solution"
    network, rule = Problem.of(pfbench.load_case(ppc)).network, QRule()
    held = switched(
        network, np.array([2]), excess(network, Workspace(network).pattern, voltages(low), rule)
    )
    earlier = ((network, voltages(low)),)
    claim = Outcome(Status.CONVERGED, held, Problem(held).reference(), 1, [0.0], earlier=earlier)
    verdict = verify(claim, Problem(network), 1e-8, rule)
    assert (verdict.status, "round 1" in verdict.detail) == ("wrong_solution", True)


def test_a_run_of_the_first_release_keeps_its_verdicts_and_their_footnotes():
    tables = pfbench.load_results(DATA / "release1" / "run").tables()
    stored = (DATA / "release1" / "run" / "tables.md").read_text(encoding="utf-8")
    assert tables.startswith(stored.partition("| LM       |          0 |")[0])  # it ran none
    assert all(words in tables for words in ("over 0.1 p.u.", "no exact solution was found"))


def test_an_open_winding_with_an_odd_tap_may_be_at_any_voltage():
    ppc = pfbench.load_case("case39").to_ppc()
    ppc["bus"] = np.vstack([ppc["bus"], [40, 1, 0, 0, 0, 0, 1, 1.8, 0, 13, 1, 2, 0]])
    ppc["branch"] = np.vstack([ppc["branch"], [30, 40, 0, 0.1, *[0] * 4, 0.575, 0, 1, -360, 360]])
    solution = pfbench.solve(ppc, q_limits=True)
    assert (solution.status, solution.vm[-1]) == ("converged", pytest.approx(1.0499 / 0.575))
