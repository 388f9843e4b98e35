"""Tableaus, orders of convergence, loadability, and the options that the other papers need."""

import csv

import numpy as np
import pytest
from conftest import DATA, cli, network_of, rows_of
from scipy.stats import binomtest

import pfbench
from pfbench.bench.problem import Problem
from pfbench.bench.spec.method_entry import MethodEntry
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.methods.tableau import NAMED, parse_tableau
from pfbench.report.statistics import wilson_interval


def error_after_one_step(entry, size):
    network = network_of("case14")
    eq = PolarEquations(network, Problem(network).reference(), Workspace(network))
    solution = eq.start + eq.newton_step(eq.start)
    x = solution + size * np.random.default_rng(0).normal(size=len(solution))
    solver = MethodEntry.model_validate(entry).solver
    return np.abs(next(solver.method.function(eq, x, **solver.options)) - solution).max()


@pytest.mark.parametrize(
    ("name", "order"), [("nr", 2), ("heun", 3), ("heun_euler", 3), ("nrj", 3), ("rk4", 1)]
)
def test_measured_order_of_convergence(name, order):
    coarse, fine = error_after_one_step(name, 1e-3), error_after_one_step(name, 1e-4)
    assert np.log10(coarse / fine) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize(
    ("entry", "factor"),  # near the solution the flow is dx/dt = -x
    [
        ("rk4", 1 - 1 + 1 / 2 - 1 / 6 + 1 / 24),
        ("bem", 1 / 2),
        ({"name": "rbs", "levels": 1}, 3 / 8),
        ({"name": "rbs", "levels": 4}, np.exp(-1)),
        ({"name": "continuous", "tableau": {"a": [["2/3"]], "b": ["1/4", "3/4"]}}, 1 / 2),
    ],
)
def test_integrators_contract_as_their_formulas_say(entry, factor):
    start = 1e-7 * np.abs(np.random.default_rng(0).normal(size=22)).max()
    assert error_after_one_step(entry, 1e-7) / start == pytest.approx(factor, rel=2e-5)


@pytest.mark.parametrize(
    ("name", "same"),
    [
        ("nr", {"method": "framework", "tableau": "euler"}),
        ("nr", {"method": "continuous", "tableau": {"b": [1]}, "step_rule": "fixed"}),
        ("heun", {"method": "heun_euler"}),
        ("nrj", {"method": "framework", "tableau": {"a": [[0, 0], ["1/2", 0]], "b": [0, 1]}}),
        ("rk4b", {"method": "continuous", "broyden": True}),
    ],
)
def test_named_methods_are_special_cases_of_a_tableau(name, same):
    one, other = (
        pfbench.solve("case57", name, start="flat"),
        pfbench.solve("case57", start="flat", **same),
    )
    assert (one.iterations, one.factorizations) == (other.iterations, other.factorizations)
    np.testing.assert_allclose(one.history, other.history, rtol=1e-6, atol=1e-11)


@pytest.mark.parametrize(
    ("tableau", "cause"),
    [
        ("huen", "did you mean 'heun'"),
        ({"a": [[1]], "b": [0.5, 0.6]}, "sum to 1.1"),
        ({"a": [[1, 1]], "b": [0.5, 0.5]}, "not explicit"),
        ({"a": [[1], [1]], "b": [0.5, 0.25, 0.25]}, "needs 2 weights"),
        ({"a": [], "b": [0.5, 0.5]}, "a needs a row"),
        ({"a": [["1/0"]], "b": [0.5, 0.5]}, "numbers or fractions"),
        ({"a": [[float("nan")]], "b": [0.5, 0.5]}, "numbers or fractions"),
        ({"a": [[1]], "b": [0.5, 0.5], "b_star": [1]}, "b_star has 1"),
        ({"A": [[1]], "b": [0.5, 0.5]}, "did you mean 'a'"),
    ],
)
def test_a_bad_tableau_is_refused(tableau, cause):
    with pytest.raises(pfbench.InputError, match=cause):
        pfbench.solve("case9", "framework", tableau=tableau)


def test_tableaus_survive_being_written_out():
    inline = parse_tableau({"a": [["2/3"]], "b": ["1/4", "3/4"], "b_star": [1, 0]})
    for tableau in [inline, *NAMED.values()]:
        assert parse_tableau(tableau.as_written()) == tableau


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


def test_gauss_seidel_converges_faster_when_accelerated():
    plain, fast = (
        pfbench.solve("case14", "gs", start="flat", acceleration=factor) for factor in (1, 1.5)
    )
    assert plain.loss_mw == pytest.approx(13.393272357898756, abs=1e-4)
    assert fast.converged
    assert (fast.iterations < plain.iterations / 2, plain.factorizations) == (True, 0)


def test_stopping_on_the_step_is_marked_when_the_mismatch_is_still_large(run_spec):
    results = run_spec("{cases: case9, methods: {name: gs, stop: step}, tolerances: 1e-7}")
    (row,) = rows_of(results.path)
    assert (row["status"], row["iterations"]) == ("converged", "130")
    assert float(row["mismatch"]) > 1e-7
    assert "(130)¶" in results.tables()


def test_limits_checked_every_iteration_reach_the_same_answer_sooner(run_spec):
    rules = "[{slack: free}, {slack: free, check: iteration}]"
    frame = run_spec(f"{{cases: case_ieee30, methods: nr, q_limits: {rules}}}").to_frame()
    assert list(frame.rounds) == [2, 2]
    assert frame.iterations[1] < frame.iterations[0]
    assert frame.loss_mw[1] == pytest.approx(frame.loss_mw[0], abs=1e-6)


def test_every_method_gets_the_same_draws_and_a_hard_start_ignores_the_others(run_spec):
    starts = "[{perturbed: {sigma: 0.01, draws: 2, seed: 7}}, hard]"
    frame = run_spec(f"{{cases: case89pegase, methods: [nr, heun], starts: {starts}}}").to_frame()
    first = [history[0] for history in frame.history if history]
    assert first[0] == first[1] != first[2] == first[3]
    assert frame.status[4] != "converged"
    alone = run_spec("{cases: case89pegase, methods: bem, starts: hard}").to_frame()
    assert alone.hard_sigma[0] == frame.hard_sigma[4]


def test_a_start_from_a_file(run_spec, write):
    for name in ("case9", "case14"):
        write(f"starts/{name}.csv", cli("solve", name, "--format", "csv").stdout)
    results = run_spec("cases: [case9, case14]\nmethods: nr\nstarts: {file: 'starts/{case}.csv'}")
    assert list(results.to_frame().iterations) == [0, 0]
    assert pfbench.solve("case9", start="starts/case9.csv").iterations == 0
    with pytest.raises(
        pfbench.InputError, match=r"line 3: .*case9.csv: bus 10 of case14 is missing"
    ):
        run_spec("cases: case14\nmethods: nr\nstarts: starts/case9.csv")


@pytest.mark.parametrize(("k", "n"), [(0, 100), (37, 100), (100, 100), (1, 3)])
def test_wilson_interval_agrees_with_scipy(k, n):
    expected = binomtest(k, n).proportion_ci(method="wilson")
    assert wilson_interval(k, n) == pytest.approx(expected)
