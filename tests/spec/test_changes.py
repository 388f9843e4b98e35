"""The key `changes`, loading within Q limits, and one problem as a spec of its own."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import plain_ppc
from one_problem import problem_as_part

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.preparer import Preparer
from pfbench.driver.q_limits import QRule
from pfbench.grid.changes import with_random_outages
from pfbench.grid.flows import branch_flows
from pfbench.spec.load import load_experiment

ADDED = {"added_generators": {"count": 4, "p": 0.5, "q": 0.2}}


def plan_of(**keys):
    Path("spec.yaml").write_text(json.dumps({"methods": "nr"} | keys))
    return Plan(load_experiment(Path("spec.yaml")))


def prepared(**keys):
    plan = plan_of(**keys)
    return list(map(Preparer(plan.experiment).prepare, plan))


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_an_open_branch_gives_the_solution_of_the_case_without_it():
    ppc = pfbench.load_case("case14").to_ppc()
    ppc["branch"][[2, 6], 10] = 0
    (changed,) = prepared(cases="case14", changes={"open": [7, 3]})
    assert changed.problem.reference() == pytest.approx(pfbench.solve(ppc).voltages)


def test_random_outages_can_open_every_loop_without_splitting_the_grid():
    changes = [{"random_outages": 7, "seed": seed} for seed in range(5)]
    networks = [each.problem.network for each in prepared(cases="case14", changes=changes)]
    assert {(len(n), len(n.branches.rows), n.island.max()) for n in networks} == {(14, 13, 0)}
    assert len({network.branches.rows.tobytes() for network in networks}) == 5


@pytest.mark.parametrize("case", ["case118", "case16ci"])
def test_shifted_zones_turn_angles_and_change_no_flow(case):
    changes = ["none", {"shifted_zones": {"count": 4, "degrees": 150}}]
    plain, shifted = (each.problem for each in prepared(cases=case, changes=changes))
    turns = np.angle(shifted.reference() / plain.reference(), deg=True).round(6)
    assert len({*turns}) == 5
    assert abs(turns).max() <= 150
    flows = [branch_flows(each.network, each.reference())[0] for each in (plain, shifted)]
    assert flows[1] == pytest.approx(flows[0], abs=1e-8)


def test_added_generators_are_sized_by_the_load():
    (changed,) = prepared(cases="case33bw", changes=ADDED)
    network = changed.problem.network
    added, load = network.types == 2, network.load.real.sum()
    assert (added.sum(), changed.facts.generators) == (4, 5)
    sums = [each[added].sum() for each in (network.generation.real, network.q_max, network.q_min)]
    assert sums == pytest.approx([0.5 * load, 0.2 * load, -0.2 * load])


@pytest.mark.parametrize(("case", "change"), [("case33bw", ADDED), ("case_ieee30", "none")])
def test_the_limited_max_is_where_the_solution_within_q_limits_ends(case, change):
    levels = [{"of_limited_max": 1}, {"of_limited_max": 1.02}, "max"]
    within, beyond, unlimited = prepared(cases=case, changes=change, loading_levels=levels)
    rule = QRule(slack=False, release=True)
    assert within.problem.reference(rule) is not None
    assert beyond.problem.reference(rule) is None
    assert beyond.facts.loading < unlimited.facts.loading


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"open": 21}, "case14 has no branch 21, but only 20"),
        ({"open": 14}, "opening branch 14 would split case14"),
        ({"open": [1, 2]}, "opening branch 2 would split case14"),
        ({"open": [3, 1, 7, 2, 14]}, "opening branch 2 would split case14"),
        ({"open": 0}, "should be greater than 0"),
        ({"open": 1, "seed": 1}, "draws nothing, so it takes no seed"),
        ({"random_outages": 8}, "can lose only 7 of its branches"),
        ({"open": [3, 7], "random_outages": 10**9}, "can lose only 5 of its branches"),
        ({"random_outages": 7, "shifted_zones": {"count": 10**30, "degrees": 1}}, "only 13 non"),
        ({"shifted_zones": {"count": 14, "degrees": 30}}, "has only 13 non-slack buses"),
        ({"shifted_zones": {"count": 1}}, "the key 'degrees' is required"),
        ({"added_generators": {"count": 10, "p": 1, "q": 1}}, "has only 9 PQ buses"),
        ({"added_generators": {"count": 1, "p": 1e308, "q": 1}}, "is too large a number"),
        ([{"open": [3, 7]}, {"open": [7, 3]}], "repeats an earlier entry"),
        (7, "should be 'none', or a mapping"),
    ],
)
def test_a_change_that_cannot_be_made_is_a_mistake_in_the_spec(change, message, monkeypatch):
    monkeypatch.delattr("pfbench.grid.changes.bridges")  # a search for each outage takes too long
    with pytest.raises(pfbench.InputError, match=f"line 1: changes.*{message}"):
        plan_of(cases="case14", changes=change)


def test_each_island_keeps_a_tree_of_branches():
    ppc = plain_ppc("case14")
    ppc["branch"][13, 10] = 0  # bus 8 is now an island, and no loop is lost
    case = pfbench.load_case(ppc)
    assert with_random_outages(case, 7, seed=0).branches.status.sum() == 12
    with pytest.raises(pfbench.InputError, match="can lose only 7 of its branches"):
        with_random_outages(case, 8, seed=0)


def test_tables_frames_and_where_see_a_change():
    tables = [
        {"name": "all", "show": "vm_min", "columns": "change"},
        {"name": "one", "show": "vm_min", "where": {"change": "branch 3 open"}},
        {"name": "plain", "show": "vm_min", "where": {"change": "none"}},
    ]
    plan_of(cases="case9", changes=["none", {"open": 3}], repeats=1, tables=tables)
    results = pfbench.run("spec.yaml", out="run")
    assert results.to_frame().change.tolist() == ["", "branch 3 open"]
    assert "unchanged network,branch 3 open" in results.tables("csv", name="all")
    assert "branch 3 open" in results.tables(name="one")
    assert "branch" not in results.tables(name="plain")


def test_one_draw_of_a_series_is_repeated_with_the_same_start():
    keys = {"cases": {"name": "case14", "label": "mine"}, "changes": {"random_outages": 2}}
    keys |= {"starts": {"perturbed": {"sigma": 0.1, "draws": 3}}, "q_limits": True}
    problem, original = plan_of(**keys).cell(2).problem, prepared(**keys)[2]
    (again,) = prepared(**problem_as_part(problem))
    assert (again.start == original.start).all()
    with pytest.raises(ValueError, match="plane"):
        problem_as_part(plan_of(cases="case9", starts="plane").cell(0).problem)
