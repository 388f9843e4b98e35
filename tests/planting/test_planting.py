"""Planted cases, checked on PYPOWER's matrices and through specs."""

from functools import cache

import numpy as np
import pytest
from pypower.api import ext2int, makeSbus, makeYbus

import pfbench
from pfbench.judge.problem import Problem
from pfbench.spec.planting import Planting

RECIPES = [
    {},
    {"feeders": 3},
    {"capacitors": 0.2},
    {"breakers": 0.4},
    {"rx": 5},
    {"phase_shifters": {"count": 4, "degrees": 30}},
    {"slack": "weak", "redispatch": 0.5},
    {"transfer": 0.9},
    {"load": 0.999},
    {"outages": 3, "load_step": 0.1},
    {"feeders": 1, "capacitors": 0.1, "breakers": 0.1, "slack": "moved", "transfer": 0.5},
]


@cache
def solved(name):
    problem = Problem.of(pfbench.load_case(name))
    return problem.network, problem.reference()


def plant(name, seed=1, **recipe):
    return Planting(**recipe).applied_to(*solved(name), seed)


def generated(planted):
    """Return the case's tables, and the power that each bus must generate, by PYPOWER."""
    ppc = planted.case.to_ppc()
    ppc = ext2int({key: ppc[key] for key in ("version", "baseMVA", "bus", "gen", "branch")})
    ybus, v = makeYbus(ppc["baseMVA"], ppc["bus"], ppc["branch"])[0], planted.v
    return ppc, v * np.conj(ybus @ v) + (ppc["bus"][:, 2] + 1j * ppc["bus"][:, 3]) / ppc["baseMVA"]


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: "+".join(recipe))
@pytest.mark.parametrize("name", ["case24_ieee_rts", "case118"])
def test_the_planted_voltages_solve_the_case_that_is_written(name, recipe):
    ppc, power = generated(planted := plant(name, **recipe))
    bus, gen = ppc["bus"], ppc["gen"]
    load = (bus[:, 2] + 1j * bus[:, 3]) / ppc["baseMVA"]
    error = power - load - makeSbus(ppc["baseMVA"], bus, gen)
    assert abs(np.r_[error.real[bus[:, 1] < 3], error.imag[bus[:, 1] == 1]]).max() < 1e-8
    np.testing.assert_allclose(abs(planted.v)[gen[:, 0].astype(int)], gen[:, 5], atol=1e-12)
    found = pfbench.solve(planted.case, "robust", start="flat")
    assert found.converged
    np.testing.assert_allclose(found.voltages, planted.v, atol=1e-5)


def test_the_case_holds_no_part_of_its_answer():
    ppc = plant("case118", redispatch=0.3, q_limits={"held": 0.5}).case.to_ppc()
    bus, gen = ppc["bus"], ppc["gen"]
    slack = bus[:, 1] == 3
    assert np.ptp(bus[~slack, 7]) < 1e-15
    assert np.ptp(bus[:, 8]) < 1e-12
    assert not gen[:, 2].any()
    assert gen[gen[:, 0] == bus[slack, 0], 1] == 0


def test_the_generators_share_a_rise_of_load_by_their_output():
    (_, before), (ppc, after) = (generated(plant("case39", **r)) for r in ({}, {"load": 0.5}))
    at = ppc["gen"][:, 0].astype(int)
    rise = after.real[at] / before.real[at]
    assert rise.min() > 1.2
    assert np.ptp(rise) < 1e-5


@pytest.mark.parametrize("name", ["case33bw", "case16ci"])
def test_a_share_of_the_limit_is_that_of_the_way_to_the_fold(name):
    """With only slacks to generate, the same growth goes on from the planted case."""
    first, ppc = plant(name).case.to_ppc(), plant(name, load=0.99).case.to_ppc()
    growth = (ppc["bus"][:, 2:4] - first["bus"][:, 2:4]) / 0.99
    for share, exists in (0.9999, True), (1.0011, False):
        ppc["bus"][:, 2:4] = first["bus"][:, 2:4] + share * growth
        assert pfbench.solve(ppc, "robust").converged is exists


def test_each_stress_does_what_it_says():
    first = plant("case118").case
    assert len(plant("case118", outages=5).case.branches) == len(first.branches) - 5
    added = plant("case118", breakers=0.5).case.branches.x[len(first.branches) :]
    assert len(added) == 93
    assert 1e-6 <= added.min() < added.max() <= 1e-4
    table = plant("case118", capacitors=0.1).case.branches
    own = {bus: x for bus, x in zip(table.from_bus, table.x, strict=True) if bus > 118}
    shares = [-x / own[bus] for bus, x in zip(table.to_bus, table.x, strict=True) if x < 0]
    assert len(shares) == 18
    assert 0.3 <= min(shares) < max(shares) <= 0.75
    table = plant("case118", rx=4).case.branches
    np.testing.assert_allclose(table.r / table.x, 4 * first.branches.r / first.branches.x)
    assert sorted(set(plant("case118", feeders=6).case.branches.shift)) == [0, 30, 150]
    assert (plant("case118", slack="moved").case.buses.type == 3).argmax() != 68


def test_a_stress_that_the_grid_cannot_bear_stops_short_of_the_fold():
    first, planted = plant("case30").case.branches, plant("case30", rx=1000)
    factor = (planted.case.branches.r / planted.case.branches.x).sum() / (first.r / first.x).sum()
    assert 3 < factor < 500
    assert pfbench.solve(planted.case, "robust").converged


@pytest.mark.parametrize("narrow", [False, True])
def test_the_planted_state_is_within_its_q_limits(narrow):
    planted = plant("case118", q_limits={"held": 0.5, "narrow": narrow})
    ppc, power = generated(planted)
    gen = ppc["gen"]
    at = gen[:, 0].astype(int)
    q, rise, side = 100 * power.imag[at], abs(planted.v[at]) - gen[:, 5], planted.at_limit[at]
    np.testing.assert_allclose(q, np.clip(q - 100 * rise, gen[:, 4], gen[:, 3]), atol=1e-7)
    assert (np.sign(-rise.round(12)) == side).all()
    assert 15 < np.count_nonzero(side) < 40
    assert (gen[:, 3] * gen[:, 4] > 0).any() == narrow


def test_a_spec_plants_and_warm_starts_from_the_state_before_the_event(tmp_path):
    recipe = {"redispatch": 0.1, "transfer": 0.7, "load_step": 1e-7}
    changes = [{"planted": recipe, "seed": seed} for seed in (1, 2)]
    spec = {"cases": ["case57", "case33bw"], "methods": "nr", "changes": changes, "repeats": 1}
    rows = pfbench.run(spec | {"starts": ["flat", "stored"]}, out=tmp_path / "run").to_frame()
    meshed, feeder = rows.query("case == 'case57'"), rows.query("case == 'case33bw'")
    assert set(meshed.status) == {"converged"}
    assert meshed.query("start == 'stored'").iterations.tolist() == [1, 1]
    assert meshed.query("start == 'flat'").iterations.min() > 3
    assert meshed.loss_mw.round(3).nunique() == 2
    assert set(feeder.status) == {"not_applicable"}
    assert set(feeder.detail) == {"a transfer needs two running generators; case33bw lacks them"}


def test_starts_are_made_for_the_planted_buses_and_a_files_are_refused(tmp_path):
    spec = {"cases": "case30", "methods": "robust", "changes": {"planted": {"feeders": 2}}}
    starts = [{"hard": {"growth": 2}}, {"perturbed": {"sigma": 1e-9, "around": "unscaled"}}]
    rows = pfbench.run(spec | {"starts": starts, "repeats": 1}, out=tmp_path / "run").to_frame()
    assert (rows.status.tolist(), rows.restarts[1]) == (["converged"] * 2, 0)
    for key in "starts", "scenarios":
        with pytest.raises(pfbench.InputError, match="for the case's own buses"):
            pfbench.run(spec | {key: {"file": "some.csv"}}, out=tmp_path / key)


def test_nothing_is_planted_in_a_case_with_further_terms(tmp_path):
    spec = {"cases": "case9", "methods": "nr", "changes": {"shared_slack": True, "planted": {}}}
    with pytest.raises(pfbench.InputError, match="case9 has further terms"):
        pfbench.run(spec, out=tmp_path / "run")
