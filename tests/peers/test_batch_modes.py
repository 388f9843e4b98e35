"""The peers' faster settings, and their batch modes on outages and on rows with no solution."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from conftest import needs_grid_model, needs_tool

import pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.batch_mode import BatchJob, Chunk, set_up
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.balance import largest_mismatch
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import build_network
from pfbench.grid.outages import NO_OUTAGE, splits_the_grid
from pfbench.grid.scaling import with_injections
from pfbench.grid.starts import with_set_points
from pfbench.peers import p3s
from pfbench.peers.optional import shortfall

LIMITS = Limits(1e-8, 500)  # a fast-decoupled solver keeps the matrices of the intact network


def mode(name, **options):
    marks = needs_tool("p3s-cpp" if name == "p3s" else name.replace("_", "-"))
    if name == "power_grid_model" and "initializer" not in options:
        marks = needs_grid_model  # any release runs on a feeder
    return pytest.param(
        name, options, marks=marks, id="-".join(map(str, [name, *options.values()]))
    )


LIGHTSIM = [
    mode("lightsim2grid"),
    mode("lightsim2grid", refactor="chord"),
    mode("lightsim2grid", algorithm="static_pivots", refactor=3, ordering="min_fill"),
    mode("lightsim2grid", algorithm="fdxb"),
    mode("lightsim2grid", algorithm="fdbx", start_from_base=True),
]
GRID_MODEL = [mode("power_grid_model"), mode("power_grid_model", algorithm="iterative_current")]
every_mode = pytest.mark.parametrize(("name", "options"), [*LIGHTSIM, mode("p3s"), *GRID_MODEL])
needs_lightsim = needs_tool("lightsim2grid")


@cache
def meshed(pv_buses=True, end_shunts=False):
    """A network with taps, phase shifters, parallel branches and a branch out of service."""
    ppc = pfbench.load_case("case14").to_ppc()
    ppc["bus"][:, 2:4] *= 0.4
    branch = ppc["branch"] = ppc["branch"][[4, *range(20), 0, 7]]
    branch[0, 10], branch[3, 9], branch[9, 9], branch[-1, 8] = 0, 2.0, -3.0, 1.02
    if not pv_buses:
        ppc["bus"][1:, 1], ppc["gen"] = 1, ppc["gen"][:1]
    case = pfbench.load_case(ppc)
    if end_shunts:
        shunts = np.outer(np.arange(len(branch)) % 3, [0.002 + 0.01j, -0.004j])
        case = replace(case, branches=replace(case.branches, end_shunts=shunts))
    return build_network(case)


def takes_pv_buses(name, options):
    if name == "power_grid_model" and shortfall("power-grid-model"):
        return False
    return options.get("algorithm") != "iterative_current"


def flat(network):
    return with_set_points(network, np.ones(len(network), complex))


def batch_mode(name, options, network, consecutive=False, limits=LIMITS):
    job = BatchJob(network, flat(network), limits, consecutive)
    return set_up(job, Solver(find_method(name), "polar", options=options))


def scaled(network, factors):
    return network.generation - np.outer(factors, network.load)


def expected(network, injections, outage=NO_OUTAGE):
    """Solve a case in which the branch has the status 0, and the loads give these injections."""
    case, load = network.case, (network.generation - injections) * network.case.base_mva
    status = case.branches.status.copy()
    if outage != NO_OUTAGE:
        status[network.branches.rows[outage]] = 0
    buses = replace(case.buses, pd=load.real, qd=load.imag)
    case = replace(case, buses=buses, branches=replace(case.branches, status=status))
    solution = pfbench.solve(case, start="flat", tol=1e-11)
    assert solution.converged
    return solution.vm * np.exp(1j * np.deg2rad(solution.va_deg))


@cache
def outage_study(pv_buses, end_shunts, varied):
    network = meshed(pv_buses, end_shunts)
    outages = np.flatnonzero(~splits_the_grid(network))[::-1]
    outages = np.concatenate([outages[:3], [NO_OUTAGE], outages, [NO_OUTAGE]])
    factors = np.linspace(0.8, 1.1, len(outages)) if varied else np.ones(len(outages))
    injections = scaled(network, factors)
    answers = [expected(network, *row) for row in zip(injections, outages, strict=True)]
    return network, Chunk(injections, outages=outages), np.array(answers)


@every_mode
@pytest.mark.parametrize("end_shunts", [False, True])
def test_each_row_has_its_own_open_branch(name, options, end_shunts, monkeypatch):
    monkeypatch.setattr(p3s, "_MOST_ADMITTANCES", 400)
    run = batch_mode(name, options, meshed(takes_pv_buses(name, options), end_shunts))
    for varied in False, True, False:
        network, chunk, answers = outage_study(takes_pv_buses(name, options), end_shunts, varied)
        np.testing.assert_allclose(run(chunk).voltages, answers, atol=1e-7)
        backwards = Chunk(chunk.injections[::-1], outages=chunk.outages[::-1])
        np.testing.assert_allclose(run(backwards).voltages, answers[::-1], atol=1e-7)
        intact = run(Chunk(chunk.injections[:1])).voltages[0]
        np.testing.assert_allclose(intact, expected(network, chunk.injections[0]), atol=1e-7)


@every_mode
@pytest.mark.parametrize("varied", [False, True])
def test_rows_with_outages_use_their_own_starts(name, options, varied):
    network, chunk, answers = outage_study(takes_pv_buses(name, options), False, varied)
    answer = batch_mode(name, options, network)(chunk._replace(starts=answers))
    np.testing.assert_allclose(answer.voltages, answers, atol=1e-7)
    assert answer.iterations is None if name == "power_grid_model" else not answer.iterations.any()


@every_mode
@pytest.mark.parametrize("kind", ["sweep", "series", "outages"])
def test_a_row_with_no_solution_fails_alone(name, options, kind):
    network, factors = meshed(takes_pv_buses(name, options)), np.linspace(0.8, 1.2, 90)
    failing = [0, 7, 8, 50, 89]
    factors[failing] = 40
    injections = scaled(network, factors)
    outages = np.resize([NO_OUTAGE, 3], 90) if kind == "outages" else None
    run = batch_mode(name, options, network, consecutive=kind == "series")
    for continues in False, True:
        voltages = run(Chunk(injections, None, continues, outages)).voltages
        assert voltages.shape == injections.shape
        for row in range(0, 90, 2 if kind == "outages" else 1):
            with np.errstate(all="ignore"):
                left = largest_mismatch(with_injections(network, injections[row]), voltages[row])
            assert (left <= LIMITS.tolerance) == (row not in failing), row


@every_mode
def test_rows_are_solved_although_the_networks_own_load_has_no_solution(name, options):
    network = meshed(takes_pv_buses(name, options))
    overloaded, injections = replace(network, load=40 * network.load), scaled(network, [1, 0.9])
    for outages in None, np.array([3, 3]):
        voltages = batch_mode(name, options, overloaded)(
            Chunk(injections, outages=outages)
        ).voltages
        answer = expected(network, injections[1], NO_OUTAGE if outages is None else 3)
        np.testing.assert_allclose(voltages[1], answer, atol=1e-7)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        mode("lightsim2grid", initializer="dc", scaling="max_voltage_change"),
        mode("lightsim2grid", initializer="uniform", algorithm="refactor_retry"),
        mode("power_grid_model", initializer="average_source"),
    ],
)
def test_rows_are_solved_from_a_tools_own_start(name, options):
    network, chunk, answers = outage_study(True, False, True)
    job = BatchJob(network, np.where(network.types == 1, 0, flat(network)), LIMITS, False)
    run = set_up(job, Solver(find_method(name), "polar", options=options))
    np.testing.assert_allclose(run(chunk).voltages, answers, atol=1e-7)


@needs_lightsim
def test_a_step_rule_holds_in_warm_solves_and_in_batches():
    network, options = meshed(), {"scaling": "max_voltage_change"}
    start = with_set_points(network, np.full(len(network), 1.6 + 0j))
    solver = Solver(find_method("lightsim2grid"), "polar", options=options)
    workspace = Workspace(network, "block")
    counts = {
        solve_network(network, start, solver, LIMITS, None, workspace).iterations for _ in range(2)
    }
    for series in False, True:
        run = set_up(BatchJob(network, start, LIMITS, series), solver)
        counts.add(run(Chunk(network.injection[None])).iterations.sum())
    (count,) = counts
    assert count > pfbench.solve(network.case, "pypower", start=start).iterations


@needs_lightsim
def test_a_time_series_resumes_from_its_last_solution():
    network = meshed()

    def iterations(factors):
        run = batch_mode("lightsim2grid", {}, network, True, Limits(1e-8, 5))
        return run(Chunk(scaled(network, factors))).iterations.sum()

    assert iterations([1, 40, *[1] * 70]) == iterations([1]) + 5


@pytest.mark.parametrize(("name", "options"), LIGHTSIM[1:4])
def test_a_setting_holds_in_cold_and_warm_solves_and_in_every_batch_mode(name, options):
    network, method = meshed(), find_method(name)
    newton, cold = (pfbench.solve(network.case, name, start="flat", **o) for o in ({}, options))
    assert cold.converged
    assert cold.iterations > newton.iterations
    if "refactor" in options:
        assert cold.factorizations == (1 if options["refactor"] == "chord" else 2)
    one = network.injection[None]
    for consecutive in False, True:
        run = batch_mode(name, options, network, consecutive)
        assert run(Chunk(one)).iterations.sum() == cold.iterations
    with_outage = Chunk(np.tile(one, (2, 1)), outages=np.array([3, NO_OUTAGE]))
    assert (
        run(with_outage).iterations.sum()
        > batch_mode(name, {}, network)(with_outage).iterations.sum()
    )
    workspace, solver = Workspace(network, "block"), Solver(method, "polar", options=options)
    for _ in range(3):  # all but the first are warm
        end = solve_network(network, flat(network), solver, LIMITS, None, workspace)
        assert (end.status, end.iterations) == ("converged", cold.iterations)


@needs_lightsim
def test_refactorising_at_every_first_iteration_is_newton():
    solution = pfbench.solve("case14", "lightsim2grid", start="flat", refactor=1)
    assert solution.factorizations == solution.iterations


@needs_lightsim
def test_a_start_from_the_base_case_is_used_and_noted():
    network = meshed()
    run = batch_mode("lightsim2grid", {"start_from_base": True}, network)
    answer = run(Chunk(scaled(network, [1, 1])))
    assert (answer.iterations.sum(), "base case" in answer.note) == (0, True)


@pytest.mark.parametrize("case", ["case18", "case33bw", "case70da", "case1197"])
@needs_grid_model
def test_the_iterative_current_method_meets_the_tolerance_on_the_mismatch(case):
    solution = pfbench.solve(case, "power_grid_model", algorithm="iterative_current")
    assert solution.converged, solution.detail
    assert solution.mismatch > pfbench.solve(case, "power_grid_model").mismatch
