"""Over generated specs: a run equals itself, and cells that differ are never taken for the same.

Nothing is solved here. Each cell gets a count of iterations that no other has, and goes through the
real store, baseline, comparison, tables and figures.
"""

import csv
import json
import re
from collections import Counter
from itertools import combinations
from pathlib import Path

import pytest
from conftest import FIVE_BUS, made_up_run, plotted
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pfbench.bench.cells import Plan
from pfbench.bench.machine import library_versions
from pfbench.bench.reuse import CellIndex, Ledger
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import Kind, compare
from pfbench.report.render import render
from pfbench.report.tables import build_tables
from pfbench.runs.record import distinct
from pfbench.spec.changes import AddedGenerators, Change, ShiftedZones
from pfbench.spec.conditions import Loading, QLimits, RxScaling, Scenarios
from pfbench.spec.load import load_experiment
from pfbench.spec.schema import Lists
from pfbench.spec.starts import Hard, Perturbation, Plane, Start

NOISE = {"sigma": 0.1, "draws": 2}
PLANE = {"points": 2}
# No two entries of a list stand for the same cells.
CHOICES = {
    "cases": ["five.m", "other.m", "case9"],
    "methods": [
        "nr",
        "heun",
        {"name": "nr", "reuse": 2},
        {"name": "nr", "linear_solver": "superlu"},
        {"name": "nr", "stop": "step", "label": "by step"},
    ],
    "tolerances": [1e-8, 1e-6, 1.00000000001e-8],
    "changes": [
        *("none", {"open": 2}, {"random_outages": 1}, {"random_outages": 1, "seed": 1}),
        *({"shifted_zones": {"count": 1, "degrees": degrees}} for degrees in (30, 60)),
        *({"added_generators": {"count": 1, "p": 0.1, "q": q}} for q in (0.1, 0.2)),
        {"shared_slack": True},
        *({"planted": {"redispatch": share}} for share in (0.1, 0.2)),
    ],
    "rx_scalings": [{"r": 1}, {"r": 2}, {"x": 0.5}, {"r": 2, "x": 0.5}],
    "loading_levels": [
        {"level": 1},
        *({key: 0.5} for key in ("level", "of_max", "to_max", "of_limited_max")),
    ],
    "loading_rule": ["loads", "loads_and_generation"],
    "scenarios": [
        None,
        *(
            {"sigma": 0.1, "count": 2} | change
            for change in ({}, {"sigma": 0.2}, {"count": 3}, {"seed": 1})
        ),
        *(
            {"sigma": 0.1, "count": 2} | change
            for change in ({"dispatch": 0.1}, {"outages": 0.5}, {"unsolvable": "keep"})
        ),
        {"file": "day.csv"},
        {"file": "night.csv"},
    ],
    "q_limits": [
        {"enforce": False},
        *({}, {"rounds": "restart"}, {"slack": "free"}, {"check": "iteration"}, {"release": True}),
    ],
    "starts": [
        *({"name": "flat"}, {"name": "dc"}, {"file": "a/{case}.csv"}, {"file": "b/{case}.csv"}),
        *(
            {"perturbed": NOISE | change}
            for change in (
                *({}, {"sigma": 0.2}, {"seed": 1}, {"noise": "angles"}, {"around": "unscaled"}),
                *({"draws": 1, "draw": 5}, {"draws": 1, "draw": 6, "label": "mine"}),
            )
        ),
        *({"hard": change} for change in ({}, {"sigma": 0.01}, {"growth": 1.5}, {"seed": 1})),
        *(
            {"plane": PLANE | change}
            for change in ({}, {"bus": 2}, {"vm": [0.5, 1]}, {"va_deg": [0, 9]}, {"points": 3})
        ),
    ],
    "max_iterations": [500, 50],
    "budget": [None, 50],
    "repeats": ["auto", 3],
    "timeout": [60, 6],
    "measure": [[], ["warm"]],
}
PROCEDURE = ("max_iterations", "budget", "repeats", "timeout", "measure")
generated = settings(suppress_health_check=list(HealthCheck))


@pytest.fixture(autouse=True)
def _files(write):
    write("five.m", FIVE_BUS), write("other.m", FIVE_BUS.replace("160 80", "150 80"))
    write("day.csv", "all\n1\n1.1"), write("night.csv", "all\n0.5\n0.6")
    for folder, vm in ("a", 1), ("b", 0.9):
        for case, buses in ("five", 5), ("other", 5), ("case9", 9):
            rows = "".join(f"{bus + 1},{vm},0\n" for bus in range(buses))
            write(f"{folder}/{case}.csv", f"id,vm,va_deg\n{rows}")


def as_part(picks):
    part = {key: CHOICES[key][k] for key, k in picks.items()}
    if part["scenarios"]:  # a batch takes neither
        part |= {"q_limits": False, "measure": []}
    return {key: value for key, value in part.items() if value is not None}


def plan_of(*parts, **layout):
    named = [part | {"name": f"part{k}"} for k, part in enumerate(parts)]
    Path("spec.yaml").write_text(json.dumps({"parts": named, **layout}))
    return Plan(load_experiment(Path("spec.yaml")))


def stored(plan):
    """A run in which the cell numbered n took 1000 + n iterations, unless it is shared."""
    return made_up_run(plan, lambda cell: 1000 + cell.number)


FIRST = dict.fromkeys(CHOICES, 0)
picks = st.fixed_dictionaries({k: st.integers(0, len(v) - 1) for k, v in CHOICES.items()})


@st.composite
def neighbours(draw):
    """Up to five parts, each of which differs from the last in one list."""
    parts = [draw(picks) | dict.fromkeys(PROCEDURE, 0)]
    for key in draw(st.lists(st.sampled_from(sorted(CHOICES.keys() - {*PROCEDURE})), max_size=4)):
        parts.append(parts[-1] | {key: draw(st.integers(0, len(CHOICES[key]) - 1))})
    return [as_part(part) for part in parts]


def test_the_choices_vary_every_key_of_a_spec():
    assert CHOICES.keys() == Lists.model_fields.keys()
    written = set(re.findall(r'"(\w+)":', json.dumps(CHOICES)))
    conditions = Change, ShiftedZones, AddedGenerators, RxScaling, Loading, Scenarios, QLimits
    for model in *conditions, Start, Perturbation, Hard, Plane:
        assert model.model_fields.keys() <= written, model


@pytest.mark.parametrize("key", CHOICES)
def test_cells_that_differ_in_any_one_key_are_neither_reused_nor_paired(key):
    plans = [plan_of(as_part(FIRST | {key: k})) for k in range(len(CHOICES[key]))]
    stores = [stored(plan) for plan in plans]
    indexes = [CellIndex(plan, library_versions()) for plan in plans]
    runs = [list(store.records()) for store in stores]
    for number, records in enumerate(runs):
        write_baseline(Path(f"baseline{number}.json"), records)
    for first, second in combinations(range(len(plans)), 2):
        records, others, store, index = runs[first], runs[second], stores[first], indexes[second]
        assert not any(Ledger(index, [], [].append).take_over(r, store, index) for r in records)
        assert key in PROCEDURE or compare(records, others, None).outcomes == 0
        expected = read_baseline(Path(f"baseline{first}.json"), others)
        assert key in PROCEDURE or compare(expected, others, None, same_spec=True).outcomes == 0


@generated
@given(neighbours())
def test_any_run_equals_itself(parts):
    plan = plan_of(*parts)
    records = list(stored(plan).records())
    assert [r.description for r in records] == [cell.description for cell in plan]
    write_baseline(Path("baseline.json"), records)
    for old in records, read_baseline(Path("baseline.json")):
        comparison = compare(old, records, None, same_spec=True)
        assert (comparison.findings, comparison.outcomes) == ([], len(list(distinct(records))))
    shuffled = list(stored(plan_of(*reversed(parts))).records())
    kinds = {finding.kind for finding in compare(records, shuffled, None).findings}
    assert kinds <= {Kind.MORE_WORK, Kind.LESS_WORK}  # the made-up counts follow the order


@generated
@given(neighbours())
def test_parts_share_exactly_the_cells_that_are_the_same(parts):
    records = list(stored(plan_of(*parts)).records())
    meanings = [(json.dumps(parts[int(r.part[4:])]), r.problem.draw) for r in records]
    counts = [record.work.iterations for record in records]
    assert len({*meanings}) == len({*counts}) == len({*zip(meanings, counts, strict=True)})


def medians(store):
    """What may be shown for each set of cells that differ only in their draw."""
    draws = {}
    for record in distinct(store.records()):
        draws.setdefault(record.part, []).append(record.work.iterations)
    return Counter((min(counts) + max(counts)) / 2 for counts in draws.values())


@generated
@given(neighbours(), st.sampled_from(["start", "rx", "loading", "case", "tolerance", "q_limits"]))
def test_a_table_shows_each_cell_once_and_averages_only_draws(parts, across):
    store = stored(plan_of(*parts, tables={"show": "iterations", "columns": across}))
    entries = [
        entry
        for table in build_tables(store)
        for row in list(csv.reader(render([table], "csv").splitlines()))[1:]
        for entry in row[1:]
    ]
    assert Counter(float(entry.split()[0]) for entry in entries if entry) == medians(store)


@settings(generated, max_examples=20)
@given(neighbours(), st.sampled_from(["r_scale", "x_scale", "rx", "loading", "tolerance", "reuse"]))
def test_a_sweep_shows_each_cell_once_and_averages_only_draws(parts, against):
    key = {"loading": "loading_levels", "tolerance": "tolerances", "reuse": "methods"}
    values = CHOICES[key := key.get(against, "rx_scalings")]
    values = [value for value in values if value != "heun"]  # it has no such option
    store = stored(plan_of(*(part | {key: value} for part in parts[:3] for value in values)))
    lines = plotted(store, kind="sweep", against=against)
    assert Counter(y for panel in lines.values() for line in panel for _, y in line) == medians(
        store
    )


@pytest.mark.parametrize("file", ["a/five.csv", "five.m", "day.csv"])
def test_the_content_of_a_file_is_part_of_its_cells(write, file):
    part = {"cases": "five.m", "methods": "nr", "starts": "a/five.csv", "scenarios": "day.csv"}
    before = list((run := stored(plan_of(part))).records())
    text = Path(file).read_text(encoding="utf-8")
    write(file, text.replace("2,1,0", "2,0.8,0").replace("160 80", "9 9").replace("\n1.1", "\n1.2"))
    index = CellIndex(plan := plan_of(part), library_versions())
    assert not Ledger(index, [], [].append).take_over(before[0], run, index)
    (finding,) = compare(before, stored(plan).records(), None).findings
    assert finding.kind is Kind.NOT_COMPARABLE
