"""The tools' own starts and step rules, against PYPOWER, MATPOWER and pandapower's `runpp`."""

import csv
import shutil
from functools import cache
from typing import get_args

import numpy as np
import pytest
from conftest import DATA, QUIET, needs_tool, plain_ppc, small_case
from pypower.api import ext2int, makeYbus, ppoption, rundcpf, runpf

import pfbench
from pfbench.catalogue.names import built_in_methods, find_method
from pfbench.driver.batch_mode import BatchJob, Chunk, set_up
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import PQ
from pfbench.grid.network import build_network
from pfbench.grid.outages import NO_OUTAGE
from pfbench.grid.starts import with_set_points, with_slack_angles
from pfbench.peers import lightsim_model
from pfbench.peers.octave import Algorithm
from pfbench.peers.rustpower_model import power_grid

LIGHTSIM, PANDAPOWER = needs_tool("lightsim2grid"), needs_tool("pandapower")
P3S_DRIVER, GRID_MODEL = needs_tool("parallel-pandapower-solver"), needs_tool("power-grid-model")
DC_STARTS = [
    pytest.param("lightsim2grid", "dc", marks=LIGHTSIM),
    pytest.param("pandapower", "dc", marks=PANDAPOWER),
    pytest.param("pandapower", "auto", marks=PANDAPOWER),
    pytest.param("p3s", "dc", marks=P3S_DRIVER),
]
RUSTPOWER = needs_tool("rustpower")
ANY_MISMATCH = Limits(1e9, 9)  # so that a tool returns its start


def shifted(degrees=150):
    """case14 with its slack at 20°, and all beyond its three transformers turned by this angle."""
    ppc = plain_ppc("case14")
    ppc["bus"][:, 7:9] = 1, 20
    ppc["branch"][7:10, 9] = degrees
    return ppc


def phasors(solved):
    return solved["bus"][:, 7] * np.exp(1j * np.deg2rad(solved["bus"][:, 8]))


@cache
def shifted_network():
    return build_network(pfbench.load_case(shifted()))


def poor_start(network):
    noise = np.random.default_rng(0).normal(0, 1, len(network))
    return with_set_points(network, with_slack_angles(network, 1 + noise / 3, noise))


def solver_of(name, **options):
    return Solver(find_method(name), "polar", options=options)


@pytest.mark.parametrize(("name", "initializer"), DC_STARTS)
def test_a_dc_start_has_pypowers_angles_in_cold_and_warm_solves_and_batches(name, initializer):
    network, solver = shifted_network(), solver_of(name, initializer=initializer)
    is_at_the_mean = initializer == "auto" or name == "p3s"
    magnitude = shifted()["gen"][:, 5].mean() if is_at_the_mean else 1
    dc = phasors(rundcpf(shifted(), ppoption(**QUIET))[0])
    start, expected = poor_start(network), with_set_points(network, magnitude * dc)
    workspace = Workspace(network)
    for _ in range(3):  # all but the first are warm
        end = solve_network(network, start, solver, ANY_MISMATCH, None, workspace)
        np.testing.assert_allclose(end.voltages, expected, atol=1e-10)
    rows = np.tile(network.injection, (2, 1))
    for series, chunk in [
        (False, Chunk(rows)),
        (True, Chunk(rows)),
        (False, Chunk(rows, starts=np.array([start, network.stored]))),
        (False, Chunk(rows, outages=np.array([NO_OUTAGE, 3]))),
    ]:
        answer = set_up(BatchJob(network, start, ANY_MISMATCH, series), solver)(chunk)
        np.testing.assert_allclose(answer.voltages[0], expected, atol=1e-10)
        is_noted = chunk.starts is not None and name != "pandapower"  # which has no batch mode
        assert ("one start of its own" in answer.note) == is_noted


@PANDAPOWER
@pytest.mark.parametrize(("scaling", "algorithm"), [("none", "nr"), ("iwamoto", "iwamoto_nr")])
def test_pandapowers_auto_takes_the_path_of_runpp(scaling, algorithm, capsys):
    import pandapower
    from pandapower.converter.pypower import from_ppc

    ppc = plain_ppc("case9")
    ppc["gen"][:, 5] = 1.06, 1.0, 1.1
    net = from_ppc(ppc)
    pandapower.runpp(net, algorithm, numba=False, lightsim2grid=False, tolerance_mva=0.2)
    capsys.readouterr()
    ours = pfbench.solve(ppc, "pandapower", initializer="auto", scaling=scaling, tol=0.2)
    assert not capsys.readouterr().out
    assert ours.iterations == net._ppc["iterations"] == 1
    np.testing.assert_allclose(ours.vm, net.res_bus.vm_pu, rtol=0, atol=1e-10)


@pytest.mark.parametrize(("name", "initializer"), DC_STARTS[:2])
def test_only_the_first_round_of_q_limits_takes_the_tools_start(name, initializer):
    ours = pfbench.solve("case118", start="dc", q_limits=True)
    restarted = pfbench.solve("case118", start="dc", q_limits={"rounds": "restart"})
    theirs = pfbench.solve("case118", name, start="flat", q_limits=True, initializer=initializer)
    assert theirs.iterations == ours.iterations < restarted.iterations
    np.testing.assert_allclose(theirs.voltages, ours.voltages, atol=1e-9)


@pytest.mark.parametrize(
    ("name", "initializer"),
    [
        *DC_STARTS,
        pytest.param("rustpower", "dc", marks=RUSTPOWER),
        pytest.param("open_load_flow", "dc", marks=needs_tool("pypowsybl")),
    ],
)
def test_keep_warm_start_leaves_the_tools_own_start_to_flat_ones(name, initializer):
    network = shifted_network()
    solver = solver_of(name, initializer=initializer, keep_warm_start=True)
    for flat in "flat", "flat-zero":  # from which Newton's method fails
        end = solve_network(network, named_start(network, flat), solver, Limits(1e-8, 9))
        assert end.status.value == "converged"
    warm, roughly = with_set_points(network, 1.01 * end.voltages), Limits(1e-2, 9)
    kept, given, own = (
        solve_network(network, warm, each, roughly).voltages
        for each in (solver, solver_of(name), solver_of(name, initializer=initializer))
    )
    assert np.abs(kept - given).max() < 1e-13 < 1e-9 < np.abs(kept - own).max()
    if solver.has_batch_mode:
        run = set_up(BatchJob(network, warm, ANY_MISMATCH, False), solver)
        np.testing.assert_allclose(run(Chunk(network.injection[None])).voltages[0], warm)


@RUSTPOWER
def test_rustpowers_model_has_pypowers_admittances_also_with_negative_reactances():
    ppc = shifted()
    ppc["branch"][[2, 7], 3] *= -0.5  # a line and a transformer
    ppc["branch"][7:9, [2, 4]] = 0.01, 0.03
    network = build_network(pfbench.load_case(ppc))
    ppc = ext2int(ppc)
    expected = makeYbus(ppc["baseMVA"], ppc["bus"], ppc["branch"])[0]
    assert abs(power_grid(network, network.stored).y_bus - expected).max() < 1e-12


@RUSTPOWER
@PANDAPOWER
def test_rustpowers_model_has_the_dc_start_of_its_own_import():
    import rustpower
    from pandapower.networks import case14

    network = build_network(pfbench.load_case(net := case14()))
    expected = rustpower.PowerGrid.from_pandapower(net).compute_dcpf_v()
    np.testing.assert_allclose(power_grid(network, network.stored).compute_dcpf_v(), expected)


def test_no_adapter_passes_for_a_plugin_and_so_pays_for_building_its_model():
    assert [name for name, method in built_in_methods().items() if method.from_outside] == []


@RUSTPOWER
def test_rustpowers_multiplier_solves_what_its_plain_newton_does_not():
    plain, damped = (
        pfbench.solve("case3012wp", "rustpower", start="flat", scaling=scaling)
        for scaling in ("none", "iwamoto")
    )
    assert (plain.converged, damped.converged) == (False, True)


@LIGHTSIM
def test_the_dc_start_is_inside_lightsim2grids_clock(monkeypatch):
    monkeypatch.setattr(lightsim_model, "timed", lambda call, *given: (call(*given), 0.015))
    network, solver = shifted_network(), solver_of("lightsim2grid", initializer="dc")
    start, limits = poor_start(network), Limits(1e-8, 9)
    assert solve_network(network, start, solver, limits).seconds > 0.015
    run = set_up(BatchJob(network, start, limits, False), solver)
    assert run(Chunk(network.injection[None])).seconds > 0.015


@pytest.mark.parametrize(("name", "initializer"), DC_STARTS)
def test_a_dc_start_declines_a_branch_with_no_reactance(name, initializer):
    case = small_case([(3, 0, 0), (1, 10, 5)], [(1, 2, 0.01, 0.1), (1, 2, 0.01, 0)])
    solution = pfbench.solve(case, name, initializer=initializer)
    assert (solution.status, "0 in branch 2" in solution.detail) == ("not_applicable", True)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        pytest.param("lightsim2grid", {"initializer": "dc"}, marks=LIGHTSIM),
        pytest.param("rustpower", {"initializer": "dc"}, marks=RUSTPOWER),
        pytest.param("rustpower", {"initializer": "dc", "scaling": "iwamoto"}, marks=RUSTPOWER),
        pytest.param("p3s", {"initializer": "dc", "fallback": True}, marks=P3S_DRIVER),
        pytest.param("power_grid_model", {"initializer": "flat"}, marks=GRID_MODEL),
        pytest.param("power_grid_model", {"initializer": "average_source"}, marks=GRID_MODEL),
    ],
)
def test_its_own_start_solves_a_shifted_grid_on_which_a_flat_one_fails(name, options):
    ppc, network = shifted(), shifted_network()
    assert not pfbench.solve(ppc, start="flat").converged
    expected = phasors(runpf(shifted(0), ppoption(PF_TOL=1e-11, **QUIET))[0])
    expected[5:] *= np.exp(-1j * np.deg2rad(150))
    solution = pfbench.solve(ppc, name, start=poor_start(network), **options)
    np.testing.assert_allclose(solution.voltages, expected, atol=1e-7)


@P3S_DRIVER
def test_p3s_falls_back_on_a_flat_start_as_its_source_says_for_case145():
    plain, again = (
        pfbench.solve("case145", "p3s", initializer="dc", fallback=on) for on in (False, True)
    )
    assert not plain.converged
    expected = phasors(runpf(plain_ppc("case145"), ppoption(PF_TOL=1e-10, **QUIET))[0])
    np.testing.assert_allclose(again.voltages, expected, atol=1e-7)


def first_step(name, **options):
    """Return the changes of angle and of magnitude in one iteration, from PQ buses at 0.6 p.u."""
    network = build_network(pfbench.load_case("case9"))
    start = with_set_points(network, np.full(9, 0.6 + 0j))
    v = solve_network(network, start, solver_of(name, **options), Limits(1e-8, 1)).voltages
    return network, start, np.array([np.angle(v / start), np.abs(v) - np.abs(start)])


@LIGHTSIM
@pytest.mark.parametrize("scaling", ["max_voltage_change", "line_search", "iwamoto"])
def test_lightsim2grid_shortens_pypowers_step_by_the_rule_in_its_source(scaling):
    network, start, whole = first_step("pypower")

    def squares(share):
        v = (np.abs(start) + share * whole[1]) * np.exp(1j * share * whole[0])
        left = v * np.conj(network.ybus @ v) - network.injection
        return np.sum(left.real[1:] ** 2) + np.sum(left.imag[network.types == PQ] ** 2)

    shares = {
        "max_voltage_change": ([0.5, 0.1] / np.abs(whole).max(axis=1)).min(),
        "line_search": next(s for s in 0.5 ** np.arange(9) if squares(s) < squares(0)),
        "iwamoto": squares(0) / (squares(0) + squares(1)),
    }
    assert shares[scaling] < 0.9
    step = first_step("lightsim2grid", scaling=scaling)[2]
    np.testing.assert_allclose(step, shares[scaling] * whole, atol=1e-10)


@needs_tool("p3s-cpp")
@pytest.mark.parametrize("options", [{"scaling": "line_search"}, {"line_search": True}])
def test_the_line_search_of_p3s_shortens_pypowers_step(options):
    whole, step = first_step("pypower")[2], first_step("p3s", **options)[2]
    share = np.vdot(whole, step) / np.vdot(whole, whole)
    assert 0 < share < 0.9
    np.testing.assert_allclose(step, share * whole, atol=1e-10)


@pytest.mark.skipif(not shutil.which("octave"), reason="no Octave here")
def test_matpowers_other_newtons_take_the_iterations_of_its_runpf():
    with (DATA / "matpower_methods.csv").open() as file:
        counts = {r["alg"]: r["iterations"] for r in csv.DictReader(file) if r["case"] == "case300"}
    for algorithm, own_name in ("current_polar", "NR-IP"), ("current_cartesian", "NR-IC"):
        solution = pfbench.solve("case300", "matpower", start="flat", algorithm=algorithm)
        assert (solution.status, solution.iterations) == ("converged", int(counts[own_name]))
    steps = set()
    for algorithm in get_args(Algorithm):
        steps.add(first_step("matpower", algorithm=algorithm)[2].round(6).tobytes())
        assert pfbench.solve("case14", "matpower", start="flat", algorithm=algorithm).converged
    assert len(steps) == 6


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        pytest.param(
            "lightsim2grid",
            {"algorithm": "fdxb", "refactor": "chord"},
            "its Newton methods",
            marks=LIGHTSIM,
        ),
        pytest.param(
            "lightsim2grid",
            {"algorithm": "fdxb", "scaling": "iwamoto"},
            "its Newton methods",
            marks=LIGHTSIM,
        ),
        pytest.param(
            "lightsim2grid",
            {"algorithm": "fdbx", "initializer": "uniform"},
            "its Newton methods",
            marks=LIGHTSIM,
        ),
        pytest.param(
            "power_grid_model",
            {"algorithm": "iterative_current"},
            "takes no PV bus",
            marks=GRID_MODEL,
        ),
        ("p3s", {"fallback": True}, "follows only `initializer: dc`"),
    ],
)
def test_settings_that_a_tool_cannot_use_are_not_applicable(name, options, words):
    solution = pfbench.solve("case9", name, **options)
    assert (solution.status, words in solution.detail) == ("not_applicable", True)
