"""A plug-in gains no time by remembering an earlier solve, and loses none by setting up once."""

import json
from collections import Counter

import pytest

from pfbench.bench.cells import Plan
from pfbench.bench.fresh import RELOADED
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.spec.load import load_experiment

PLUGINS = """
import functools, pathlib
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
import pfbench

MEMORY, RANDOM = {}, np.random.default_rng(0)

def log(word):
    with open(pathlib.Path(__file__).with_name("log"), "a") as file:
        print(word, file=file)

def jacobi(problem, v):
    y, pq = problem.ybus, problem.pq
    while abs((v * np.conj(y @ v) - problem.sbus)[pq]).max() > problem.tolerance:
        v[pq] += ((np.conj(problem.sbus / v) - y @ v) / y.diagonal())[pq]
    return v

def newton(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))

@pfbench.black_box("keyed")
def keyed(problem):
    log("keyed called")
    if (key := problem.sbus.tobytes()) not in MEMORY:
        log("keyed solved")
        MEMORY[key] = pfbench.solve(problem.to_ppc())
    return MEMORY[key].voltages, MEMORY[key].iterations

@pfbench.method("keyed_factors")
def keyed_factors(eq, x):
    log("keyed_factors called")
    if (key := eq.ybus.data.tobytes()) not in MEMORY:
        log("keyed_factors solved")
        MEMORY[key] = eq.factorize(x)
    while True:
        yield (x := x - MEMORY[key].solve(eq.mismatch(x)))

@pfbench.method("last_answer")
def last_answer(eq, x):
    for MEMORY["x"] in newton(eq, MEMORY.get("x", x)):
        yield MEMORY["x"]

@pfbench.method("old_factors")
def old_factors(eq, x):
    if "lu" not in MEMORY:
        MEMORY["lu"] = splu(eq.jacobian(x).to_scipy())
    while True:
        yield (x := x - MEMORY["lu"].solve(eq.mismatch(x)))

@pfbench.black_box("silent_start")
def silent_start(problem):
    MEMORY["v"] = jacobi(problem, MEMORY.get("v", problem.v0))
    return MEMORY["v"]

@pfbench.black_box("kept_answer")
def kept_answer(problem):
    solution = pfbench.solve(problem.to_ppc(), start=problem.kept.get("v", problem.v0))
    problem.kept["v"] = solution.voltages
    return solution.voltages, solution.iterations

@functools.cache
def model():
    log("model loaded")
    pfbench.solve("case30", start="flat")
    return [splu(sparse.eye_array(50, format="csc")).solve(np.ones(50)) for _ in range(20)]

@pfbench.method("loads_once")
def loads_once(eq, x):
    model()
    return newton(eq, x)

@pfbench.black_box("warms_up")
def warms_up(problem):
    if "warm" not in MEMORY:
        MEMORY["warm"] = pfbench.solve(problem.to_ppc())
    return pfbench.solve(problem.to_ppc()).voltages

@pfbench.method("randomised")
def randomised(eq, x):
    MEMORY["calls"] = MEMORY.get("calls", 0) + 1
    for _ in range(20 if MEMORY["calls"] == 1 else 0):  # an unlucky first draw
        yield x + 1e-3 * eq.newton_step(x)
    yield from newton(eq, x + 1e-6 * RANDOM.normal(size=len(x)))

@pfbench.method("seeded")
def seeded(eq, x):
    damping = RANDOM.uniform(0.3, 1)
    while True:
        yield (x := x + damping * eq.newton_step(x))

@pfbench.method("ordered_once")
def ordered_once(eq, x):
    jacobian = eq.jacobian(x).to_scipy().tocsc()
    if "order" not in MEMORY:
        log("ordering chosen")
        MEMORY["order"] = min(["COLAMD", "MMD_ATA"], key=lambda s: splu(jacobian, s).nnz)
        eq.count(factorizations=2)
    factors = splu(jacobian, MEMORY["order"])
    eq.count(factorizations=1)
    while True:
        eq.count(solves=1)
        yield (x := x - factors.solve(eq.mismatch(x)))

@pfbench.black_box("last_rows", batch=True)
def last_rows(problem):
    log(f"last_rows began {'warm' if 'rows' in MEMORY else 'cold'} on {len(problem.sbus)}")
    start = MEMORY.get("rows", problem.v0)[0]
    found = pfbench.prepare("case4_dist").solve_many(problem.sbus, start=start)
    MEMORY["rows"] = found.voltages
    return found.voltages, found.iterations

@pfbench.method("delicate")
def delicate(eq, x):
    if MEMORY.setdefault("bits", eq.sbus.tobytes()) == eq.sbus.tobytes():
        yield from newton(eq, x)

@pfbench.black_box("batched", batch=True)
def batched(problem):
    if (key := b"rows" + problem.sbus.tobytes()) not in MEMORY:
        log("batched solved")
        MEMORY[key] = pfbench.prepare("case4_dist").solve_many(problem.sbus).voltages
    log("batched called")
    return MEMORY[key]
"""
DEFEATED = ["keyed", "keyed_factors"]
RELOADING = ["last_answer", "old_factors", "silent_start"]
HONEST = ["loads_once", "warms_up", "randomised", "delicate", "seeded", "ordered_once"]
CASE = """function mpc = feeder
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 10 1 1.1 0.9; 2 1 50 20 0 0 1 1 0 10 1 1.1 0.9
    3 1 30 10 0 0 1 1 0 10 1 1.1 0.9];
mpc.gen = [1 0 0 900 -900 1 100 1 900 0];
mpc.branch = [1 2 0.01 0.05 0 0 0 0 0 0 1 -360 360; 2 3 0.02 0.06 0 0 0 0 0 0 1 -360 360];
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remembering")
    (file := folder / "mine.py").write_text(PLUGINS, encoding="utf-8")
    (case := folder / "feeder.m").write_text(CASE, encoding="utf-8")

    def part(name, methods, **keys):
        return {"name": name, "methods": [f"{file}:{method}" for method in methods], **keys}

    spec = {
        "cases": str(case),
        "parts": [
            part("first", [*DEFEATED, *RELOADING, *HONEST]),
            part("second", ["keyed_factors", "seeded", *RELOADING], tolerances=1e-9),
            part("warm", ["kept_answer"], measure=["warm"]),
            part(
                "batch",
                ["batched", "last_rows"],
                cases="case4_dist",
                scenarios={"sigma": 0.02, "count": 3},
            ),
        ],
    }
    (folder / "spec.yaml").write_text(json.dumps(spec), encoding="utf-8")
    experiment = load_experiment(folder / "spec.yaml", repeats=5)
    records = measure(Plan(experiment), Preparer(experiment), Watch())
    rows = {(record.part, record.solver.method): record for record in records}
    return rows, Counter((folder / "log").read_text(encoding="utf-8").splitlines())


def test_a_cache_keyed_on_the_problem_hits_only_in_the_trial(run):
    rows, log = run
    assert rows["first", "keyed"].status == rows["batch", "batched"].status == "converged"
    for method in "keyed", "batched":
        assert log[f"{method} solved"] == log[f"{method} called"] - 1 > 5


@pytest.mark.parametrize("part", ["first", "second"])
def test_no_cell_profits_from_an_earlier_solve(run, part):
    rows = run[0]
    for method in "keyed_factors", "old_factors":
        assert rows[part, method].status == "converged"
    assert rows[part, "keyed_factors"].work.factorizations == 1
    assert rows[part, "last_answer"].work.iterations == 3
    assert rows[part, "seeded"].curves.history[1] == rows["first", "seeded"].curves.history[1]
    for method in RELOADING:
        assert (rows[part, method].cost.repeats, rows[part, method].verdict.detail) == (5, RELOADED)


def test_every_batch_of_a_solver_that_remembers_begins_cold(run):
    rows, log = run
    assert rows["batch", "last_rows"].verdict.detail == RELOADED
    assert log["last_rows began cold on 3"] > 5
    assert not log["last_rows began warm on 3"]


def test_an_answer_that_is_kept_for_a_warm_solve_is_an_error(run):
    row = run[0]["warm", "kept_answer"]
    assert (row.status, row.cost.repeats) == ("error", 0)
    assert "iterations fell from 3 to 0" in row.verdict.detail


@pytest.mark.parametrize("method", HONEST)
def test_an_honest_solver_is_timed_with_its_code_kept(run, method):
    row = run[0]["first", method]
    assert (row.status, row.cost.repeats, row.verdict.detail) == ("converged", 5, "")


def test_what_is_done_once_is_neither_counted_nor_repeated(run):
    rows, log = run
    assert rows["first", "ordered_once"].work.factorizations == 1
    assert log["model loaded"] == log["ordering chosen"] == 2  # once more for the trial's copy
