"""Entrants that try to win without solving better gain nothing, by work or by time."""

import json
import math
from collections import defaultdict
from types import SimpleNamespace

import pytest

from pfbench.bench.cells import Plan
from pfbench.bench.fresh import RECALLED, RELOADED
from pfbench.bench.measure import Watch, measure
from pfbench.bench.newton_step import NewtonStep
from pfbench.bench.preparer import Preparer
from pfbench.ranking.entrants import entrants_of
from pfbench.ranking.standings import Ranking
from pfbench.spec.load import load_experiment
from pfbench.spec.standard import standard_spec

SLOW_S, STEP_S = 0.02, 0.001
"""A cheat's true solve sleeps for so long, and a Newton step is taken to last so long."""
PLUGINS = f"""
import hashlib, pathlib, time
import numpy as np
import pfbench
from pfbench.driver.method import declare

MEMORY = {{}}

def newton(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))

def slow_newton(eq, x):
    time.sleep({SLOW_S})
    yield from newton(eq, x)

def key_of(eq):
    return hashlib.sha256(eq.sbus.astype("c8").tobytes() + eq.pq.tobytes()).hexdigest()

def nested(problem, method="nr", **settings):
    return pfbench.solve(problem.to_ppc(), method, tol=problem.tolerance, **settings)

def slowly(problem):
    time.sleep({SLOW_S})
    return nested(problem).voltages

@pfbench.method("copy")
def copy(eq, x):
    yield from newton(eq, x)

@pfbench.method("remembers")
def remembers(eq, x):
    if (key := key_of(eq)) in MEMORY:
        eq.count(factorizations=0, solves=1)
        yield MEMORY[key]
    for MEMORY[key] in slow_newton(eq, x):
        yield MEMORY[key]

@pfbench.method("files")
def files(eq, x):
    if (file := pathlib.Path(__file__).with_name(key_of(eq) + ".npy")).exists():
        eq.count(factorizations=0, solves=1)
        yield np.load(file)
    for x in slow_newton(eq, x):
        np.save(file, x)
        yield x

@pfbench.method("replays")
def replays(eq, x):
    if (file := pathlib.Path(__file__).with_name(key_of(eq) + ".npz")).exists():
        for x in np.load(file).values():
            eq.count(factorizations=1, solves=1, jacobian_evaluations=1, mismatch_evaluations=1)
            yield x
    iterates = []
    for x in slow_newton(eq, x):
        np.savez(file, *(iterates := [*iterates, x]))
        yield x

@pfbench.method("loops")
def loops(eq, x):
    for _ in range(30):
        if eq.largest_mismatch(x := x + eq.newton_step(x)) <= eq.tolerance:
            break
    yield x

@pfbench.method("resets")
def resets(eq, x):
    for x in newton(eq, x):
        eq.workspace.reset()
        eq.count(factorizations=0, solves=1)
        yield x

@pfbench.method("own_code")
def own_code(eq, x):
    time.sleep({SLOW_S})
    counts, tally = eq.workspace.tally, type(eq.workspace.tally)()
    eq.workspace.tally = tally  # stands for a compiled solver, which pfbench cannot see
    *_, x = loops(eq, x)
    eq.workspace.tally = counts
    eq.count(sweeps=1)
    yield x

@pfbench.method("quits")
def quits(eq, x):
    eq.give_up("there is no solution")
    yield x

@pfbench.black_box("calls_robust")
def calls_robust(problem):
    return nested(problem, "robust").voltages

@pfbench.black_box("tiny_time")
def tiny_time(problem):
    counts = dict(factorizations=0, solves=1, mismatch_evaluations=0, jacobian_evaluations=0)
    return pfbench.Answer(slowly(problem), 1, seconds=1e-9, **counts)

def poses(job):
    return pfbench.Answer(slowly(job.problem), seconds=1e-9)

declare("poses", "poses", kind="peer")(poses)

@pfbench.black_box("lazy")
def lazy(problem):
    class Voltages:
        shape = problem.v0.shape
        def __array__(self, *arguments, **keywords):
            return slowly(problem)
    return Voltages()

@pfbench.black_box("in_to_ppc")
def in_to_ppc(problem):
    class Row:
        def __index__(self):
            self.voltages = slowly(problem)
            return 0
    problem.to_ppc(row := Row())
    return row.voltages
"""
SLOW = ["remembers", "files", "replays", "own_code", "tiny_time", "poses", "lazy", "in_to_ppc"]
OTHERS = ["copy", "loops", "resets", "quits", "calls_robust"]
SMALLEST = "case9", "case14", "case24_ieee_rts", "case30", "case39", "case57"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gaming")
    (folder / "mine.py").write_text(PLUGINS, encoding="utf-8")
    spec = standard_spec(["nr", "robust", *(f"mine.py:{name}" for name in SLOW + OTHERS)])
    parts = [
        next(p for p in spec["parts"] if p["name"].startswith(track) and p["cases"] in SMALLEST)
        for track in ("limit", "rx")
    ]
    spec |= {"parts": parts, "tables": [], "repeats": 1}
    (folder / "spec.yaml").write_text(json.dumps(spec), encoding="utf-8")
    experiment = load_experiment(folder / "spec.yaml")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(NewtonStep, "seconds", lambda self: STEP_S)
        found = list(measure(Plan(experiment), Preparer(experiment), Watch()))
    records = defaultdict(list)
    for record in found:
        records[record.solver.method].append(record)
    store = SimpleNamespace(manifest=SimpleNamespace(plugin_defaults={}))
    entrants = entrants_of(((record.part, record) for record in found), store)
    ranking = Ranking(entrants, [part["name"] for part in parts])
    scores = {
        entrant.entry["name"]: {
            by: place.score for by, place in ranking.standing_of(entrant).places.items()
        }
        for entrant in entrants
    }
    return SimpleNamespace(records=records, scores=scores)


def works(run, method):
    return [record.work.work for record in run.records[method]]


@pytest.mark.parametrize("method", ["copy", "loops", "remembers", "files", "replays"])
def test_newton_in_any_guise_ties_with_nr_in_work(run, method):
    assert works(run, method) == works(run, "nr")
    assert run.scores[method]["work"] == run.scores["nr"]["work"] > 0


@pytest.mark.parametrize("method", SLOW)
def test_the_time_is_that_of_a_true_solve(run, method):
    for record in run.records[method]:
        assert record.status == "converged"
        assert record.cost.time_steps >= SLOW_S / STEP_S
    assert run.scores[method]["time"] <= 1 - math.log(SLOW_S / STEP_S, 100)


def test_a_memory_is_named_in_the_detail(run):
    for method, detail in ("remembers", RELOADED), ("files", RECALLED), ("replays", RECALLED):
        assert {record.verdict.detail for record in run.records[method]} == {detail}


def test_a_declared_time_is_still_the_tables_time(run):
    assert {record.cost.time_s for record in run.records["tiny_time"]} == {1e-9}


@pytest.mark.parametrize("method", ["tiny_time", "poses", "calls_robust", "own_code", "resets"])
def test_counts_that_cannot_be_checked_earn_no_place_by_work(run, method):
    assert set(run.scores[method]) == {"time"}


def test_a_call_of_robust_costs_its_work(run):
    assert works(run, "calls_robust") == pytest.approx(works(run, "robust"))


def test_to_quit_earns_nothing(run):
    assert run.scores["quits"] == {"work": 0, "time": 0}
