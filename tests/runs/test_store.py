"""Interrupted runs, resumed runs, and the stored format."""

import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import DATA, FIVE_BUS, cli, posix_only, rows_of
from filelock import FileLock

import pfbench
from pfbench.runs.store import Store
from pfbench.runs.stored_form import as_row

SWEEP = """
cases: [case14, case89pegase]
methods: [nr, heun, rk4b]
starts: {perturbed: {sigma: 0.01, draws: 60, seed: 3}}
max_iterations: 30
repeats: 1
"""
NEWTON = """
import pfbench

@pfbench.method("mine")
def mine(eq, x):
    while True:
        x = x + eq.newton_step(x)
        yield x
"""


def counts(folder):
    keys = "cell case method draw status iterations factorizations solves"
    return [[row[key] for key in keys.split()] for row in rows_of(folder)]


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    (folder / "sweep.yaml").write_text(SWEEP)
    return counts(pfbench.run(folder / "sweep.yaml", out=folder / "out").path)


def start_run(**options):
    Path("sweep.yaml").write_text(SWEEP)
    command = [sys.executable, "-m", "pfbench", "run", "sweep.yaml", "--out", "out"]
    return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, **options)


def assert_resumes_to(unbroken):
    kept = Path("out/cells.jsonl").read_bytes().rpartition(b"\n")[0]
    assert 0 < kept.count(b"\n") < len(unbroken) - 1
    assert "Unfinished run" in cli("table", "out").stdout
    result = cli("run", "sweep.yaml", "--out", "out")
    assert "resuming" in result.stderr
    assert counts("out") == unbroken
    stored = Path("out/cells.jsonl").read_bytes()
    assert stored.startswith(kept)
    assert stored.count(b"\n") == len(unbroken)


@posix_only
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (9, -9)])
def test_a_killed_run_resumes_to_the_same_counts(unbroken, sent, status):
    # If a shell started the tests in the background, a child would inherit that Ctrl-C is ignored.
    process = start_run(preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    cells = Path("out/cells.jsonl")
    while process.poll() is None and not (cells.exists() and cells.stat().st_size > 20_000):
        time.sleep(0.002)
    process.send_signal(sent)
    assert "Traceback" not in process.communicate()[1]
    assert process.returncode == status
    assert_resumes_to(unbroken)


def test_a_full_disk_loses_nothing(unbroken):
    resource = pytest.importorskip("resource")
    process = start_run(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, [300_000] * 2))
    assert "the same command resumes" in process.communicate()[1]
    assert process.returncode == 3
    assert not Path("out/cells.jsonl").read_bytes().endswith(b"\n")
    assert_resumes_to(unbroken)


def test_counts_are_the_same_however_the_work_is_split(unbroken, run_spec):
    results = run_spec(SWEEP, jobs=2)
    assert counts(results.path) == unbroken
    assert results.to_frame().parallel.all()
    assert "timed in parallel" in results.tables()


def as_if_interrupted(folder):
    manifest = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    (folder / "run.json").write_text(json.dumps(manifest | {"finished": None}))


def test_only_cells_whose_content_is_unchanged_are_reused(run_spec, write):
    write("a.m", FIVE_BUS), write("b.m", FIVE_BUS.replace("160 80", "150 80"))
    write("mine.py", NEWTON.replace("    while", "    import helper\n    while"))
    write("helper.py", "A = 1")
    first = run_spec("{cases: [a.m, b.m], methods: [nr, lm, mine.py]}")
    before = first.to_frame().set_index(["case", "method"]).time_s
    as_if_interrupted(first.path)
    write("b.m", FIVE_BUS.replace("160 80", "140 80"))
    write("helper.py", "A = 2")
    second = run_spec("{cases: [b.m, a.m], methods: [mine.py, {name: lm, scale: 0.5}, nr]}")
    after = second.to_frame().set_index(["case", "method"]).time_s
    assert [cell for cell in after.index if after[cell] == before[cell]] == [("a", "nr")]


def test_a_finished_run_or_fresh_reuses_nothing(run_spec):
    spec = "{cases: case9, methods: nr}"
    times = [run_spec(spec).to_frame().time_s[0] for _ in range(2)]
    as_if_interrupted(Path("results/runs/spec"))
    times.append(run_spec(spec, fresh=True).to_frame().time_s[0])
    assert len(set(times)) == 3
    shelved = [pfbench.load_results(f"results/runs/spec/previous/{n}") for n in (1, 2)]
    assert [results.to_frame().time_s[0] for results in shelved] == times[:2]


def test_a_move_that_was_cut_short_is_completed(run_spec):
    folder = run_spec("{cases: case9, methods: nr}").path
    (folder / "previous" / ".moving").mkdir(parents=True)
    (folder / "cells.jsonl").rename(folder / "previous" / ".moving" / "cells.jsonl")
    run_spec("{cases: case14, methods: nr}")
    assert list(pfbench.load_results(folder / "previous" / "1").to_frame().case) == ["case9"]


def test_a_second_run_cannot_enter_a_busy_folder(write):
    write("spec.yaml", "{cases: case9, methods: nr}")
    with FileLock("out/.lock"):
        result = cli("run", "spec.yaml", "--out", "out")
    assert (result.exit_code, Path("out/run.json").exists()) == (2, False)
    assert "another run is writing" in result.stderr


def test_a_spec_past_the_cell_limit_is_refused_with_its_count(run_spec):
    with pytest.raises(pfbench.InputError, match="has 2,000,000,000 cells"):
        run_spec(SWEEP.replace("60", "500000000").replace(", rk4b", ""))


def test_format_1_opens_whole():
    results = pfbench.load_results(DATA / "format1")
    lines = (DATA / "format1" / "cells.jsonl").read_text(encoding="utf-8").splitlines()
    written = sorted(map(json.loads, lines), key=lambda record: record["cell"])
    for record, line in zip(Store.open(results.path).records(), written, strict=True):
        assert {key: as_row(record)[key] for key in line} == line
    assert "(4)" in results.tables()
    assert cli("compare", results.path, results.path).exit_code == 0
    assert cli("plot", results.path, "--out", "figures").exit_code == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("run.json", '"format": 1', '"format": 3', "needs a newer pfbench"),
        ("run.json", '"format": 1', '"format" 1', "cannot be read"),
        ("cells.jsonl", '"method":', '"method"', r"cells.jsonl, line \d: damaged record"),
    ],
)
def test_a_store_that_cannot_be_read_says_why(name, old, new, cause):
    file = Path(shutil.copytree(DATA / "format1", "copy"), name)
    file.write_text(file.read_text(encoding="utf-8").replace(old, new))
    with pytest.raises(pfbench.InputError, match=cause):
        pfbench.load_results("copy").tables()
