import json
import statistics
from itertools import groupby
from pathlib import Path

import pytest
from conftest import ROOT, rows_of

import pfbench
from pfbench.bench import fresh, measure
from pfbench.bench.cells import Plan
from pfbench.bench.machine import describe_machine
from pfbench.bench.preparer import Preparer
from pfbench.spec.load import load_experiment

STUDY = """
cases: [case11_ill, case9, {name: case43_ill, optional: true}]
methods: [nr, lm]
loading_levels: [0.9, 1]
max_iterations: 60
repeats: 12
"""


def test_every_cell_gets_a_checked_record_with_its_samples(run_spec):
    results = run_spec(STUDY)
    frame = results.to_frame().set_index(["case", "loading", "method"])
    assert frame.loc[("case11_ill", 0.9, "nr")].status == "wrong_solution"
    assert frame.loc[("case11_ill", 1.0, "lm")].status == "max_iterations"
    assert set(frame.loc["case43_ill"].status) == {"no_data"}
    solved = frame.loc[("case9", 1.0, "nr")]
    assert (solved.status, solved.iterations, solved.factorizations) == ("converged", 4, 4)
    assert solved.mismatch <= 1e-8
    assert solved.loss_mw == pytest.approx(4.64102147448288)
    assert len(solved.samples) == 12
    assert solved.time_s == statistics.median(solved.samples)
    assert len(solved.history) == 5

    rows = rows_of(results.path)
    assert [int(row["cell"]) for row in rows] == list(range(12))
    assert list(rows[0])[:13] == [
        *("case", "method", "tolerance", "r_scale", "x_scale", "loading", "start", "q_limits"),
        *("status", "iterations", "factorizations", "mismatch", "time_s"),
    ]
    manifest = json.loads((results.path / "run.json").read_text(encoding="utf-8"))
    assert manifest["format"] == 2
    assert manifest["finished"]
    assert manifest["machine"]["cores"]
    assert "numba" in manifest["versions"]


def test_a_failing_cell_runs_once_and_repeats_are_interleaved(monkeypatch, write):
    calls, real = [], fresh.solve_network

    def spy(network, start, solver, *rest):
        calls.append(solver.method.name)
        if solver.method.name == "holm":
            raise MemoryError("too large")
        return real(network, start, solver, *rest)

    monkeypatch.setattr(fresh, "solve_network", spy)
    text = "{cases: case9, methods: [nr, rk4, holm, iwamoto], max_iterations: 9, repeats: 2}"
    experiment = load_experiment(write("spec.yaml", text))
    records = measure.measure(Plan(experiment), Preparer(experiment), measure.Watch())
    statuses = {record.solver.method: record.status for record in records}
    turns = [name for name, _ in groupby(calls)]
    assert turns == ["nr", "rk4", "holm", "iwamoto", "nr", "iwamoto", "nr", "iwamoto"]
    assert calls.count("rk4") == calls.count("holm") == 1
    assert statuses == {
        "nr": "converged",
        "rk4": "max_iterations",
        "holm": "error",
        "iwamoto": "converged",
    }


def test_an_optional_case_is_used_once_it_is_supplied(run_spec, write):
    write("cases/extra.m", (ROOT / "cases" / "case5_textbook.m").read_text(encoding="utf-8"))
    results = run_spec("{cases: {name: extra, optional: true}, methods: nr}")
    assert rows_of(results.path)[0]["status"] == "converged"


def test_an_earlier_run_is_kept(run_spec):
    first = rows_of(run_spec("{cases: case9, methods: nr}").path)
    second = run_spec("{cases: case14, methods: nr}")
    assert rows_of(second.path / "previous" / "1") == first
    assert rows_of(second.path)[0]["case"] == "case14"


@pytest.mark.parametrize("name", ["runs.csv", "run.json", "tables/mine.tex"])
def test_a_strangers_files_are_never_overwritten(run_spec, write, name):
    write(f"out/{name}", "mine")
    with pytest.raises(pfbench.InputError, match="out"):
        run_spec("{cases: case9, methods: nr}", out="out")
    assert Path("out", name).read_text(encoding="utf-8") == "mine"


def test_processors_that_share_a_name_are_told_apart(monkeypatch):
    def described(design, listing):
        monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: design)
        monkeypatch.setattr("pathlib.Path.read_text", lambda path: listing)
        return describe_machine.__wrapped__()["processor"]

    epyc = "processor: 0\ncpu family: 25\nmodel: {}\nmodel name: AMD EPYC\n"
    assert described("znver3", epyc.format(1)).startswith("AMD EPYC (znver3, family 25, model 1")
    assert described("znver3", epyc.format(1)) != described("znver4", epyc.format(1))
    assert described("generic", "CPU part: 0xd0c") != described("generic", "CPU part: 0xd4f")
