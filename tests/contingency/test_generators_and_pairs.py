"""Generator and double outages against solving each changed case with PYPOWER."""

import csv
import io
import json
import tracemalloc
from itertools import combinations

import numpy as np
import pytest
from conftest import cli, plain_ppc, scaled, small_case
from pypower_outages import numbers, obstacle, resolved, with_ratings, without

import pfbench
from pfbench.contingency.changes import Elements
from pfbench.contingency.check import check_contingencies
from pfbench.contingency.lists import all_outages
from pfbench.contingency.study import build_model
from pfbench.contingency.topology import splits
from pfbench.judge.problem import Problem


def model_of(problem, kind, update="compensation"):
    elements = Elements.of(problem.network)
    return build_model(kind, problem.network, elements, problem.reference(), 1e-9, update)


def assert_equal_to_pypower(ppc, kind, rows, updates=("fastest",)):
    """Check each row, and every voltage and flow behind it. Return the statuses that were met."""
    problem = Problem.of(pfbench.load_case(ppc))
    models, network = [model_of(problem, kind, update) for update in updates], problem.network
    for row in rows:
        changed = without(ppc, row)
        if status := obstacle(ppc, changed):
            assert row["status"] == status, row
            continue
        if (expected := resolved(changed, kind)) is None:
            assert row["status"] == "diverged", row
            continue
        assert row["overloads"] == (expected.loading > 1).sum(), row
        assert row["max_loading_pct"] == pytest.approx(100 * expected.loading.max(), abs=1e-4), row
        if kind == "ac":
            assert row["vm_min"] == pytest.approx(expected.vm.min(), abs=1e-6), row
        branches = np.searchsorted(network.branches.rows, numbers(row["branch"]))
        units = np.searchsorted(network.generator_rows, numbers(row.get("generator")))
        for model in models:
            state = model.after(np.append(branches, len(model.elements) + units)[None])
            loading = expected.loading[network.branches.rows]
            assert state.loading[:, 0] == pytest.approx(loading, abs=1e-6), row
            if kind == "ac":
                assert state.vm[:, 0] == pytest.approx(expected.vm, abs=1e-7), row
    return {row["status"] for row in rows}


@pytest.mark.parametrize("name", ["case30", "case57", "case118"])
@pytest.mark.parametrize("kind", ["dc", "ac"])
def test_generator_and_double_outages_equal_pypowers_solutions(name, kind):
    ppc, rng = with_ratings(name), np.random.default_rng(1)
    branches = list(range(1, len(ppc["branch"]) + 1))
    units = [f"G{k}" for k in range(1, len(ppc["gen"]) + 1)]
    slack = units[np.argmax(ppc["gen"][:, 0] == ppc["bus"][ppc["bus"][:, 1] == 3, 0])]
    at_own_bus = [  # here the opened branch changes the row that the freed bus adds to B″
        (1 + np.argmax((ppc["branch"][:, :2] == ppc["gen"][k, 0]).any(axis=1)), units[k])
        for k in (1, 3)
    ]
    outages = [slack, *rng.permutation(units)[:7], *at_own_bus]
    outages += [rng.choice(branches, 2, replace=False) for _ in range(8)]
    outages += [(rng.choice(branches), rng.choice(units)) for _ in range(3)]
    outages += [rng.choice(units, 2, replace=False) for _ in range(3)]
    rows = list(check_contingencies(ppc, kind, outages=outages).contingencies)
    assert "slack_lost" in assert_equal_to_pypower(ppc, kind, rows)
    assert sum(row["solved_by"] in ("newton", "compensation") for row in rows) >= 16


def awkward_case():
    """Two islands, each with a slack, and generators in every unusual position."""
    buses = [(3, 0, 0), (2, 30, 10), (1, 60, 20), (1, 40, 15), (4, 5, 5), (3, 0, 0), (2, 25, 10)]
    ends = [(1, 2), (2, 3), (3, 4), (4, 1), (2, 4), (4, 5), (6, 7), (6, 7)]
    ppc = small_case(buses, [(*pair, 0.02, 0.1) for pair in ends])
    ppc["gen"] = [
        [bus, p, q, 99, -99, v_set, 100, status, 99, 0]
        for bus, p, q, v_set, status in [
            (1, 10, 0, 1.00, 1),
            (2, 30, 7, 1.01, 1),
            (3, 20, 12, 1.10, 1),  # at a PQ bus
            (2, 15, 4, 1.04, 1),  # its set-point holds at bus 2
            (2, 50, 0, 0.90, 0),  # out of service
            (5, 9, 0, 1.00, 1),  # at an isolated bus
            (1, 10, 0, 1.03, 1),  # its set-point holds at the first slack
            (6, 0, 0, 1.00, 1),
            (7, 10, 0, 1.02, 1),
        ]
    ]
    ppc = plain_ppc(ppc)
    ppc["branch"][:, 4:6] = 0.05, 50
    return ppc


@pytest.mark.parametrize("kind", ["dc", "ac"])
def test_shared_buses_set_points_and_islands_are_treated_as_pypower_treats_them(kind):
    ppc = awkward_case()
    report = check_contingencies(ppc, kind, generators=True, depth=2)
    rows = {row["contingency"]: row for row in report.contingencies}
    singles = [*"1234578", *(f"G{k}" for k in "1234789")]
    assert sorted(rows) == sorted([*singles, *map(" & ".join, combinations(singles, 2))])
    chosen = [*singles[7:], "G2 & G4", "G1 & G7", "G4 & G7", "G3 & G9", "2 & G4", "7 & G9", "7 & 8"]
    updates = "fastest", "compensation", "refactorize", "newton"
    statuses = assert_equal_to_pypower(ppc, kind, [rows[name] for name in chosen], updates)
    assert statuses == {"secure", "violation", "slack_lost", "islanding"}
    assert not any(row["solved_by"] == "full solve" for row in rows.values())


def test_a_freed_bus_ends_on_the_upper_branch_though_the_base_case_is_on_its_lower_one():
    ppc = plain_ppc(small_case([(3, 0, 0), (2, 80, 0)], [(1, 2, 0, 0.5)]))
    ppc["gen"][1, 5] = 0.5
    (row,) = check_contingencies(ppc, outages=["G2"]).contingencies
    assert row["vm_min"] == pytest.approx(0.8**0.5)  # |V|⁴ − |V|² + (PX)² = 0 has roots 0.8 and 0.2


def test_a_generator_loses_the_power_that_a_loading_level_gave_it():
    problem = Problem.of(pfbench.load_case("case30")).scaled(1, 1, 1.2, "loads_and_generation")
    state = model_of(problem, "ac").after(np.array([[41 + 1]]))
    expected = resolved(without(scaled("case30", 1.2, 1.2), {"branch": None, "generator": 2}), "ac")
    assert state.vm[:, 0] == pytest.approx(expected.vm, abs=1e-7)


def test_the_pairs_that_split_the_network_are_found():
    ppc = plain_ppc("case30")
    network = Problem.of(pfbench.load_case(ppc)).network
    pairs = all_outages(Elements.of(network), depth=2)[41:]
    expected = [obstacle(ppc, without(ppc, {"branch": f"{k + 1} & {m + 1}"})) for k, m in pairs]
    assert splits(network, pairs).tolist() == [status == "islanding" for status in expected]
    assert expected.count("islanding") > 3 * 38 + 3  # more than the pairs that hold a bridge


def printed(*arguments, style="csv"):
    result = cli("contingency", *arguments, "--format", style)
    assert result.exit_code == 0, result.stderr
    return list(csv.DictReader(io.StringIO(result.stdout))) if style == "csv" else result.stdout


@pytest.mark.parametrize("screen", [(), ("--screen", 2)])
def test_the_flags_only_add_rows_and_columns(screen):
    arguments = "case30", "--model", "dc", *screen
    plain, pairs = printed(*arguments), printed(*arguments, "--depth", 2)
    everything = printed(*arguments, "--depth", 2, "--generators")
    assert [len(plain), len(pairs), len(everything)] == [41, 41 + 820, 47 + 1081]
    assert list(everything[0]) == [*plain[0], "generator", "generator_bus", "contingency"]
    assert [row for row in pairs if "&" not in row["branch"]] == plain
    of_branches = [row for row in everything if not row["generator"]]
    assert [{name: row[name] for name in plain[0]} for row in of_branches] == pairs
    assert ("unchecked" in {row["status"] for row in everything if row["generator"]}) == bool(
        screen
    )


def test_every_format_names_a_pair_as_the_outage_option_does():
    arguments = "case9", "--generators", "--depth", 2
    rows = json.loads(printed(*arguments, style="json"))["contingencies"]
    assert rows == list(check_contingencies("case9", generators=True, depth=2).contingencies)
    (row,) = (row for row in printed(*arguments) if row["contingency"] == "3 & G2")
    assert [row[name] for name in ("branch", "generator", "generator_bus")] == ["3", "2", "2"]
    assert printed("case9", "--outage", "G2,3")[0]["status"] == row["status"]
    assert "3 & G2 5-6 & 2 " in " ".join(printed(*arguments, "--top", 99, style="text").split())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("case2869pegase --depth 2", "4,582 branches in service make 10,495,071 pairs"),
        ("case9 --depth 3", "the depth must be 1"),
        ("case9 --depth 2 --outage 3", "replace the whole list"),
        ("case9 --generators --add 5,7,0,0.1", "replace the whole list"),
        ("case9 --outage G4", "has generators 1 to 3, and no 4"),
        ("case9 --outage G2,G2", "generator 2 is named twice"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_with_its_cause(arguments, cause):
    result = cli("contingency", *arguments.split())
    assert (result.exit_code, cause in result.stderr) == (2, True), result.stderr


def test_pairs_take_little_memory_and_report_their_progress():
    ppc, told = with_ratings("case57"), {}
    check_contingencies(ppc, "dc", outages=[(3, 7)], ranking="exact")  # loads the kernels
    tracemalloc.start()
    report = check_contingencies(
        ppc, "dc", depth=2, progress=lambda what, *counts: told.update({what: counts})
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak / len(report.contingencies) < 250  # the flows of one pair would take 640 bytes
    solved = len(report.contingencies) - report.totals["islanding"]
    assert told["ranking"] == told["solving"] == (solved, solved)
