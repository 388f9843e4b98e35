"""Compensation and ranking against solving each changed case from scratch."""

import csv
import io
import json

import numpy as np
import pytest
from conftest import cli, network_of, scaled
from hypothesis import given
from hypothesis import strategies as st

import pfbench
from pfbench.contingency.changes import Elements, NewLine
from pfbench.contingency.check import check_contingencies
from pfbench.contingency.lists import all_outages
from pfbench.contingency.study import build_model
from pfbench.contingency.topology import splits
from pfbench.grid.islands import bridges, label_islands
from pfbench.grid.network import build_network
from pfbench.judge.problem import Problem
from pfbench.linalg.trigonometry import cos_sin


def rated(name):
    """The IEEE cases have no ratings, so give most branches a seeded one."""
    ppc = pfbench.load_case(name).to_ppc()
    rng = np.random.default_rng(0)
    ppc["branch"][:, 5] = rng.uniform(80, 900, len(ppc["branch"])) * (
        rng.random(len(ppc["branch"])) > 0.1
    )
    return {key: ppc[key] for key in ("version", "baseMVA", "bus", "gen", "branch")}


def model_of(ppc, kind, new=(), update="fastest"):
    problem = Problem(build_network(pfbench.load_case(ppc)))
    elements = Elements.of(problem.network, new)
    return build_model(kind, problem.network, elements, problem.reference(), 1e-9, update)


def solved_from_scratch(ppc, kind, opened=(), new=()):
    branch = np.vstack([ppc["branch"], *([*line, 0, 0, 0, 0, 1, -360, 360] for line in new)])
    branch[list(opened), 10] = 0
    solution = pfbench.solve(
        ppc | {"branch": branch}, "nr" if kind == "ac" else "dc", tol=1e-9, max_iterations=15
    )
    loading = np.zeros(len(branch))
    for row in solution.branches:
        loading[row["branch"] - 1] = (row["loading_pct"] or 0) / 100
    return solution, loading


def assert_same(states, column, solution, loading):
    np.testing.assert_allclose(states.loading[:, column], loading, atol=1e-6)
    if states.vm is not None:
        np.testing.assert_allclose(states.vm[:, column], solution.vm, atol=1e-7)


@pytest.mark.parametrize("name", ["case118", "case300", "case89pegase"])
@pytest.mark.parametrize(
    ("kind", "updates"), [("dc", ["fastest"]), ("ac", ["fastest", "compensation"])]
)
def test_every_outage_equals_a_solve_without_the_branch(name, kind, updates):
    ppc = rated(name)
    models = [model_of(ppc, kind, update=update) for update in updates]
    rows = check_contingencies(ppc, "dc").contingencies
    changes = {row["branch"] - 1: row["delta_pi"] for row in rows}
    outages = np.flatnonzero(~splits(models[0].network, all_outages(models[0].elements)))
    found, base = [model.after(outages[:, None]) for model in models], models[0].base().loading
    assert max(states.full_solve.mean() for states in found) < 0.1
    for column, outage in enumerate(outages):
        solution, loading = solved_from_scratch(ppc, kind, [outage])
        for states in found:
            assert states.solved[column] == bool(solution.branches), outage
            if states.solved[column]:
                assert_same(states, column, solution, loading)
        if kind == "dc":
            assert changes[outage] == pytest.approx((loading**2).sum() - (base**2).sum(), abs=1e-7)


@pytest.mark.parametrize("kind", ["dc", "ac"])
@pytest.mark.parametrize("update", ["fastest", "compensation", "refactorize", "newton"])
@pytest.mark.parametrize("opened", [(65, 66), (3, 11), (7, 106), (105, 106)])
def test_a_double_outage_equals_a_solve_without_both_branches(
    kind, update, opened
):  # parallel; sharing a bus; taps; at the slack
    states = model_of(ppc := rated("case118"), kind, update=update).after(np.array([opened]))
    assert_same(states, 0, *solved_from_scratch(ppc, kind, opened))


@pytest.mark.parametrize("kind", ["dc", "ac"])
@pytest.mark.parametrize(
    "line", [NewLine(10, 69, 0.02, 0.2, 0.05, 100), NewLine(3, 117, 0.3, 0.02)]
)
def test_adding_a_line_equals_a_solve_with_that_line(kind, line):
    states = model_of(ppc := rated("case118"), kind, (line,)).after(np.array([[186]]))
    assert_same(states, 0, *solved_from_scratch(ppc, kind, new=[line]))


@pytest.mark.parametrize(
    ("name", "count"), [("case118", 9), ("case1354pegase", 561), ("case2869pegase", 778)]
)
def test_the_number_of_islanding_outages_in_standard_cases(name, count):
    own = network_of(name).branches
    assert bridges(len(network_of(name)), own.start, own.end).sum() == count


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=14))
def test_bridges_agree_with_removing_each_branch_in_turn(edges):
    start, end = np.array(edges).T
    islands = label_islands(10, start, end).max()
    without = (label_islands(10, np.delete(start, k), np.delete(end, k)) for k in range(len(edges)))
    assert list(bridges(10, start, end)) == [labels.max() > islands for labels in without]


@given(st.floats(-1e6, 1e6))
def test_the_compiled_cosine_and_sine_agree_with_numpy(angle):
    assert cos_sin(angle) == pytest.approx((np.cos(angle), np.sin(angle)), abs=3e-16, rel=0)


def table(*arguments):
    result = cli("contingency", *arguments, "--format", "csv")
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_csv_has_a_row_per_branch_in_service_with_the_worst_first():
    rows = table("case30")
    assert sorted(int(row["branch"]) for row in rows) == list(range(1, 42))
    assert [rows[0][key] for key in ("branch", "from_bus", "to_bus")] == ["10", "6", "8"]
    ppc = pfbench.load_case("case30").to_ppc()
    for row in filter(lambda row: row["status"] != "islanding", rows):
        found = [
            v["quantity"]
            for v in solved_from_scratch(ppc, "ac", [int(row["branch"]) - 1])[0].violations
        ]
        counts = [int(row["overloads"]), int(row["voltage_violations"])]
        assert counts == [found.count("loading_pct"), found.count("vm")]
    assert {row["status"] for row in table("case33bw", "--model", "dc")} == {"islanding"}
    assert len(table("case33bw")) == 32


def test_no_rating_means_no_overload_and_a_full_solve_is_announced():
    assert {row["status"] for row in table("case118", "--model", "dc")} == {"secure", "islanding"}
    report = json.loads(cli("contingency", "case300", "--format", "json").stdout)
    assert report["contingencies"][0]["status"] == "diverged"
    assert any("full Newton solve" in note for note in report["notes"])


def test_the_command_analyses_chosen_outages_and_additions_and_refuses_bad_ones():
    rows = table("case9", "--outage", "2,5", "--outage", "3", "--add", "5,7,0.01,0.1")
    assert {r["branch"]: r["status"] for r in rows}["2 & 5"] == "islanding"
    assert {r["branch"] for r in rows} == {"2 & 5", "3", "new"}
    for bad in "--outage 99", "--outage 2,2", "--outage x", "--add 5,77,0,1", "--add 5,7,0,0":
        assert cli("contingency", "case9", *bad.split()).exit_code == 2
    assert "no ratings" in cli("contingency", "case57", "--screen", 3).stderr


def test_screening_stops_after_a_quiet_run_of_the_ranked_list():
    rows = [
        r for r in table("case39", "--model", "dc", "--screen", 3) if r["status"] != "islanding"
    ]
    rows.sort(key=lambda row: -float(row["delta_pi"]))
    marks = "".join(
        "-" if r["status"] == "unchecked" else "x."[r["new_overloads"] == "0"] for r in rows
    )
    assert marks.rstrip("-").index("...") == len(marks.rstrip("-")) - 3
    assert marks.endswith("-")


def test_a_study_counts_factorisations_and_missed_overloads(run_spec):
    methods = "[{name: n1, model: dc}, {name: n1, model: dc, update: refactorize}, "
    methods += "{name: n1, model: dc, screen: 1}]"
    frame = run_spec(f"{{cases: case39, methods: {methods}}}").to_frame()
    assert list(frame.factorizations) == [1, 1 + frame.outages[0], 2]
    assert (
        frame.overloading[0] == frame.overloading[1] == frame.overloading[2] + frame.missed[2] > 0
    )


def test_the_outage_of_a_series_capacitor_is_solved_under_heavy_load():
    ppc = scaled("case60nordic", 1.3917, 1.3917)
    (row,) = check_contingencies(ppc, outages=[28], tol=1e-9).contingencies
    assert row["vm_min"] == pytest.approx(0.7947, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "level"), [("case60nordic", 1.39), ("case39", 2), ("case57", 1.6)]
)
def test_outages_close_to_the_limit_agree_with_the_reference_of_each_changed_case(name, level):
    ppc = scaled(name, level, level)
    for row in check_contingencies(ppc, tol=1e-9).contingencies:
        if row["status"] != "islanding":
            branch = np.delete(ppc["branch"], row["branch"] - 1, axis=0)
            v = Problem.of(pfbench.load_case(ppc | {"branch": branch})).reference()
            assert row["vm_min"] == (None if v is None else pytest.approx(abs(v).min(), abs=1e-6))
