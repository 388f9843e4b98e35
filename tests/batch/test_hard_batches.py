"""Batches with open branches, and with scenarios that have no solution."""

import numpy as np
import pytest
from conftest import QUIET, cli, needs_tool, network_of, plain_ppc, small_case
from hypothesis import given, settings
from hypothesis import strategies as st
from pypower.api import ppoption, runpf

import pfbench
from pfbench.batch import chunks, side_by_side
from pfbench.contingency.first_step import equivalents
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.outages import with_outage
from pfbench.grid.scaling import LoadNoise, with_injections
from pfbench.grid.scenarios import ScenarioDraws, openable_branches
from pfbench.judge.scenarios import ScenarioJudge


def without(ppc, branch):
    changed = ppc | {"branch": ppc["branch"].copy(), "bus": ppc["bus"].copy()}
    if branch:
        changed["branch"][branch - 1, 10] = 0
    return changed


@pytest.mark.parametrize("case", ["case14", "case118", "case89pegase"])
def test_each_outage_is_pypowers_answer_without_that_branch(case):
    ppc, grid, random = plain_ppc(case), pfbench.prepare(case), np.random.default_rng(0)
    shifters = np.flatnonzero(ppc["branch"][:, 9]) + 1
    outages = [0, *shifters, *random.integers(1, len(ppc["branch"]) + 1, 12), 7, 7]
    levels = random.uniform(0.95, 1.05, len(outages))
    loads = ppc["bus"][:, 2:4] @ [1, 1j] / ppc["baseMVA"]
    many = grid.solve_many(grid.injections + np.outer(1 - levels, loads), outages=outages)
    assert many.converged.sum() >= 10
    for row in np.flatnonzero(many.converged):
        changed = without(ppc, outages[row])
        changed["bus"][:, 2:4] *= levels[row]
        bus = runpf(changed, ppoption(PF_TOL=1e-10, **QUIET))[0]["bus"]
        expected = bus[:, 7] * np.exp(1j * np.deg2rad(bus[:, 8]))
        np.testing.assert_allclose(many.voltages[row], expected, atol=1e-7)


@settings(max_examples=25)
@given(st.integers(0, 2**31), st.integers(2, 9))
def test_outages_end_as_single_solves_do_on_random_networks(seed, size):
    rng = np.random.default_rng(seed)
    buses = [(3 if k == 0 else rng.integers(1, 3), *rng.uniform(0, 60, 2)) for k in range(size + 1)]
    ends = [(k + 1, rng.integers(1, k + 1)) for k in range(1, size + 1)]
    ends += [rng.choice(size + 1, 2, replace=False) + 1 for _ in range(size)]
    case = small_case(buses, [(*e, *rng.uniform(0.01, 0.3, 2)) for e in ends])
    ppc, grid = pfbench.load_case(case).to_ppc(), pfbench.prepare(case)
    outages = range(len(ends) + 1)
    many = grid.solve_many(grid.injections, outages=outages, max_iterations=12, judge=True)
    for row in outages:
        if many.failures.get(row, [""])[0] != "islanding":
            one = pfbench.solve(without(ppc, row), max_iterations=12)
            assert many.converged[row] == one.converged
            assert many.iterations[row] == one.iterations or not one.converged


def test_a_row_that_splits_the_grid_fails_and_an_open_branch_changes_nothing():
    grid = pfbench.prepare(without(plain_ppc("case14"), 3))
    many = grid.solve_many(grid.injections, outages=[14, 3, 0, 6], judge=True)
    assert many.failures == {
        0: ("islanding", "opening branch 14 splits the grid"),
        3: ("islanding", "opening branch 6 splits the grid"),
    }
    assert np.isnan(many.voltages[[0, 3]]).all()
    assert np.array_equal(many.voltages[1], many.voltages[2])


@pytest.mark.parametrize(
    ("outages", "words"),
    [
        ([1, 10], "outages, row 1: expected a branch's row .* from 1 to 9, or 0 for none, not 10"),
        ([-1, 0], "not -1"),
        ([1.5, 0], "not 1.5"),
        ([np.nan, 0], "not nan"),
        ([1], "a number for each of the 2 scenarios, got 1"),
        ([[1, 2], [3, 4]], "one number for each scenario"),
        ([True, False], "one number for each scenario"),
        (3, "one number for each scenario"),
    ],
)
def test_bad_outages_are_named(outages, words):
    grid = pfbench.prepare("case9")
    with pytest.raises(pfbench.InputError, match=words):
        grid.solve_many([grid.injections] * 2, outages=outages)


@pytest.mark.parametrize("outages", [None, np.arange(200) % 12])
def test_failing_rows_stay_in_the_lanes_and_change_no_other_row(monkeypatch, outages):
    grid, random = pfbench.prepare("case30"), np.random.default_rng(2)
    rows = grid.injections * random.normal(1, 0.2, (200, 30))
    clean, failing = grid.solve_many(rows, outages=outages), random.random(200) < 0.2
    rows[failing] *= 9
    monkeypatch.setattr(side_by_side, "solve_network", None)
    monkeypatch.setattr(chunks, "_CHUNK_VALUES", 500)
    for threads in 1, 3:
        mixed = grid.solve_many(rows, outages=outages, max_iterations=30, threads=threads)
        assert np.array_equal(mixed.converged, clean.converged & ~failing)
        assert np.array_equal(mixed.voltages[~failing], clean.voltages[~failing], equal_nan=True)
        assert np.array_equal(mixed.iterations[~failing], clean.iterations[~failing])


@pytest.mark.parametrize("case", ["case14", "case89pegase"])
def test_equivalent_injections_give_the_first_newton_step_after_an_outage(case):
    network, v = network_of(case), pfbench.solve(case, tol=1e-11).voltages
    at_ends = equivalents(network, v, workspace := Workspace(network)).injections
    for branch in openable_branches(network):
        injections = network.injection
        injections[[network.branches.start[branch], network.branches.end[branch]]] += at_ends[
            branch
        ]
        changed = with_outage(network, branch), with_injections(network, injections)
        expected, step = (
            (eq := PolarEquations(each, v, workspace)).newton_step(eq.start) for each in changed
        )
        np.testing.assert_allclose(step, expected, atol=1e-7)


def test_draws_keep_the_total_generation_and_do_not_depend_on_the_chunks():
    network = network_of("case118")
    draws = ScenarioDraws(network, LoadNoise(network, 0, 5, 300), "loads", 5, 0.2, 0.5)
    (whole,), parts = draws.chunks(300), list(draws.chunks(7))
    assert np.array_equal(whole.injections, np.vstack([part.injections for part in parts]))
    assert np.array_equal(whole.outages, np.concatenate([part.outages for part in parts]))
    np.testing.assert_allclose(whole.injections.sum(axis=1), network.injection.sum())
    assert whole.injections.real.std(axis=0).max() > 0.5
    assert 110 < np.sum(whole.outages >= 0) < 190
    assert set(whole.outages) <= {-1, *openable_branches(network)}


@needs_tool("lightsim2grid")
def test_a_spec_times_outages_and_unsolvable_scenarios(write, run_spec):
    write("day.csv", "all\n1\n9\n1.1")
    frame = run_spec(
        "cases: case14\nmethods: [nr, nr_compiled, lightsim2grid]\nmax_iterations: 30\nrepeats: 1\n"
        "parts:\n"
        "  - {name: each, scenarios: {outages: each}}\n"
        "  - {name: dc, starts: dc, scenarios: {count: 9, dispatch: 0.1, outages: 0.5}}\n"
        "  - {name: kept, scenarios: {file: day.csv, unsolvable: keep}}\n"
    ).to_frame()
    assert set(frame.status) == {"converged"}
    solved = frame.groupby("part").scenarios_solved.unique().map(list).to_dict()
    assert solved == {"each": [19], "dc": [9], "kept": [2]}
    kept = frame[frame.part == "kept"].set_index("method")
    assert kept.detail["nr"] == "of 3 scenarios, 1 kept, for which no operating solution was found"
    assert kept.iterations["nr_compiled"] > 10


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{outages: each, count: 3}", "takes no `count`"),
        ("{outages: 7, count: 3}", "the share of scenarios"),
        ("{count: 3}", "write it as"),
    ],
)
def test_bad_scenarios_are_refused(write, entry, words):
    result = cli("run", write("a.yaml", f"cases: case9\nmethods: nr\nscenarios: {entry}"))
    assert result.exit_code == 2
    assert words in result.stderr


def test_rows_far_from_the_case_are_judged_from_each_other_as_they_are_alone(monkeypatch):
    grid, rng, shown = pfbench.prepare("case14"), np.random.default_rng(0), []
    rows = grid.injections * rng.uniform(3.6, 4.04, (60, 1))
    upper = grid.solve(injections=4.04 * grid.injections).voltages
    starts = np.tile(grid.solve().voltages, (60, 1))
    starts[::2] = upper * (upper / starts[0]) ** 0.4  # beyond the nose
    beside = ScenarioJudge.beside

    def noting(*arguments):
        shown.append(beside(*arguments))
        return shown[-1]

    monkeypatch.setattr(ScenarioJudge, "beside", noting)
    many = grid.solve_many(rows, start=starts)
    alone = [grid.solve(injections=s, start=v).status for s, v in zip(rows, starts, strict=True)]
    assert many.converged.tolist() == [status == "converged" for status in alone]
    assert (alone.count("wrong_solution") > 10, np.concatenate(shown).sum() > 10) == (True, True)


def test_a_generation_that_is_not_finite_is_refused():
    grid = pfbench.prepare("case9")
    generation = np.zeros((2, 9), complex)
    generation[1, 2] = np.nan
    with pytest.raises(pfbench.InputError, match=r"generation: row 1 has .*nan.* at bus 3"):
        grid.solve_many([grid.injections] * 2, generation=generation, q_limits=True)
