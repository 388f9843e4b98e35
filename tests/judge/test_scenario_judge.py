"""The judge of batches, against the judge of single answers."""

from collections import Counter
from dataclasses import replace

import hard_batches
import numpy as np
import oracle
import pytest
import small_networks
from conftest import INPUTS, plain_ppc

import pfbench
from pfbench.grid.scenarios import ScenarioRows
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge


def statuses_agree(case, rows, starts, tol):
    grid = pfbench.prepare(case)
    many = grid.solve_many(rows, start=starts, tol=tol, max_iterations=12, judge=True)
    found = Counter()
    for k, (row, start) in enumerate(zip(rows, starts, strict=True)):
        alone = grid.solve(injections=row, start=start, tol=tol, max_iterations=12, judge=True)
        if alone.loss_mw is not None:
            assert many.failures.get(k, ("converged", "")) == (alone.status, alone.detail)
            found[alone.status] += 1
    return found


@pytest.mark.parametrize("tol", [1e-8, 1e-2])
@pytest.mark.parametrize(("name", "limit"), [("case11_ill", 0.9981), ("case9", 2.6412)])
def test_verdicts_agree_on_both_sides_of_the_nose(name, limit, tol):
    """The starts lie around the operating solution at a high load, some on the lower branch."""
    rng, grid = np.random.default_rng(0), pfbench.prepare(name)
    high, nose = (grid.solve("robust", injections=k * limit * grid.injections) for k in (0.9, 1))
    levels = limit * (1 - np.append(np.logspace(-4, -1, 40), [-1e-4, -1e-3, -0.1]))
    starts = nose.voltages * (nose.voltages / high.voltages) ** rng.uniform(-1, 1, (len(levels), 1))
    found = statuses_agree(name, rng.permutation(levels)[:, None] * grid.injections, starts, tol)
    assert min(found["converged"], found["wrong_solution"]) > 5


@pytest.mark.parametrize("kind", small_networks.KINDS)
def test_verdicts_agree_on_awkward_networks(kind):
    found = Counter()
    for seed in range(3):
        rng = np.random.default_rng([3, seed])
        injections = pfbench.prepare(ppc := kind(rng)).injections
        rows = injections * rng.normal(1, np.logspace(-4, 0, 12)[:, None], (12, len(injections)))
        found += statuses_agree(ppc, rows, np.exp(rng.normal(0, 0.3, rows.shape)) + 0j, 1e-9)
    assert found["converged"]


@pytest.mark.parametrize("case", ["case118", INPUTS / "weak_tie.m"])
def test_nearby_scenarios_need_no_search_of_their_own(case, monkeypatch):
    problem = Problem.of(pfbench.load_case(case))
    rows = problem.network.injection * np.linspace(0.9995, 1.0005, 20)[:, None]
    expected = [problem.with_injections(row).reference() for row in rows]
    monkeypatch.delattr(Problem, "with_injections")
    np.testing.assert_allclose(
        ScenarioJudge(problem).references(ScenarioRows(rows)), expected, atol=1e-8
    )


@pytest.mark.parametrize("tol", [1e-8, 1e-2])
@pytest.mark.parametrize("kind", ["as it is", "near the limit", "capacitors", "outages"])
def test_the_short_way_passes_no_answer_that_its_reference_refuses(kind, tol):
    found, rng = Counter(), np.random.default_rng(5)
    for name in "case9", "case14":
        ppc = plain_ppc(name)
        if kind == "capacitors":
            ppc = hard_batches.with_capacitors(ppc, rng)
        ppc = hard_batches.loaded(ppc, 0.9995 if kind == "near the limit" else 0.6)
        found += hard_batches.trial(ppc, rng, 30, tol, outages=kind in ("outages", "capacitors"))
    assert not found[True, False]
    assert found[True, True]
    assert found[False, False]


@pytest.mark.parametrize("spurs", [1, 2])
@pytest.mark.parametrize("share", [0.99, 0.99999])
def test_a_collapse_is_not_hidden_by_larger_moves_elsewhere(share, spurs):
    """With two spurs collapsed, det J has the sign that it should have."""
    rng = np.random.default_rng(6)
    ppc = hard_batches.with_a_spur(plain_ppc("case14"), rng, share, spurs)
    found = hard_batches.trial(ppc, rng, 16, 1e-10, still=spurs)
    assert (found[True, False], found[False, False]) == (0, 8)


def test_verdicts_agree_with_the_oracle():
    rng, found = np.random.default_rng(7), Counter()
    known = oracle.stored(plain_ppc("case9"))
    base, *others = oracle.near_the_limit(known, 1, 1, True, [0.99, 0.9, 0.98, 0.991, 0.9999])
    rows = np.repeat([pfbench.prepare(each.ppc).injections for each in others], 8, axis=0)
    starts = base.v * (base.v / others[0].v) ** rng.uniform(-1, 3, (len(rows), 1))
    many = pfbench.prepare(base.ppc).solve_many(rows, start=starts, max_iterations=20)
    for row in np.flatnonzero(many.mismatch <= 1e-8):
        assert many.converged[row] == oracle.is_operating(others[row // 8], many.voltages[row])
        found[many.converged[row]] += 1
    assert min(found[True], found[False]) > 5


@pytest.mark.parametrize("tol", [1e-8, 1e-3])
@pytest.mark.parametrize("outages", [None, [3, 21, 30, 36, 41, 50, 97, 141, 163]])
def test_ordinary_answers_need_no_references(outages, tol, monkeypatch):
    grid = pfbench.prepare("case118")
    rows = grid.injections * np.random.default_rng(8).normal(1, 0.03, (9, 118))
    monkeypatch.delattr(ScenarioJudge, "references")
    assert grid.solve_many(rows, outages=outages, tol=tol).converged.all()


def test_the_short_way_takes_nothing_on_trust():
    problem = Problem.of(pfbench.load_case("case14"))
    rows = np.tile(1.01 * problem.network.injection, (4, 1))
    answers = np.tile(problem.with_injections(rows[0]).reference(), (4, 1))
    answers[1, 13] *= 1 + 1e-7
    answers[2, 13] = np.nan
    higher = replace(problem.network, v_set=problem.network.v_set + 1e-6)
    answers[3] = Problem(higher).with_injections(rows[0]).reference()
    right = ScenarioJudge(problem).plainly_right(ScenarioRows(rows), answers, 1e-8)
    assert right.tolist() == [True, False, False, False]
