"""Under Q limits, `robust` and the judge prefer the valid state nearest the set-points."""

from collections import Counter

import numpy as np
import pytest
from conftest import small_case
from planted_limits import RELEASE, SMALL_GRIDS, finding, planted

import pfbench


def drawn(name, number, narrow=True):
    return planted(np.random.default_rng([0, number]), name, narrow)


@pytest.mark.parametrize("narrow", [False, True])
def test_a_sample_of_planted_states_is_reached(narrow):
    found = Counter()
    for number, name in enumerate(SMALL_GRIDS):
        known = drawn(name, number, narrow)
        found[
            finding(known, pfbench.solve(known.ppc, "robust", start="flat", q_limits=RELEASE))
        ] += 1
    assert found["planted"] + found["nearer"] == len(SMALL_GRIDS)


@pytest.mark.parametrize(
    ("name", "number"),
    [
        pytest.param("case39", 0, id="a far higher state is valid too"),
        pytest.param("case60nordic", 5, id="the far state is under 2 p.u."),
        pytest.param("case59", 6, id="the straight way from no load does not lead there"),
    ],
)
def test_a_planted_state_that_the_rounds_miss(name, number):
    known = drawn(name, number)
    newton = pfbench.solve(known.ppc, start="flat", q_limits=RELEASE, max_iterations=30)
    assert finding(known, newton) == "not solved"
    for rule in RELEASE, {"slack": "free"}:
        solution = pfbench.solve(known.ppc, "robust", start="flat", q_limits=rule)
        assert solution.converged
        assert abs(solution.vm - 1).max() < 0.25
        assert rule is not RELEASE or finding(known, solution) == "planted"


@pytest.mark.parametrize("method", ["nr", "robust"])
@pytest.mark.parametrize("rule", [True, RELEASE])
def test_a_generator_that_must_raise_its_bus_absurdly_is_no_solution(method, rule):
    ppc = small_case([(3, 0, 0), (2, 0, 0)], [(1, 2, 0, 0.1)])
    ppc["gen"][1][3:5] = 1300, 1190  # V·(V − 1) = X·Q, so V = 1.7
    solution = pfbench.solve(ppc, method, q_limits=rule)
    assert not solution.converged
    assert method == "robust" or "bus 2 at 1.70 p.u., where no grid could run" in solution.detail
    ppc["gen"][1][4] = 240  # V = 1.2
    assert pfbench.solve(ppc, method, q_limits=rule).vm[1] == pytest.approx(1.2)


def test_an_absurd_voltage_is_no_solution_without_limits_either():
    ppc = small_case([(3, 0, 0), (1, 0, 0)], [(1, 2, 0, 0.1)])
    ppc["bus"][1][5] = 600  # V = 1 / (1 − X·B)
    solution = pfbench.solve(ppc, "robust")
    assert solution.status == "wrong_solution"
    assert "bus 2 at 2.50 p.u., where no grid could run; no other was found" in solution.detail
    ppc["bus"][1][5] = 450  # 1.82 p.u., from which a little more Q leads beyond 2
    grid = pfbench.prepare(ppc)
    many = grid.solve_many([[0, 0], [0, 3j]], start=[1, 2])
    assert (list(many.converged), many.failures[1][0]) == ([True, False], "wrong_solution")


def test_the_note_on_a_stored_state_does_not_ask_for_the_flags_that_were_given():
    ppc, v = drawn("case59", 2)
    ppc["bus"][:, 7], ppc["bus"][:, 8] = abs(v), np.angle(v, deg=True)
    (note,) = pfbench.solve(ppc, "robust", start="flat", q_limits=RELEASE).notes
    assert "more than one state respects the Q limits" in note
    assert "--" not in note


def test_a_collapse_with_a_generator_stuck_at_its_lower_limit_is_no_solution():
    """Without limits the two generators fight. MATPOWER's rule then holds both at once."""
    ppc = small_case([(3, 0, 0), (2, 0, 0), (2, 60, 40)], [(1, 2, 0, 0.3), (2, 3, 0, 0.01)])
    ppc["gen"][1][3:6], ppc["gen"][2][3:6] = (200, -25, 1.0), (0, -10, 1.05)
    newton = pfbench.solve(ppc, q_limits=True)
    assert (newton.status, newton.vm[1] < 0.75) == ("wrong_solution", True)
    assert "`release` frees it" in newton.detail
    robust = pfbench.solve(ppc, "robust", q_limits=True)
    assert (robust.status, robust.vm[1]) == ("converged", pytest.approx(1))


def test_a_state_just_beyond_the_end_of_a_walk_is_found():
    rng = np.random.default_rng([4242, 164, False])
    known = planted(rng, str(rng.choice(SMALL_GRIDS)), False)
    found = pfbench.solve(known.ppc, "robust", start="flat", q_limits=RELEASE, max_iterations=100)
    assert finding(known, found) == "planted"


def test_a_plain_overload_is_not_followed_from_no_load_for_every_choice_of_bus_types():
    ppc = pfbench.load_case("case30").to_ppc()
    ppc["bus"][:, 2:4] *= 3
    ended = pfbench.prepare(ppc).solve("robust", start="flat", q_limits=True, judge=False)
    assert (ended.status, round(ended.findings["served"], 3)) == ("singular", 0.757)
    assert ended.factorizations < 5000
