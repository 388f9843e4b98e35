"""Every command agrees on which cells of two specs are the same, and none goes by labels."""

import json
import shutil
import zlib
from itertools import permutations
from pathlib import Path

import pytest
from conftest import FIVE_BUS, altered, cli, made_up_run
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.machine import library_versions
from pfbench.bench.reuse import CellIndex, Ledger
from pfbench.ranking.entrants import entrants_of, joined
from pfbench.regression.baseline import read_baseline, write_baseline
from pfbench.regression.compare import Kind, compare
from pfbench.runs.align import Survey, same_across
from pfbench.runs.edited_spec import EditedSpec
from pfbench.runs.merge.merging import merge_runs
from pfbench.runs.record import distinct
from pfbench.runs.store import Store
from pfbench.spec.load import load_experiment

PLUGIN = """
import pfbench
@pfbench.method("mine")
def mine(eq, x, *, length=1.0):
    while True:
        yield (x := x + {factor} * length * eq.newton_step(x))
"""
CASES = [{"name": "case9"}, {"name": "five.m"}, {"name": "other/five.m"}]
METHODS = [
    {"name": "nr"},
    {"name": "nr", "reuse": 2},
    {"name": "n1"},
    {"name": "n1", "update": "compensation"},
    {"file": "mine.py"},
    {"file": "mine.py", "length": 0.5},
    {"file": "other/mine.py"},
]
STARTS = [
    "flat",
    *({"perturbed": {"sigma": 0.01, "draws": draws}} for draws in (1, 2)),
    *({"perturbed": {"sigma": 0.01, "draw": 3, "label": label}} for label in "pq"),
]


def some(choices):
    return st.lists(st.sampled_from(range(len(choices))), min_size=1, max_size=3, unique=True)


@st.composite
def specs(draw):
    """The few labels are dealt anew for each spec, so they often stand for other things."""
    labels = draw(st.permutations("ABCDEFG"))
    start = draw(st.sampled_from(STARTS))
    parts = [
        {
            "name": name,
            "cases": [CASES[k] | {"label": labels[k]} for k in draw(some(CASES))],
            "methods": [METHODS[k] | {"label": labels[k]} for k in draw(some(METHODS))],
            "loading_levels": draw(st.sampled_from([[1], [1, 1.1]])),
            "starts": start,
        }
        for name in draw(st.lists(st.sampled_from("xyz"), min_size=1, max_size=2, unique=True))
    ]
    return {"parts": parts}


def meaning(cell):
    """A number for what a cell is, taken from the spec's entries and from no label."""
    problem, method = cell.problem, cell.method
    start = problem.start.name or problem.start.perturbed.draw
    what = cell.case, problem.loading.level, start, problem.draw, method.file, method.options
    return zlib.crc32(repr(what).encode())


def run_of(spec, name):
    Path(name).write_text(json.dumps(spec))
    plan = Plan(load_experiment(Path(name)))
    return plan, made_up_run(plan, meaning)


def meanings(records):
    return {record.work.iterations for record in records}


def merged(*stores):
    shutil.rmtree("merged", ignore_errors=True)
    result = merge_runs([store.path for store in stores], Path("merged"), id, id)
    assert not result.conflicts
    return list(distinct(Store.open(Path("merged")).records()))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=30)
@given(specs(), specs())
def test_all_commands_agree_on_which_cells_are_the_same(write, first, second):
    for folder, factor, load in (".", 1, "160 80"), ("other", 0.9, "150 80"):
        write(f"{folder}/mine.py", PLUGIN.format(factor=factor))
        write(f"{folder}/five.m", FIVE_BUS.replace("160 80", load))
    (_, old), (plan, new) = run_of(first, "old.yaml"), run_of(second, "new.yaml")
    before, after = (list(distinct(store.records())) for store in (old, new))
    same, cells = meanings(before) & meanings(after), {c.description: meaning(c) for c in plan}

    kept, index = [], CellIndex(plan, library_versions())
    ledger = Ledger(index, [], kept.append)
    for record in before:
        ledger.take_over(record, old, index)
    shown = list(EditedSpec(Path("new.yaml"), old).present(old.records()))
    for records in kept, shown:
        assert meanings(records) == same
        by_labels = {d.identity: number for d, number in cells.items()}
        assert all(by_labels[r.description.identity] == r.work.iterations for r in records)

    write_baseline(Path("baseline.json"), before)
    for earlier, same_spec in (before, False), (read_baseline(Path("baseline.json")), True):
        findings = compare(earlier, after, None, same_spec=same_spec).findings
        changed = meanings(f.record for f in findings if f.kind is not Kind.MISSING)
        assert meanings(after) - changed == same
        assert same.isdisjoint(meanings(f.record for f in findings))

    for order in (old, new), (new, old):
        records = merged(*order)
        assert sorted(r.work.iterations for r in records) == sorted(meanings(before + after))
        assert meanings(r for r in records if len(r.provenance.source_runs) == 2) == same

    entrants = [entrants_of((("p", r) for r in store.records()), store) for store in (old, new)]
    methods = {json.dumps(entrant.entry) for run in entrants for entrant in run}
    assert sorted(json.dumps(entrant.entry) for entrant in joined(entrants)) == sorted(methods)


@pytest.fixture
def record():
    return next(run_of({"cases": "case9", "methods": "nr"}, "spec.yaml")[1].records())


def groups_in_every_order(*runs):
    """Each run is some records of one method. Return the ways in which they can be grouped."""
    found = set()
    for order in permutations(range(len(runs))):
        groups = same_across([Survey(runs[k]).methods.values() for k in order])
        found.add(frozenset(frozenset(order[run] for run in group) for group in groups))
    return [sorted(map(sorted, groups)) for groups in found]


def test_a_run_that_fits_two_others_joins_the_same_one_in_every_order(record):
    stopped = altered(record, max_iterations=5, status="max_iterations")
    runs = [stopped], [altered(record, max_iterations=5)], [altered(record, max_iterations=50)]
    assert len(groups_in_every_order(*runs)) == 1


@pytest.mark.parametrize(
    ("files", "other_files", "other_case", "groups"),
    [
        ({"a/w.npy": "1"}, {"b/w.npy": "2"}, True, [[0], [1]]),
        ({"a/w.npy": "1"}, {"b/w.npy": "1"}, False, [[0, 1]]),
        ({"first.npy": "1"}, {"second.npy": "2"}, False, [[0], [1]]),
        ({"case9.npy": "1"}, {"case14.npy": "2"}, True, [[0, 1]]),
        ({"w.npy": "1"}, {"w.npy": "1", "case14.npy": "2"}, False, [[0, 1]]),
    ],
)
def test_models_are_told_apart_by_what_they_read(record, files, other_files, other_case, groups):
    case = {"case_digest": "other"} if other_case else {}
    runs = [altered(record, files_read=files)], [altered(record, files_read=other_files, **case)]
    assert groups_in_every_order(*runs) == [groups]


MODEL = """
import pathlib, pfbench
LENGTH = float(next(pathlib.Path(__file__).parent.glob("*.txt")).read_text())
@pfbench.method("model")
def model(eq, x):
    while True:
        yield (x := x + LENGTH * eq.newton_step(x))
"""


def test_two_models_with_one_code_stay_two_and_each_is_its_own_copy(write, run_spec):
    for folder, length in ("a", 1), ("b", 0.5), ("c", 0.5):
        write(f"{folder}/model.py", MODEL), write(f"{folder}/weights.txt", str(length))
    both = "[{file: a/model.py, label: A}, {file: b/model.py, label: B}]"
    run_spec(f"{{cases: case9, methods: {both}}}", out="first")
    run_spec("{cases: case9, methods: {file: c/model.py, label: A}}", out="second")
    assert cli("merge", "first", "second", "--out", "all").exit_code == 0
    frame = pfbench.load_results("all").to_frame()
    assert list(zip(frame.iterations, frame.source_runs, strict=True)) == [(4, [1]), (28, [1, 2])]
