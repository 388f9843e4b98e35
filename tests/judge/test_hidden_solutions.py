"""Operating solutions that the straight way from no load, or MATPOWER's rounds, do not reach."""

from collections import Counter

import choice_trials
import numpy as np
import pytest
import small_networks
from choices import Choices
from conftest import INPUTS, generator_faults, plain_ppc, scaled
from pypower.api import ext2int

import pfbench
from pfbench.contingency.check import check_contingencies

RELEASE = choice_trials.RELEASE


@pytest.fixture
def _at_any_voltage(monkeypatch):
    """Let states count however high they are. The hardest paths that are known lead to such."""
    monkeypatch.setattr("choices.HIGHEST", (np.inf, np.inf))
    for name in "_HIGHEST", "_HIGHEST_AT_Q_LIMITS":
        monkeypatch.setattr(f"pfbench.equations.operating.{name}", np.inf)


def behind_a_tie(name, x, q_limits=False):
    """The case with its slack made PV at its solved output, and a new slack behind a tie."""
    ppc, solved = plain_ppc(name), pfbench.solve(name, q_limits=q_limits)
    bus, gen = ppc["bus"], ppc["gen"]
    old = bus[bus[:, 1] == 3][0].copy()
    bus[bus[:, 1] == 3, 1], gen[gen[:, 0] == old[0], 3:5] = 2, (9999, -9999)
    for unit in solved.generators:
        if unit["bus"] == old[0]:
            gen[gen[:, 0] == old[0], 1] = unit["p_mw"]
    new_bus, new_gen, tie = old.copy(), gen[gen[:, 0] == old[0]][0].copy(), ppc["branch"][0].copy()
    new_bus[0] = new_gen[0] = bus[:, 0].max() + 1
    new_bus[2:6], new_gen[1], tie[:11] = 0, 0, [new_bus[0], old[0], 0, x, *[0] * 6, 1]
    more = {"bus": new_bus, "gen": new_gen, "branch": tie}
    return ppc | {key: np.vstack([ppc[key], row]) for key, row in more.items()}, solved


@pytest.mark.parametrize("method", ["nr", "robust"])
@pytest.mark.parametrize("file", ["q_feeder.m", "q_other_limit.m"])
def test_release_finds_the_only_state_within_the_limits(file, method):
    oracle = Choices(ext2int(plain_ppc(INPUTS / file)), limited=True)
    states = oracle.operating()
    (valid,) = states[oracle.violations(states) < 0]
    solution = pfbench.solve(INPUTS / file, method, start="flat", q_limits=RELEASE)
    assert solution.converged
    np.testing.assert_allclose(solution.voltages, valid, atol=1e-6)


def test_matpowers_rule_is_not_bent_where_its_first_round_fails():
    assert not pfbench.solve(INPUTS / "q_feeder.m", q_limits=True).converged
    robust = pfbench.solve(INPUTS / "q_feeder.m", "robust", q_limits=True)
    assert robust.converged
    assert [len(faults) for faults in generator_faults(INPUTS / "q_feeder.m", robust)] == [0, 0]


def test_a_state_behind_a_very_weak_tie_is_the_operating_solution():
    (expected,) = Choices(ext2int(plain_ppc(INPUTS / "weak_tie.m")), limited=False).operating()
    for method, start in ("nr", "stored"), ("robust", "flat"):
        solution = pfbench.solve(INPUTS / "weak_tie.m", method, start=start, tol=1e-10)
        assert solution.converged
        np.testing.assert_allclose(solution.voltages, expected, atol=1e-6)
    assert check_contingencies(INPUTS / "weak_tie.m").contingencies


@pytest.mark.parametrize(("name", "x"), [("case57", 50), ("case300", 5), ("case1354pegase", 2)])
def test_a_real_grid_keeps_its_solution_behind_a_tie_that_carries_nothing(name, x):
    ppc, solved = behind_a_tie(name, x)
    solution = pfbench.solve(ppc, "robust", start="flat")
    assert solution.converged
    np.testing.assert_allclose(solution.vm[:-1], solved.vm, atol=1e-6)


def test_an_outage_has_the_solution_of_the_changed_case():
    found = choice_trials.outage_trial(plain_ppc(INPUTS / "outage_series.m"))
    assert found == {"outage": 4}


@pytest.mark.parametrize("kind", small_networks.KINDS)
def test_no_state_is_missed_and_no_verdict_is_false(kind):
    found = Counter()
    for seed in range(3):
        rng = np.random.default_rng([7, seed])
        found += choice_trials.trial(rng, ppc := kind(rng)) + choice_trials.outage_trial(ppc)
    assert found["solved"]
    assert found["converged"]
    assert not [name for name in found if name.startswith("WRONG")]


def test_robust_searches_on_if_an_absurd_round_set_the_limits():
    rng = np.random.default_rng([77, 254])
    found = choice_trials.trial(rng, small_networks.series_capacitors(rng))
    assert not [name for name in found if name.startswith("WRONG")]


@pytest.mark.parametrize(
    ("seed", "kind"),
    [([0, 2406], small_networks.series_capacitors), ([12, 3661], small_networks.tight_limits)],
)
@pytest.mark.usefixtures("_at_any_voltage")
def test_a_sharp_bend_is_not_taken_for_a_fold(seed, kind):
    rng = np.random.default_rng(seed)
    found = choice_trials.trial(rng, kind(rng))
    assert found["solved"] == 2
    assert not [name for name in found if name.startswith("WRONG")]


@pytest.mark.parametrize(
    ("seed", "solved"),
    [
        pytest.param([2, 179], 3, id="the voltage behind it moves nearly as fast as its angle"),
        pytest.param([2, 2259], 3, id="a round is unstable at a wide angle"),
        pytest.param([4, 2839], 2, id="a round is unstable at a narrow angle"),
    ],
)
@pytest.mark.usefixtures("_at_any_voltage")
def test_an_area_that_no_generator_holds_behind_a_weak_tie(seed, solved):
    rng = np.random.default_rng(seed)
    found = choice_trials.trial(rng, small_networks.weak_ties(rng))
    assert found["solved"] == solved
    assert not [name for name in found if name.startswith("WRONG")]


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param([5, 2602], id="a pair of eigenvalues crosses from the left"),
        pytest.param([5, 3278], id="the drop across a capacitor is in magnitude, not in angle"),
    ],
)
@pytest.mark.usefixtures("_at_any_voltage")
def test_series_capacitors_near_a_resonance(seed):
    rng = np.random.default_rng(seed)
    found = choice_trials.trial(rng, small_networks.series_capacitors(rng))
    assert found["solved"]
    assert not [name for name in found if name.startswith("WRONG")]


@pytest.mark.parametrize("number", [254, 550, 737])
def test_a_state_that_its_limits_leave_unstable_is_refused_though_no_pivot_shows_it(number):
    rng = np.random.default_rng([21, number])
    found = choice_trials.trial(rng, small_networks.KINDS[number % 4](rng))
    assert found["solved"] == 3
    assert not [name for name in found if name.startswith("WRONG")]


@pytest.mark.parametrize("seed", [1510, 2090])
def test_an_outage_that_passes_a_resonance_has_the_solution_of_the_changed_case(seed):
    ppc = small_networks.series_capacitors(np.random.default_rng([0, seed]))
    assert choice_trials.outage_trial(ppc) == {"outage": 5}


@pytest.mark.usefixtures("_at_any_voltage")
def test_a_solution_that_passes_every_local_test_beside_a_series_capacitor_is_not_accepted():
    """Near a resonance, a bus operates at 2.9 p.u. From a flat start, Newton ends at 0.74 p.u."""
    ppc = small_networks.series_capacitors(np.random.default_rng([1, 1070]))
    ppc["branch"] = np.delete(ppc["branch"], 2, axis=0)
    assert pfbench.solve(ppc, start="flat").status == "wrong_solution"
    solution = pfbench.solve(ppc, "robust", start="flat")
    assert solution.converged
    (operating,) = Choices(ppc, limited=False).operating()
    np.testing.assert_allclose(solution.voltages, operating, atol=1e-6)


def test_a_tie_that_cannot_carry_the_losses_of_other_bus_types():
    """The slack's output is that of the state within the limits, and the tie carries 0.1 MW."""
    ppc, solved = behind_a_tie(scaled("case39", 1.2, 1.2), 1000, q_limits=RELEASE)
    assert not pfbench.solve(ppc, "robust").converged
    solution = pfbench.solve(ppc, "robust", q_limits=RELEASE)
    assert solution.converged
    np.testing.assert_allclose(solution.vm[:-1], solved.vm, atol=1e-6)


def test_a_collapsed_state_beside_a_series_capacitor_is_not_accepted():
    """From the second start, Newton ends at 0.19 p.u., where det J has its sign at no load."""
    ppc = small_networks.series_capacitors(rng := np.random.default_rng([7, 6806]))
    for _ in range(2):
        size = len(ppc["bus"])
        start = rng.uniform(0.4, 1.5, size) * np.exp(1j * rng.normal(0, 0.5, size))
        assert pfbench.solve(ppc, "robust", start=start).converged
