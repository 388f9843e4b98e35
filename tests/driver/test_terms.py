"""Voltage-dependent loads, remote control, asymmetric branches and a shared slack."""

import copy
import json
from functools import cache

import numpy as np
import pytest
from conftest import INPUTS, cli, needs_tool
from planted_terms import TERMS, planted

import pfbench
from pfbench.bench.batch_scenarios import Batch
from pfbench.contingency.check import check_contingencies
from pfbench.driver.outcome import Outcome, Status
from pfbench.grid.held_terms import plain_guess
from pfbench.grid.scaling import LoadNoise
from pfbench.grid.scenarios import ScenarioDraws
from pfbench.judge.problem import Problem
from pfbench.judge.verify import verify

SURPLUS = INPUTS / "surplus_dispatch.m"


@cache
def _planted(name):
    return planted(name)


def with_all_terms(name="case14"):
    return copy.deepcopy(_planted(name))


def two_buses(load_mw, shares):
    """A lossless line of 0.5 p.u. It carries at most 100 MW to a load of constant power."""
    return {
        "baseMVA": 100,
        "bus": [
            [k, kind, p, 0, 0, 0, 1, 1, 0, 10, 1, 2, 0]
            for k, kind, p in [(1, 3, 0), (2, 1, load_mw)]
        ],
        "gen": [[1, 0, 0, 999, -999, 1, 100, 1, 999, 0]],
        "branch": [[1, 2, 0, 0.5, 0, 0, 0, 0, 0, 0, 1]],
        "voltage_dependent_loads": [[2, *shares]],
    }


@pytest.mark.parametrize("terms", [*((term,) for term in TERMS), TERMS])
@pytest.mark.parametrize("name", ["case24_ieee_rts", "case118"])
def test_a_planted_solution_is_found(name, terms):
    ppc, v, output = planted(name, terms, seed=len(terms))
    solution = pfbench.solve(ppc)
    assert solution.converged
    assert solution.voltages == pytest.approx(v, abs=1e-8)
    assert [unit["p_mw"] for unit in solution.generators] == pytest.approx(output, abs=1e-4)
    assert solution.iterations <= 12


@pytest.mark.parametrize(
    "method",
    [
        *("robust", "fdxb", "helm", "nr_current", "nr_compiled", "chain", "lm"),
        pytest.param("lightsim2grid", marks=needs_tool("lightsim2grid")),
        pytest.param("pypower", marks=needs_tool("pypower")),
    ],
)
def test_a_method_needs_no_change(method):
    ppc, v, _ = with_all_terms()
    solution = pfbench.solve(ppc, method)
    assert solution.converged
    assert solution.voltages == pytest.approx(v, abs=1e-7)


def test_a_black_box_that_only_knows_ybus_and_sbus_solves_them(write):
    path = write(
        "box.py",
        "import pfbench\nfrom pypower.api import newtonpf, ppoption\n"
        "from scipy.sparse import csr_matrix\n\n"
        "@pfbench.black_box('box')\ndef box(p):\n"
        "    options = ppoption(VERBOSE=0, PF_TOL=p.tolerance)\n"
        "    return newtonpf(csr_matrix(p.ybus), p.sbus, p.v0, p.slack, p.pv, p.pq, options)[0]\n",
    )
    ppc, v, _ = with_all_terms()
    assert pfbench.solve(ppc, str(path)).voltages == pytest.approx(v, abs=1e-7)


@pytest.mark.parametrize(
    ("shares", "load_mw", "vm"),
    [
        ((0, 0, 1, 0), 400, 1 / np.sqrt(5)),  # a resistance of 0.25 p.u.
        ((1, 0, 0, 0), 190, np.sqrt(1 - 0.95**2)),
    ],
)
def test_a_load_that_constant_power_could_not_serve(shares, load_mw, vm):
    solution = pfbench.solve(two_buses(load_mw, shares), "robust")
    assert (solution.status, solution.vm[1]) == ("converged", pytest.approx(vm))


def test_the_limit_and_the_lower_solution_are_those_of_the_whole_equations():
    # With half of the load a resistance, P·(1 + V²)/2 = 2V·√(1 − V²), which peaks at P = √2.
    problem = Problem.of(pfbench.load_case(two_buses(100, (0, 0, 0.5, 0))))
    assert problem.loadability("loads") == 1.41
    low = np.sqrt(min(np.roots([17, -14, 1])))
    start = [1, low * np.exp(-1j * np.arccos(low))]
    solution = pfbench.solve(problem.network.case, start=start)
    assert (solution.status, solution.vm[1]) == ("wrong_solution", pytest.approx(low))


def test_a_failed_round_is_no_evidence():
    solution = pfbench.solve(two_buses(300, (0, 0, 0.5, 0)), "robust")
    assert not solution.converged
    assert "may still have one" in solution.detail
    assert "served" not in solution.findings


def test_the_judge_refuses_the_answer_of_a_single_round():
    problem = Problem.of(pfbench.load_case(with_all_terms()[0]))
    plain = plain_guess(problem.network)
    claim = Outcome(Status.CONVERGED, plain, Problem(plain).reference(), 1, [])
    assert verify(claim, problem, 1e-8, None).status is Status.ERROR


def test_a_regulator_at_its_limit_leaves_the_rest_to_the_others():
    ppc = pfbench.load_case("case14").to_ppc()
    ppc["gen"][:, 3:5] = 999, -999
    ppc["remote_control"] = [[6, 9, 1.07, 1], [8, 9, 1.07, 3]]
    free = pfbench.solve(ppc, q_limits={"release": True})
    q = [unit["q_mvar"] for unit in free.generators[3:]]
    assert (free.vm[8], q[1]) == pytest.approx((1.07, 3 * q[0]))
    ppc["gen"][4, 3] = q[1] - 2
    limited = pfbench.solve(ppc, q_limits={"release": True})
    assert (limited.status, limited.findings["wrong_side"]) == ("converged", 0)
    assert (limited.vm[8], limited.generators[4]["q_mvar"]) == pytest.approx((1.07, q[1] - 2))


@pytest.mark.parametrize("rule", [True, {"release": True, "slack": "free"}])
def test_limits_that_only_the_first_round_exceeds_do_not_bind(rule):
    ppc = pfbench.load_case("case14").to_ppc()
    ppc["gen"][:, 3:5], ppc["gen"][1:3, 5] = (999, -999), 1.0
    ppc["remote_control"] = [[2, 4, 1.03, 1], [3, 4, 1.03, 1]]
    free = pfbench.solve(ppc)
    ppc["gen"][:, 3:5] = [[unit["q_mvar"] + 2, unit["q_mvar"] - 2] for unit in free.generators]
    limited = pfbench.solve(ppc, q_limits=rule)
    assert (limited.status, limited.voltages) == ("converged", pytest.approx(free.voltages))


def test_a_far_state_without_limits_does_not_decide_which_buses_are_held():
    rows = [[9, 11, 0.94, 1], [12, 17, 0.98, 1], [3, 15, 0.99, 1], [6, 4, 0.94, 1], [8, 7, 1.02, 1]]
    ppc = pfbench.load_case("case57").to_ppc() | {"remote_control": rows}
    solution = pfbench.solve(ppc, q_limits={"release": True, "slack": "free"})
    assert solution.converged
    assert solution.vm.min() > 0.9
    for own, far, set_point, _ in rows:
        unit = next(unit for unit in solution.generators if unit["bus"] == own)
        high, low = ppc["gen"][unit["generator"] - 1, 3:5]
        if abs(error := solution.vm[far - 1] - set_point) > 1e-7:
            assert unit["q_mvar"] == pytest.approx(low if error > 0 else high)


def test_remote_controls_that_are_idle_or_overruled_get_a_note():
    rows = [[2, 4, 1.02, 1], [3, 4, 1.0, 1], [5, 4, 1.0, 1]]
    solution = pfbench.solve(pfbench.load_case("case14").to_ppc() | {"remote_control": rows})
    assert solution.vm[3] == pytest.approx(1.02)
    assert [note.split()[0] for note in solution.notes[:2]] == ["remote", "generators"]


def test_a_set_point_out_of_reach_puts_its_regulator_at_a_limit():
    ppc = pfbench.load_case("case14").to_ppc()
    ppc["gen"][:4, 3:5] = 999, -999
    solution = pfbench.solve(ppc | {"remote_control": [[8, 5, 1.2, 1]]}, q_limits=True)
    ppc["bus"][7, 1], ppc["gen"][4, 2] = 1, ppc["gen"][4, 3]
    assert solution.converged
    assert solution.voltages == pytest.approx(pfbench.solve(ppc).voltages, abs=1e-8)


def test_a_surplus_of_generation_is_named_and_can_be_shared():
    alone = cli("solve", SURPLUS, "--method", "robust")
    assert "generation exceeds load by 1,010 MW" in alone.stdout
    assert "--shared-slack" in alone.stderr
    shared = json.loads(cli("solve", SURPLUS, "--shared-slack", "--format", "json").stdout)
    assert shared["buses"][4]["vm"] == pytest.approx(0.9874281, abs=1e-7)  # PYPOWER's, repeated


def test_sharing_by_pmax_needs_one():
    ppc = pfbench.load_case("case9").to_ppc()
    ppc["gen"][1, 8] = np.inf
    with pytest.raises(pfbench.InputError, match=r"generator 2 \(at bus 2\) has none"):
        pfbench.solve(ppc, shared_slack=True)


def test_the_files_rule_for_q_limits_can_be_overridden():
    ppc = pfbench.load_case("case39").to_ppc() | {"enforce_q_limits": 1}
    grid = pfbench.prepare(ppc)
    q = [s.generators[7]["q_mvar"] for s in (pfbench.solve(ppc), grid.solve(q_limits=False))]
    assert q == pytest.approx([0, -1.36945], abs=1e-4)
    assert grid.solve("dc").status == "approximate"
    assert grid.solve_many([grid.injections]).voltages[0] == pytest.approx(grid.solve().voltages)


@pytest.mark.parametrize("model", ["ac", "dc"])
def test_a_contingency_is_the_solve_of_the_changed_case(model):
    ppc = with_all_terms("case30")[0]
    rows = check_contingencies(ppc, model, outages=[3, 10, "G2", "G4", (7, "G3")]).contingencies
    by_loading = sorted(row["max_loading_pct"] for row in rows)
    alone = []
    for branch, unit in (3, 0), (10, 0), (0, 2), (0, 4), (7, 3):
        changed = copy.deepcopy(ppc)
        changed["branch"][branch - 1, 10], changed["gen"][unit - 1, 7] = not branch, not unit
        flows = pfbench.solve(changed, "nr" if model == "ac" else "dc").branches
        alone.append(max(flow["loading_pct"] for flow in flows))
    assert by_loading == pytest.approx(sorted(alone))


def test_many_rows_are_solved_as_each_alone():
    ppc = with_all_terms()[0]
    grid = pfbench.prepare(ppc)
    rows = [grid.injections, grid.injections - 0.01, grid.injections]
    many = grid.solve_many(rows, outages=[7, 0, 14])
    assert list(many.failures) == [2]
    assert many.voltages[1] == pytest.approx(grid.solve(injections=rows[1]).voltages)
    ppc["branch"][6, 10] = 0
    assert many.voltages[0] == pytest.approx(pfbench.solve(ppc).voltages)


def test_a_scenarios_dispatch_does_not_vary_with_the_voltage():
    ppc = with_all_terms()[0]
    problem = Problem.of(pfbench.load_case(ppc))
    noise = LoadNoise(problem.network, 0.3, 1, 1)
    draws = ScenarioDraws(problem.network, noise, "loads_and_generation")
    found = Batch(problem, draws, False, lambda done, total: None).references(0)[0]
    total = ppc["bus"][:, 2].sum()
    ppc["bus"][:, 2:4] *= next(noise.chunks(1)).T
    ppc["gen"][:, 1] *= ppc["bus"][:, 2].sum() / total
    assert found == pytest.approx(pfbench.solve(ppc).voltages, abs=1e-8)
    rows = next(draws.chunks(1))
    again = pfbench.prepare(problem.network.case).solve_many(
        rows.injections, generation=rows.generation
    )
    assert (again.failures, again.voltages[0]) == ({}, pytest.approx(found, abs=1e-8))


def test_a_spec_shares_the_slack_and_says_so(run_spec):
    results = run_spec(
        f"cases: [{SURPLUS}]\nmethods: [nr, nr_compiled]\nchanges: [none, {{shared_slack: true}}]\n"
        "parts: [{name: one}, {name: many, changes: {shared_slack: true}, starts: dc,"
        " scenarios: {sigma: 0.1, count: 3}}]\n"
    )
    frame = results.to_frame()
    assert set(frame[frame.status == "converged"].change) == {"shared slack"}
    assert (frame[frame.change == "shared slack"].status == "converged").sum() == 4
