"""A black box gets its round's case, and may enforce Q limits itself. PYPOWER is the oracle."""

import gc
import sys
import time
from dataclasses import replace

import numpy as np
import pytest
from conftest import QUIET, network_of, plain_ppc
from pypower.api import ext2int, fdpf, makeSbus, makeYbus, newtonpf, ppoption, runpf
from scipy import sparse

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.driver import round_case
from pfbench.driver.external import run_external
from pfbench.driver.settings import Limits
from pfbench.equations.workspace import Workspace
from pfbench.spec.load import experiment_of
from pfbench.spec.method_entry import MethodEntry


def options_for(problem, **more):
    return ppoption(**QUIET, PF_TOL=problem.tolerance, PF_MAX_IT=problem.max_iterations, **more)


def assert_is_the_problem(problem, ppc, sbus, v0, ybus):
    case = ext2int(ppc)
    base, bus, gen, branch = (case[key] for key in ("baseMVA", "bus", "gen", "branch"))
    assert abs(makeYbus(base, bus, branch)[0] - ybus).max() < 1e-12 * abs(ybus).max()
    for kind, buses in enumerate((problem.pq, problem.pv, problem.slack), 1):
        assert np.flatnonzero(bus[:, 1] == kind).tolist() == buses.tolist()
    error = makeSbus(base, bus, gen) - sbus
    assert abs(np.append(error[problem.pq], error[problem.pv].real)).max() < 1e-12
    assert bus[:, 7] * np.exp(1j * np.deg2rad(bus[:, 8])) == pytest.approx(v0, abs=1e-13)
    at = gen[:, 0].astype(int)
    assert gen[:, 5] == pytest.approx(abs(v0[at]), abs=1e-13)
    assert not gen[bus[at, 1] == 3, 1].any()
    assert not gen[bus[at, 1] != 1, 2].any()


@pfbench.black_box("checked_runpf")
def checked_runpf(problem):
    assert_is_the_problem(problem, problem.to_ppc(), problem.sbus, problem.v0, problem.ybus)
    problem.to_ppc()["bus"][:] = problem.v0[:] = 0  # neither may spoil the next case
    return runpf(problem.to_ppc(), options_for(problem))


@pfbench.black_box("rows", batch=True)
def rows(problem):
    answers = []
    for row, outage in enumerate(problem.outage):
        ppc = problem.to_ppc(row)
        assert len(ppc["branch"]) == (problem.branches.row != outage).sum()
        answers.append(pfbench.solve(ppc).voltages)
    return np.array(answers)


def records(**spec):
    experiment = experiment_of({"repeats": 1, **spec}, "spec")
    return list(measure(Plan(experiment), Preparer(experiment, lambda *_: None), Watch()))


def awkward_case():
    """Two slacks, a dead bus, an open branch, two generators at a bus, and numbers out of order."""
    ppc = plain_ppc("case14")
    bus, gen, branch = ppc["bus"], ppc["gen"], ppc["branch"]
    bus[1, 1], branch[5, 10], branch[7, 9] = 3, 0, 4
    dead = np.array([15, 1, 0, 0, *bus[13, 4:]])
    ppc["bus"], ppc["gen"] = np.vstack([dead, bus])[::-1].copy(), np.vstack([gen, gen[2]])
    for table, columns in ("bus", [0]), ("gen", [0]), ("branch", [0, 1]):
        ppc[table][:, columns] = 7 * ppc[table][:, columns] + 100
    return ppc


def with_terms():
    ppc = plain_ppc("case14")
    shares = np.column_stack([ppc["bus"][:, 0], np.full((14, 4), 0.3)])
    more = {"branch_r_asym": 0.1 * ppc["branch"][:, 2], "branch_x_asym": 0.1 * ppc["branch"][:, 3]}
    return ppc | more | {"voltage_dependent_loads": shares, "shared_slack": 1}


def with_end_shunts():
    case = pfbench.load_case("case14")
    shunts = np.full((20, 2), [0.001 - 0.01j, 0.02j])
    return replace(case, branches=replace(case.branches, end_shunts=shunts))


@pytest.mark.parametrize("q_limits", [False, True, {"release": True, "slack": "free"}])
@pytest.mark.parametrize("case", [lambda: "case118", awkward_case, with_terms, with_end_shunts])
def test_runpf_solves_each_round_from_its_case(case, q_limits):
    ours, theirs = (
        pfbench.solve(case(), method, start="flat", q_limits=q_limits)
        for method in ("nr", checked_runpf)
    )
    assert (theirs.status, ours.status) == ("converged", "converged"), theirs.detail
    assert theirs.voltages == pytest.approx(ours.voltages, abs=1e-7)


def test_the_case_has_the_cells_changes_scalings_and_loading():
    found = records(
        cases="case14",
        methods=[checked_runpf, rows],
        changes={"open": [3], "added_generators": {"count": 1, "p": 0.1, "q": 0.1}},
        rx_scalings={"r": 2, "x": 1.1},
        loading_levels=1.2,
        loading_rule="loads_and_generation",
        parts=[
            {"name": "one"},
            {"name": "many", "scenarios": {"sigma": 0.05, "count": 4, "outages": 0.7}},
        ],
    )
    assert [(record.status, record.verdict.detail) for record in found] == [("converged", "")] * 4


def test_nothing_that_a_problem_leads_to_holds_the_stored_solution():
    ppc, seen = plain_ppc("case9"), []
    solved = runpf(ppc, ppoption(**QUIET))[0]
    secrets = np.r_[solved["bus"][4, 7:9], solved["branch"][2, 13], solved["gen"][0, 1:3]]

    @pfbench.black_box("prying")
    def prying(problem):
        waiting, met = [problem.to_ppc(), problem.branches, problem._case], set()
        while waiting:
            if id(thing := waiting.pop()) not in met and not isinstance(thing, type):
                met.add(id(thing))
                if isinstance(thing, np.ndarray):
                    seen.extend(np.r_[thing.real.ravel(), thing.imag.ravel()])
                waiting += gc.get_referents(thing)
        return problem.v0

    pfbench.solve({key: solved[key] for key in ppc}, prying, start="flat")
    assert len(seen) > 500
    assert not np.isclose(np.array(seen)[:, None], secrets, rtol=1e-9).any()


def test_branches_and_shunts_are_those_of_eq():
    given = []

    @pfbench.method("generator")
    def generator(eq, x):
        given.append(eq)
        yield x

    @pfbench.black_box("box")
    def box(problem):
        given.append(problem)
        return problem.v0

    for method in generator, box:
        pfbench.solve(with_end_shunts(), method, start="flat")
    eq, problem = given
    assert type(problem.branches) is type(eq.branches)
    for name, values in vars(eq.branches).items():
        assert np.array_equal(getattr(problem.branches, name), values)
    assert np.array_equal(problem.shunts, eq.shunts)


def test_making_the_case_is_not_the_solvers_time(monkeypatch):
    now, building = [0], round_case.branch_data

    def slowly(*given):
        now[0] += 100
        return building(*given)

    @pfbench.black_box("box")
    def box(problem):
        problem.to_ppc()
        now[0] += 2
        return problem.v0

    network, solver = network_of("case9"), MethodEntry.model_validate(box).solver
    given = network, network.stored, solver, Limits(), Workspace(network), np.inf
    monkeypatch.setattr(round_case, "branch_data", slowly)
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    monkeypatch.setattr(time, "perf_counter_ns", lambda: now[0] * 10**9)
    assert run_external(*given).seconds == 2


@pytest.mark.parametrize("algorithm", [1, 2, 3])
def test_runpf_takes_as_many_iterations_as_on_the_file(algorithm, monkeypatch):
    counts, module = [], sys.modules["pypower.runpf"]
    for name, solver in ("newtonpf", newtonpf), ("fdpf", fdpf):
        counting = lambda *given, f=solver: (end := f(*given), counts.append(end[2]))[0]  # noqa: E731
        monkeypatch.setattr(module, name, counting)

    @pfbench.black_box("runpf")
    def wrapped(problem):
        return runpf(problem.to_ppc(), options_for(problem, PF_ALG=algorithm))

    runpf(plain_ppc("case30"), ppoption(**QUIET, PF_ALG=algorithm))
    assert pfbench.solve("case30", wrapped).converged
    assert counts[0] == counts[1] > 2


def newton_by_pypower(ybus, **options):
    @pfbench.black_box("theirs")
    def theirs(p):
        settings = ppoption(VERBOSE=0, **options)
        return newtonpf(ybus(p.ybus), p.sbus, p.v0, p.slack, p.pv, p.pq, settings)[::2]

    return pfbench.solve("case9", theirs, start="flat")


def test_a_product_with_a_star_says_what_to_write():
    assert "write `ybus @ v`" in newton_by_pypower(lambda ybus: ybus).detail
    assert newton_by_pypower(sparse.csr_matrix).converged

    @pfbench.black_box("quiet")
    def quiet(p, *, right=False):
        scaled = p.ybus * p.v0  # which is a proper use, too
        return pfbench.solve(p.to_ppc()).voltages if right else 1 + 0 * scaled.sum(axis=1)

    assert "write `ybus @ v`" in pfbench.solve("case9", quiet).detail
    assert pfbench.solve("case9", quiet, right=True).detail == ""


def test_a_solver_that_stops_at_its_own_tolerance_is_reported_so():
    solution = newton_by_pypower(sparse.csr_matrix, PF_TOL=1e-2)
    assert "stopped after 2 iterations" in solution.detail
    assert "above the tolerance of 1e-08" in solution.detail
    assert pfbench.solve("case9", "pypower", start="flat", max_iterations=2).detail == ""


def test_a_solver_that_tests_the_mismatch_over_the_voltage_gets_the_tolerance_that_it_needs():
    tolerances = []

    @pfbench.black_box("decoupled")
    def decoupled(problem):
        tolerances.append(problem.tolerance)
        assert not problem.kept
        problem.kept["used"] = True
        return runpf(problem.to_ppc(), options_for(problem, PF_ALG=2))

    assert pfbench.solve("case9", decoupled).converged
    assert tolerances == pytest.approx([1e-8, 1e-8 / 1.04], abs=1e-14)


def test_what_a_solver_keeps_lasts_through_the_rounds_of_one_solve():
    found = []

    @pfbench.black_box("keeping")
    def keeping(problem):
        found.append(len(problem.kept))
        problem.kept[len(found)] = True
        return runpf(problem.to_ppc(), options_for(problem))

    for _ in range(2):
        pfbench.solve("case118", keeping, q_limits=True)
    assert found == [0, 1, 0, 1]


def by_own_rounds(change=lambda ppc: None, **rule):
    """A solver that enforces the limits in its case, after `change` has edited that."""
    calls = []

    @pfbench.black_box("own", enforces_q_limits=True)
    def own(problem):
        calls.append(problem.q_limits)
        ppc = problem.to_ppc()
        at = ppc["gen"][:, 0].astype(int) - 1
        for net, limit in zip(problem.q_range, ppc["gen"][:, [4, 3]].T, strict=True):
            assert (100 * net[at] + ppc["bus"][at, 3]).clip(-1e9, 1e9) == pytest.approx(limit)
        change(ppc)
        return pfbench.solve(ppc, q_limits=rule or True, tol=problem.tolerance).voltages

    return own, calls


@pytest.mark.parametrize(
    ("case", "rule"),
    [
        ("case118", False),
        ("case118", True),
        ("case118", {"release": True}),
        ("case_ieee30", {"slack": "free"}),
        ("case_ieee30", True),  # the slack hands over
        ("case300", True),
    ],
)
def test_a_solver_that_enforces_q_limits_is_called_once_and_judged_by_its_voltages(case, rule):
    own, calls = by_own_rounds(**{"release": True} if rule == {"release": True} else {})
    ours, theirs = (pfbench.solve(case, method, q_limits=rule) for method in ("nr", own))
    assert (theirs.status, theirs.detail, calls) == ("converged", "", [bool(rule)])
    assert theirs.voltages == pytest.approx(ours.voltages, abs=1e-7)
    assert theirs.loss_mw == pytest.approx(ours.loss_mw)
    assert theirs.notes == ours.notes
    for mine, usual in zip(theirs.generators, ours.generators, strict=True):
        assert mine == pytest.approx(usual, abs=1e-4)


def edited(rows, columns, values):
    def change(ppc):
        ppc["gen"][rows, columns] = values(ppc["gen"][rows])

    return change


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (edited(slice(None), slice(3, 5), lambda gen: [1e4, -1e4]), "wrong_solution", "beyond a Q"),
        (edited(slice(None), 4, lambda gen: gen[:, 4] - 1), "max_iterations", "nor at a Q limit"),
        (edited(3, 4, lambda gen: gen[3]), "wrong_solution", "bus 8 at a Q limit"),
        (edited(3, 5, lambda gen: gen[5] + 0.001), "max_iterations", "bus 8 is neither"),
    ],
    ids=["ignores them", "exceeds them", "holds a bus needlessly", "misses a set-point"],
)
def test_a_solver_that_does_not_keep_to_q_limits_is_caught(change, status, words):
    ppc = plain_ppc("case118")
    ppc["gen"][3, 3] = 80
    solution = pfbench.solve(ppc, by_own_rounds(change)[0], q_limits=True)
    assert solution.status == status
    assert words in solution.detail


def test_under_further_terms_and_in_a_chain_pfbench_makes_the_rounds_of_q_limits():
    own, calls = by_own_rounds()
    rule = {"slack": "free"}
    assert pfbench.solve(with_terms(), own, q_limits=rule).converged
    assert pfbench.solve("case118", "chain", then=own, q_limits=rule).converged
    assert len(calls) > 3
    assert not any(calls)
