"""The test of a solution and the searches, as a plug-in uses them."""

import numpy as np
import pytest
from conftest import network_of, scaled

import pfbench
from pfbench.equations.continuation import run_to_end
from pfbench.equations.polar import PolarEquations
from pfbench.equations.reporting import Report
from pfbench.judge.problem import Problem
from pfbench.searches.anchored_limits import anchored_state
from pfbench.spec.planting import Planting


@pfbench.method("careful", coordinates=("polar", "rectangular"), checks_answer=True)
def careful(eq, x):
    for _ in range(20):
        x = x + eq.newton_step(x)
        if eq.largest_mismatch(x) <= eq.tolerance:
            eq.accepted = pfbench.looks_operating(eq, x)
        yield x
    yield from pfbench.raise_the_load(eq, x)


def test_a_plugin_can_refuse_a_low_solution_and_go_on_to_the_right_one():
    light = scaled("case11_ill", 0.9)
    assert pfbench.solve(light, start="flat").status == "wrong_solution"
    assert pfbench.solve(light, careful, start="flat").status == "converged"
    assert pfbench.solve("case11_ill", careful).findings["served"] == pytest.approx(0.998, abs=2e-4)


def test_an_unsolved_point_does_not_look_operating_and_other_factors_are_refused():
    def asks(eq, x):
        assert not pfbench.looks_operating(eq, list(x))
        yield pfbench.looks_operating(eq, x, eq.jacobian(x))

    solution = pfbench.solve("case30", pfbench.method("asks")(asks), start="flat")
    assert "looks_operating takes the factors that `eq.factorize` returns" in solution.detail


def test_they_need_polar_coordinates():
    solution = pfbench.solve("case9", careful, coordinates="rectangular")
    assert solution.status == "not_applicable"
    assert solution.detail == "pfbench.looks_operating needs polar coordinates"


@pytest.mark.parametrize("strict", [False, True])
@pytest.mark.parametrize("name", ["case14", "case57", "case300", "case1888rte"])
def test_no_other_solution_that_newton_reaches_looks_operating(name, strict):
    problem, grid, random = (
        Problem(network_of(name)),
        pfbench.prepare(name),
        np.random.default_rng(0),
    )
    right, verdicts = problem.reference(), set()
    for bus in [None, *random.permutation(np.flatnonzero(problem.network.types == 1))[:9]]:
        start = right * np.where(np.arange(len(right)) == bus, 0.1, 1)
        v = grid.solve(start=start, judge=False, max_iterations=30).voltages
        eq = PolarEquations(problem.network, v, problem.workspace, Report(1e-7))
        if eq.largest_mismatch(eq.start) < 1e-7:
            verdicts.add(is_right := bool(abs(v - right).max() < 1e-5))
            assert pfbench.looks_operating(eq, eq.start, strict=strict) is is_right
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", ["case39", "case118", "case_ACTIVSg500"])
def test_the_slide_reaches_a_planted_state_with_narrow_ranges(name):
    base = Problem(network_of(name))
    for seed in range(3):
        recipe = Planting(redispatch=0.2, q_limits={"held": 0.6, "narrow": True})
        planted = recipe.applied_to(base.network, base.reference(), seed)
        problem = base.with_planted(planted)
        slide = anchored_state(problem.network, problem.reference(), problem.workspace, 0.07, 3)
        state = run_to_end(slide)
        assert state.at_limit.tolist() == planted.at_limit.tolist()
        np.testing.assert_allclose(state.start, planted.v, atol=1e-6)
