"""What goes wrong on other machines, simulated here."""

import os
import pickle
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path, PureWindowsPath

import dask
import psutil
import pytest
from conftest import cli, rows_of
from distributed import LocalCluster

import pfbench
from pfbench.bench import runner
from pfbench.bench.execution.cluster import _portable
from pfbench.bench.progress import Progress
from pfbench.regression.revision import base_and_working_tree
from pfbench.spec.load import load_experiment

KERNEL = """
from pfbench.linalg.compiled import compiled

@compiled
def half(x):
    return x // 2 + (x - x)

print(repr(half(7)), repr(half(7.0)), len(half.signatures), sum(half.stats.cache_hits.values()))
"""
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
SPEC = "cases: [case9]\nmethods: [{name: nr, label: N†}]"


def python(file, **environment):
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(
        [sys.executable, file], env=os.environ | environment, text=True, **pipes
    )


def kernel_says():
    return python("kernel.py", NUMBA_CACHE_DIR="cache").communicate()[0].strip()


def cross(files):
    contents = [file.read_bytes() for file in files]
    for file, content in zip(files, reversed(contents), strict=True):
        file.write_bytes(content)


def test_the_kernel_cache_is_shared_between_processes_and_recovers_from_damage(write):
    write("kernel.py", KERNEL)
    for process in [python("kernel.py", NUMBA_CACHE_DIR="cache") for _ in range(3)]:
        assert process.communicate()[0].startswith("3 3.0 2")
    assert kernel_says() == "3 3.0 2 2"
    cross(sorted(Path("cache").rglob("*.nbc")))
    assert kernel_says() == "3 3.0 2 0"
    next(Path("cache").rglob("*.nbi")).write_bytes(b"")
    assert [kernel_says(), kernel_says()] == ["3 3.0 2 0", "3 3.0 2 2"]


def test_kernels_run_without_a_writable_cache_folder(write):
    blocked = str(write("__pycache__", "a file, where a folder is wanted") / "inside")
    homes = dict.fromkeys(("NUMBA_CACHE_DIR", "HOME", "XDG_CACHE_HOME"), blocked)
    printed, notes = python(write("kernel.py", KERNEL), **homes).communicate()
    assert printed.startswith("3 3.0 2")
    assert notes.count("set NUMBA_CACHE_DIR") == 1 or os.name == "nt"


@pytest.mark.parametrize("held", ["runs.csv", "tables"])
def test_a_file_held_open_by_excel_stops_a_rerun_before_it_begins(run_spec, monkeypatch, held):
    folder, rename = run_spec(SPEC).path, Path.rename
    before = {file: file.read_bytes() for file in folder.rglob("[!.]*.*")}

    def unless_open(path, target):
        if path.name == held:
            raise PermissionError(13, "The process cannot access the file")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", unless_open)
    result = cli("run", "spec.yaml")
    assert (result.exit_code, f"{held}: cannot be moved aside; close it" in result.stderr) == (2, 1)
    assert {file: file.read_bytes() for file in folder.rglob("[!.]*.*")} == before
    assert cli("table").exit_code == 0


def test_excel_is_told_that_a_table_is_utf8(run_spec):
    folder = run_spec(SPEC).path
    assert (folder / "tables" / "table1.csv").read_bytes().startswith(b"\xef\xbb\xbfMethod")
    assert rows_of(folder)[0]["case"] == "case9"  # programs read this one as they always have


STUCK = """
import os, pathlib, numba, pfbench

@numba.njit
def spin(x):
    while x[0] == x[0]:
        x[0] += 0.0

@pfbench.method("stuck")
def stuck(eq, x):
    spin(x * float("nan"))
    pathlib.Path("pid").write_text(str(os.getpid()))
    spin(x)
    yield x
"""


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_stuck_worker_dies_with_its_parent(write):
    write("stuck.py", STUCK)
    write("spec.yaml", "cases: [case9]\nmethods: [stuck.py]")
    parent = subprocess.Popen([sys.executable, "-m", "pfbench", "run", "spec.yaml"])
    assert until(lambda: Path("pid").exists() and Path("pid").read_bytes())
    parent.kill()
    parent.wait()
    assert until(lambda: is_gone(int(Path("pid").read_bytes())), 10)


def test_a_clients_paths_reach_a_worker_on_another_system(write):
    experiment = load_experiment(write("spec.yaml", SPEC))
    packed = _portable(replace(experiment, path=PureWindowsPath(r"C:\work\spec.yaml")))
    assert b"WindowsPath" not in packed
    assert pickle.loads(packed).path.name == "spec.yaml"


DEADLY = """
import os, pathlib, psutil, pfbench
from pfbench.methods.newton import nr

@pfbench.method("deadly")
def deadly(eq, x):
    count = pathlib.Path(COUNT)
    if not count.read_bytes():
        count.write_bytes(b"x")
        next(p for p in psutil.Process().parents() if "spawn" in str(p.cmdline())).kill()
        os._exit(0)
    yield from nr(eq, x)
"""


def test_a_cluster_outlives_what_dask_gives_up_and_tells_its_own_versions(write, monkeypatch):
    write("deadly.py", DEADLY.replace("COUNT", repr(str(count := write("count", "")))))
    spec = write("spec.yaml", "cases: [case9]\nmethods: [deadly.py]\nrepeats: 1")
    monkeypatch.setattr(runner, "listed_versions", lambda: "a client with other versions")
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),  # usually 3 lost workers
        LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster,
    ):
        results = pfbench.run(spec, scheduler=cluster.scheduler_address)
    (cell,) = results.to_frame().itertuples()
    assert (cell.status, count.read_bytes()) == ("converged", b"x")
    assert f"Cluster workers ran with pfbench {pfbench.__version__}" in results.tables()
    assert "numba" in cell.libraries


def test_a_killed_client_leaves_no_process_on_the_workers(write):
    write("spec.yaml", SPEC + "\nstarts: {perturbed: {sigma: 0.01, draws: 100000}}\nrepeats: 1")
    with LocalCluster(n_workers=1, threads_per_worker=1, **LOOPBACK) as cluster:
        with cluster.get_client() as admin:
            admin.run(exec, "from pfbench.bench.execution import cluster as c; c._IDLE_SECONDS = 1")
        command = ["run", "spec.yaml", "--out", "out", "--scheduler", cluster.scheduler_address]
        client = subprocess.Popen([sys.executable, "-m", "pfbench", *command])
        cells, worker = Path("out/cells.jsonl"), psutil.Process(cluster.workers[0].pid)
        assert until(lambda: cells.exists() and cells.stat().st_size and worker.children())
        client.kill()
        client.wait()
        assert until(lambda: not worker.children(), 20)


def git(folder, *arguments):
    settings = "user.name=t", "user.email=t@example.com", "protocol.file.allow=always"
    options = [word for setting in settings for word in ("-c", setting)]
    subprocess.run(["git", "-C", folder, *options, *arguments], check=True, capture_output=True)


@pytest.mark.skipif(sys.getfilesystemencoding() == "ascii", reason="no name here can hold ü")
def test_the_gates_base_revision_has_its_submodules_and_export_ignored_files(write, monkeypatch):
    write("inner/solver.py", "old")
    write("grün/bench/spec.yaml", SPEC)
    write("grün/.gitattributes", "bench export-ignore")
    for folder in "inner", "grün":
        git(folder, "init")
        git(folder, "add", ".")
        git(folder, "commit", "-m", "first")
    git("grün", "submodule", "add", "../inner", "lib/inner")
    git("grün", "commit", "-m", "second")
    write("grün/lib/inner/solver.py", "new")
    git("grün/lib/inner", "commit", "-am", "later")
    monkeypatch.chdir("grün")
    base = base_and_working_tree("HEAD", Path("bench/spec.yaml"), False, None, Progress()).base
    assert (base.root / "lib/inner/solver.py").read_bytes() == b"old"
    assert (base.root / "bench/spec.yaml").is_file()
    assert Path("lib/inner/solver.py").read_bytes() == b"new"
