"""Methods that hang or crash, and a real Dask cluster over loopback."""

import os
import threading
import time
from pathlib import Path

import pytest
from conftest import ROOT, cli, rows_of
from distributed import LocalCluster

import pfbench

UNRULY = """
import os, time
import numba, pfbench

@numba.njit
def spin(x):
    while x[0] == x[0]:
        x[0] += 0.0

@pfbench.method("stuck")
def stuck(eq, x):
    spin(x)
    yield x

@pfbench.method("crash")
def crash(eq, x):
    os.kill(os.getpid(), 9)
    yield x

@pfbench.method("slow")
def slow(eq, x):
    while True:
        print("chatter")
        time.sleep(0.05)
        yield x

calls = []

@pfbench.method("crash_when_timed")
def crash_when_timed(eq, x):
    calls.append(1)
    if len(calls) > 1:
        os._exit(7)
    while True:
        yield (x := x + eq.newton_step(x))
"""


def test_a_hang_or_a_crash_costs_only_its_cell(write):
    write("unruly.py", UNRULY)
    names = ("stuck", "crash", "slow", "crash_when_timed")
    own = ", ".join(f"{{file: unruly.py, name: {name}}}" for name in names)
    write("spec.yaml", f"{{cases: case9, methods: [nr, {own}, heun], timeout: 0.3, repeats: 2}}")
    result = cli("run", "spec.yaml", "--out", "out")
    rows = {row["method"]: row for row in rows_of("out")}
    assert (result.exit_code, "chatter" in result.stdout) == (0, False)
    statuses = [row["status"] for row in rows.values()]
    assert statuses == ["converged", "timeout", "error", "timeout", "error", "converged"]
    assert "killed" in rows["stuck"]["detail"]
    assert "exit status 7" in rows["crash_when_timed"]["detail"]
    assert int(rows["slow"]["iterations"]) > 0
    assert rows["nr"]["repeats"] == rows["heun"]["repeats"] == "2"


def test_a_plugin_that_fails_only_in_the_worker_costs_only_its_own_cells(write, run_spec):
    head = "import os, numba\nnumba.njit(lambda: 1)()\nif 'heartbeat' in os.sys.argv[-1]:\n    "
    write("raises.py", f"{head}numba.set_num_threads(2)\n{OWN}")
    write("dies.py", f"{head}os._exit(5)\n{OWN.replace('own', 'other')}")
    frame = run_spec("{cases: case9, methods: [raises.py, dies.py, nr]}").to_frame()
    assert list(frame.status) == ["error", "error", "converged"]
    assert "raises.py, line 4" in frame.detail[0]


SWEEP = """
cases: [case89pegase, own.m]
methods: [nr, own.py]
starts: {perturbed: {sigma: 0.01, draws: 100, seed: 5}}
max_iterations: 30
repeats: 1
"""
OWN = """
import time, pfbench

@pfbench.method("own")
def own(eq, x):
    time.sleep(0.002)
    while True:
        yield (x := x + eq.newton_step(x))
"""


def test_a_cluster_that_loses_a_worker_gives_the_same_counts(write):
    files = [
        write("own.m", (ROOT / "cases" / "case5_textbook.m").read_text(encoding="utf-8")),
        write("own.py", OWN),
    ]
    spec = write("sweep.yaml", SWEEP)
    expected = pfbench.run(spec, out="local").to_frame()
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victim, killed = cluster.workers[0].pid, threading.Event()

        def sabotage():
            cells = Path("far/cells.jsonl")
            for _ in range(30_000):
                if cells.exists():  # the spec is read; a worker elsewhere would not see its files
                    for file in files:
                        file.unlink(missing_ok=True)
                    if cells.stat().st_size:
                        os.kill(victim, 9)
                        return killed.set()
                time.sleep(0.002)
            return None

        threading.Thread(target=sabotage, daemon=True).start()
        found = pfbench.run(spec, out="far", scheduler=cluster.scheduler_address).to_frame()
    assert killed.is_set()
    columns = ["case", "method", "draw", "status", "iterations", "factorizations", "key"]
    assert found[columns].equals(expected[columns])
    assert found.parallel.all()


def test_a_scheduler_and_jobs_exclude_each_other():
    with pytest.raises(pfbench.InputError, match="scheduler"):
        pfbench.run("regression", jobs=2, scheduler="tcp://127.0.0.1:1")
