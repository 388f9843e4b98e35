"""Other tools as methods, and as linear solvers."""

import re
import shutil
import sys
import tomllib
from importlib.util import find_spec

import numpy as np
import pytest
from conftest import (
    INPUTS,
    QUIET,
    ROOT,
    needs_grid_model,
    needs_tool,
    network_of,
    plain_ppc,
    small_case,
)
from pypower.api import ppoption, runpf

import pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.q_limits import held_at
from pfbench.driver.settings import Limits, Solver
from pfbench.driver.solve import solve_network
from pfbench.equations.workspace import Workspace
from pfbench.peers import optional


def needs(name, present):
    return pytest.param(name, marks=pytest.mark.skipif(not present, reason=f"no {name} here"))


IN_PYTHON = "lightsim2grid", "pandapower", "pypower", "p3s", "rustpower"
PEERS = [needs(name, find_spec(name)) for name in IN_PYTHON]
PEERS.append(needs("matpower", shutil.which("octave")))


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_takes_our_iterations_to_our_voltages(peer):
    for name, options in ("case300", {"q_limits": True}), ("case1354pegase", {}), ("case33bw", {}):
        ours, theirs = (pfbench.solve(name, m, start="flat", **options) for m in ("nr", peer))
        assert (theirs.status, theirs.iterations) == ("converged", ours.iterations), theirs.detail
        assert theirs.factorizations == (ours.iterations if peer == "lightsim2grid" else None)
        np.testing.assert_allclose(theirs.vm, ours.vm, atol=1e-8)
        np.testing.assert_allclose(theirs.va_deg, ours.va_deg, atol=1e-7)


@pytest.mark.parametrize(
    ("hidden", "options"),
    [("lightsim2grid.algorithm", {"method": "lightsim2grid"}), ("nbklu", {"linear_solver": "klu"})],
)
def test_a_missing_tool_is_a_skipped_cell_that_says_how_to_get_it(monkeypatch, hidden, options):
    monkeypatch.setitem(sys.modules, hidden, None)
    solution = pfbench.solve("case9", start="flat", **options)
    assert (solution.status, "pip install" in solution.detail) == ("not_applicable", True)


@pytest.mark.skipif(not find_spec("nbklu"), reason="no KLU here")
@pytest.mark.parametrize("method", ["nr", "lm", "scheme2", "fdxb"])
def test_klu_gives_the_same_iterations(method):
    block, klu = (
        pfbench.solve("case118", method, q_limits=True, linear_solver=s) for s in ("block", "klu")
    )
    assert (klu.status, klu.iterations) == ("converged", block.iterations)


@pytest.mark.skipif(not find_spec("lightsim2grid"), reason="no lightsim2grid here")
def test_warm_solves_and_memory_are_measured(run_spec):
    frame = run_spec(
        "cases: case2869pegase\nmethods: [nr, lightsim2grid]\nmeasure: [warm, memory]\n"
        "rx_scalings: {r: 1.1}\nq_limits: [false, true]\nrepeats: 2"
    ).to_frame()
    assert list(frame.status) == ["converged"] * 4, list(frame.detail)
    assert list(frame.warm_samples.map(len)) == [2] * 4
    assert sys.platform != "linux" or frame.peak_mb.notna().all()


@needs_grid_model
def test_power_grid_model_agrees_with_newton():
    for case in "case33bw", "case18", "case70da", "case1197", INPUTS / "half_turn.m":
        ours, theirs = (pfbench.solve(case, m, start="dc") for m in ("nr", "power_grid_model"))
        assert theirs.converged, theirs.detail
        np.testing.assert_allclose(theirs.vm, ours.vm, atol=1e-6)


@needs_tool("power-grid-model")
def test_power_grid_model_holds_pv_buses_as_pypower_does():
    for case in "case14", "case118", "case300":
        bus = runpf(plain_ppc(case), ppoption(PF_TOL=1e-10, **QUIET))[0]["bus"]
        theirs = pfbench.solve(case, "power_grid_model", initializer="flat")
        assert theirs.converged, theirs.detail
        np.testing.assert_allclose([theirs.vm, theirs.va_deg], bus[:, 7:9].T, atol=1e-7)
    ours, theirs = (
        pfbench.solve("case118", m, q_limits=True) for m in ("pypower", "power_grid_model")
    )
    assert np.abs(ours.vm - pfbench.solve("case118").vm).max() > 1e-3
    np.testing.assert_allclose(theirs.voltages, ours.voltages, atol=1e-8)


def test_the_floors_are_those_that_pip_is_given():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = [line for extra in project["optional-dependencies"].values() for line in extra]
    for name, floor in optional.FLOORS.items():
        assert f"{name}>={floor.version}" in {line.partition(",")[0] for line in lines}


def test_a_tool_that_is_too_old_says_which_release_to_get(monkeypatch):
    monkeypatch.setattr(optional.metadata, "version", lambda name: "1.13.99")
    monkeypatch.setattr(optional, "shortfall", optional.shortfall.__wrapped__)  # not the cache
    solution = pfbench.solve("case9", "power_grid_model")
    assert solution.status == "not_applicable"
    assert '1.13.99 is too old; install it with `pip install "power-grid-model>=' in solution.detail


@needs_tool("lightsim2grid")
def test_rounds_that_hold_a_bus_at_opposite_limits_do_not_share_a_model():
    network, solver = network_of("case14"), Solver(find_method("lightsim2grid"), "polar")
    workspace = Workspace(network)
    for side in 1, 1, -1:
        held = held_at(network, side * (np.arange(14) == 1))
        end = solve_network(held, network.stored, solver, Limits(1e-8, 9), None, workspace)
        assert end.status == "converged"


@pytest.mark.parametrize(
    ("method", "options", "branch", "words"),
    [
        ("power_grid_model", {}, (2, 2, 0.01, 0.1), "branch 2 joins a bus to itself|install it"),
        ("open_load_flow", {}, (2, 2, 0.01, 0.1), "branch 2 joins a bus to itself|not installed"),
        ("lightsim2grid", {"algorithm": "fdxb"}, (1, 2, 0.01, 0), "0 in branch 2|not installed"),
    ],
)
def test_a_network_that_a_tool_cannot_take_is_no_failure(method, options, branch, words):
    case = small_case([(3, 0, 0), (1, 10, 5)], [(1, 2, 0.01, 0.1), branch])
    solution = pfbench.solve(case, method, **options)
    assert solution.status == "not_applicable"
    assert re.search(words, solution.detail)
