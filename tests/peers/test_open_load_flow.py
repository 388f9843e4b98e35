"""PowSyBl Open Load Flow as a method."""

import logging
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from conftest import INPUTS, needs_tool

import pfbench
from pfbench.catalogue.names import find_method
from pfbench.driver.external import Job, PowerFlow
from pfbench.grid.case import PQ, PV, SLACK
from pfbench.grid.network import build_network
from pfbench.grid.starts import with_set_points

PEER = "open_load_flow"
installed = pytest.mark.skipif(not find_spec("pypowsybl"), reason="no pypowsybl here")


def assert_same_as_newton(case, **settings):
    ours, theirs = (pfbench.solve(case, method, **settings) for method in ("nr", PEER))
    assert (theirs.status, theirs.iterations) == ("converged", ours.iterations), theirs.detail
    np.testing.assert_allclose(theirs.voltages, ours.voltages, atol=1e-9)


def job_of(case, start, max_iterations):
    network = build_network(pfbench.load_case(case))
    slack, pv, pq = (np.flatnonzero(network.types == kind) for kind in (SLACK, PV, PQ))
    problem = PowerFlow(
        **{"ybus": network.ybus, "sbus": network.injection, "slack": slack, "pv": pv, "pq": pq},
        v0=start(network),
        tolerance=1e-8,
        max_iterations=max_iterations,
    )
    return Job(problem, network, {})


@installed
@pytest.mark.parametrize(
    ("case", "settings"),
    [
        ("case118", {"start": "flat"}),  # its slack is at 30°
        ("case300", {"start": "flat", "q_limits": True}),
        ("case89pegase", {"start": "stored"}),
        ("case70da", {"start": "flat"}),  # it has two islands
        ("case33bw", {"start": "flat", "tol": 1e-3}),  # its base is 10 MVA
        (INPUTS / "half_turn.m", {"start": "dc"}),
        (INPUTS / "line_reactor.raw", {"start": "flat"}),
    ],
)
def test_it_takes_our_iterations_to_our_voltages(case, settings):
    assert_same_as_newton(case, **settings)


@installed
def test_it_solves_data_that_it_would_find_implausible():
    ppc = pfbench.load_case("case14").to_ppc()
    bus, gen, branch = ppc["bus"], ppc["gen"], ppc["branch"]
    gen[:, 5] *= 2.1  # set-points beyond its plausible and its realistic range
    gen[2, 9] = 10  # a generator whose P of 0 is below its least, as if it were not started
    bus[5, 1] = PQ  # a generator on a PQ bus
    branch[7, [2, 4, 9]] = -0.01, 0.2, 4  # a phase shifter with negative R and charging
    branch[15, 3] = -0.02
    bus[:, 7] *= 2.1
    assert_same_as_newton(ppc)


@installed
def test_a_tiny_impedance_is_kept():
    ppc = pfbench.load_case("case9").to_ppc()
    ppc["branch"][0, 3] = 5e-9
    ours, theirs = (pfbench.solve(ppc, method, tol=1e-5) for method in ("nr", PEER))
    assert theirs.converged, theirs.detail
    np.testing.assert_allclose(theirs.voltages, ours.voltages, atol=1e-6)


@installed
def test_its_own_start_copes_with_a_branch_that_has_no_reactance():
    ppc = pfbench.load_case("case9").to_ppc()
    ppc["branch"][1, 3] = 0
    assert pfbench.solve(ppc, PEER, initializer="full_voltage").converged


@installed
@pytest.mark.parametrize(("cap", "status"), [(3, "max_iterations"), (4, "converged")])
def test_it_stops_at_our_cap(cap, status):
    solution = pfbench.solve("case9", PEER, start="flat", max_iterations=cap)
    assert (solution.status, solution.iterations) == (status, cap)


@installed
@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "fast_decoupled"},
        {"scaling": "line_search"},
        {"scaling": "max_voltage_change"},
        *({"initializer": name} for name in ("uniform", "dc", "voltage_magnitude", "full_voltage")),
    ],
    ids=str,
)
def test_each_option_changes_the_path_but_not_the_answer(options):
    ours = pfbench.solve("case118", q_limits=True)
    theirs = pfbench.solve("case118", PEER, start="flat", q_limits=True, **options)
    assert theirs.converged, theirs.detail
    np.testing.assert_allclose(theirs.voltages, ours.voltages, atol=1e-7)

    poor = np.where(np.arange(118) % 2, 0.6, 1.3 * np.exp(0.6j))
    plain, chosen = (
        pfbench.solve("case118", PEER, start=poor, max_iterations=2, **given)
        for given in ({}, options)
    )
    assert np.abs(plain.voltages - chosen.voltages).max() > 1e-3


@installed
def test_a_warm_solve_uses_the_cache_and_still_begins_at_our_start(caplog):
    def noisy(network):
        noise = np.random.default_rng(0).normal(0, 0.02, len(network))
        return with_set_points(network, network.stored * (1 + noise))

    job, solve = job_of("case118", noisy, max_iterations=2), find_method(PEER).function
    cold = solve(job)
    with caplog.at_level(logging.INFO, "powsybl"):
        warm = solve(job)
    assert warm.iterations == cold.iterations
    np.testing.assert_allclose(warm.voltages, cold.voltages, atol=1e-11)
    assert "Network cache reused" in caplog.text
    assert "Outer loops: []" in caplog.text


@installed
def test_case3012wp_is_solved_from_flat_only_if_the_generators_also_begin_at_1():
    case = pfbench.load_case("case3012wp")
    for method in "nr", PEER:
        assert not pfbench.solve(case, method, start="flat", max_iterations=10).converged
    own = pfbench.solve(case, PEER, initializer="uniform")
    assert (own.status, own.iterations) == ("converged", 4)

    job = job_of(case, lambda network: np.ones(len(network), complex), max_iterations=2)
    ours = pfbench.solve(case, start=find_method(PEER).function(job).voltages)
    assert (ours.status, ours.iterations) == ("converged", 2)


@installed
@needs_tool("lightsim2grid")
def test_lightsim2grids_uniform_start_takes_the_same_first_step():
    own, other = (
        pfbench.solve("case14", method, initializer="uniform", tol=0.2)
        for method in (PEER, "lightsim2grid")
    )
    assert own.iterations == other.iterations == 1
    np.testing.assert_allclose(other.voltages, own.voltages, atol=1e-10)


@installed
def test_what_it_cannot_do_is_not_applicable():
    two_slacks = pfbench.load_case("case9").to_ppc()
    two_slacks["bus"][1, 1] = SLACK
    for case, settings in (
        (two_slacks, {}),
        ("case9", {"max_iterations": 1}),
        ("case9", {"algorithm": "fast_decoupled", "scaling": "line_search"}),
    ):
        assert pfbench.solve(case, PEER, **settings).status == "not_applicable"


def test_without_pypowsybl_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    solution = pfbench.solve("case9", PEER)
    assert solution.status == "not_applicable"
    assert "pip install pypowsybl" in solution.detail
