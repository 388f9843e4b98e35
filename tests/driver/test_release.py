"""Q limits that let a generator come off its limit again."""

import numpy as np
import pytest
from conftest import cli, generator_faults, scaled, small_case

import pfbench

RELEASE = {"release": True, "slack": "free"}


def test_the_one_way_rule_counts_and_marks_the_wrong_side(run_spec):
    results = run_spec("cases: case2383wp\nmethods: nr\nq_limits: [true, {release: true}]")
    one_way, released = results.to_frame().wrong_side
    beyond, wrong = generator_faults("case2383wp", pfbench.solve("case2383wp", q_limits=True))
    assert (len(beyond), len(wrong), released) == (0, one_way, 0)
    assert wrong.max() == pytest.approx(0.089, abs=5e-4)
    assert results.tables().count(")±") == 1
    assert "--release" in cli("solve", "case2383wp", "--q-limits").stderr
    assert "--release" not in cli("solve", "case2383wp", "--release", "--free-slack").stderr


def test_release_solves_what_the_one_way_rule_cannot():
    ppc = scaled("case2383wp", 1.08, 1.08)
    assert not pfbench.solve(ppc, q_limits={"slack": "free"}, max_iterations=30).converged
    solution = pfbench.solve(ppc, q_limits=RELEASE)
    assert (solution.status, solution.vm.min()) == ("converged", pytest.approx(0.79, abs=0.005))
    searched = pfbench.solve(ppc, "robust", q_limits={"slack": "free"})
    assert (searched.status, searched.vm) == ("converged", pytest.approx(solution.vm, abs=1e-6))


@pytest.mark.parametrize("seed", range(12))
def test_released_limits_give_one_answer_however_the_rounds_are_run(seed):
    rng, ppc = np.random.default_rng(seed), scaled(["case118", "case57", "case39"][seed % 3])
    needed = np.array([row["q_mvar"] for row in pfbench.solve(ppc).generators])
    middle = needed + rng.normal(0, 12, len(needed))
    ppc["gen"][:, 3], ppc["gen"][:, 4] = middle + 10, middle - 10
    variants = {}, {"rounds": "restart"}, {"check": "iteration"}
    first, restarted, early = (
        pfbench.solve(ppc, start="flat", q_limits=RELEASE | v) for v in variants
    )
    assert [len(faults) for faults in generator_faults(ppc, first)] == [0, 0]
    assert (first.converged, restarted.converged) == (True, True)
    np.testing.assert_allclose(restarted.vm, first.vm, atol=1e-6)
    # Early iterates can put every generator at a limit, which leaves it on a lower branch.
    assert early.converged == np.allclose(early.vm, first.vm, atol=1e-6)


@pytest.mark.parametrize(
    ("set_point", "q_max", "q_min", "held_at"), [(0.3, 9999, -10, -10), (6, 10, -9999, 10)]
)
def test_rounds_that_fail_begin_again_from_each_limit(set_point, q_max, q_min, held_at):
    """No angle carries this load at either set-point, and only one of the limits is a real one."""
    ppc = small_case([(3, 0, 0), (2, 150, 0)], [(1, 2, 0.05, 0.2)])
    ppc["gen"][1][3:6] = q_max, q_min, set_point
    assert not pfbench.solve(ppc, max_iterations=20).converged
    solution = pfbench.solve(ppc, q_limits=RELEASE, start="flat", max_iterations=20)
    drop = (1.5 - 0.01j * held_at) * (0.05 - 0.2j)  # the load times the conjugate impedance
    squares = np.roots([1, 2 * drop.real - 1, abs(drop) ** 2])
    assert solution.status == "converged"
    assert solution.vm[1] == pytest.approx(squares.max() ** 0.5)


def test_limits_that_cannot_settle_end_with_their_cause():
    """Behind a series capacitor, less Q gives a higher voltage."""
    ppc = small_case([(3, 0, 0), (2, 0, 50)], [(1, 2, 0, -0.1)])
    ppc["gen"][1][3] = 20
    solution = pfbench.solve(ppc, q_limits=RELEASE)
    assert (solution.status, "bus 2 can neither" in solution.detail) == ("max_iterations", True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"q_limits": {"relase": True}}, "did you mean 'release'"),
        ({"start": np.ones(8)}, "each of the 9"),
        ({"start": [np.nan] * 9}, "bus 1 is"),
        ({"start": [None, "a"]}, "complex numbers"),
    ],
)
def test_bad_rules_and_starts_are_refused(arguments, words):
    with pytest.raises(pfbench.InputError, match=words):
        pfbench.solve("case9", **arguments)


@pytest.mark.parametrize("check", ["solution", "iteration"])
def test_a_slack_that_ends_within_its_limits_never_hands_over(check):
    """Without limits, bus 2 would push 100 MVAr into the slack. Within its own, it gives 5."""
    ppc = small_case([(3, 0, 0), (2, 0, 0), (2, 60, 10)], [(1, 2, 0.02, 0.05), (1, 3, 0.02, 0.05)])
    ppc["gen"][0][3:5], ppc["gen"][1][3:6] = (50, -50), (5, -5, 1.05)
    free = pfbench.solve(ppc, q_limits=RELEASE)
    limited = pfbench.solve(ppc, q_limits={"release": True, "check": check})
    assert abs(free.generators[0]["q_mvar"]) < 50
    assert limited.voltages == pytest.approx(free.voltages, abs=1e-7)
    assert not limited.notes


def test_a_slack_that_hands_over_is_named():
    (note,) = pfbench.solve("case14", q_limits=True).notes
    assert "a Q limit at bus 1, so the balance of P is now made up at bus 2" in note
