"""Changing a spec after its run: its layout, more cells, and cells that parts share."""

import json
import shutil
from contextlib import chdir

import pytest
from conftest import altered, cli, rows_of

import pfbench
from pfbench.bench.extension import drift_note
from pfbench.formats.locate import find_case
from pfbench.runs.store import Store
from pfbench.spec.suites import suites

SPEC = "cases: [case9, case14]\nmethods: [nr, fdxb]\nrepeats: 3\n"


@pytest.fixture(scope="module")
def folder_with_a_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("with_a_run")
    (folder / "spec.yaml").write_text(SPEC)
    with chdir(folder):
        pfbench.run("spec.yaml")
    return folder


@pytest.fixture
def results(folder_with_a_run, tmp_path):
    """A run of `SPEC`. The test has its own copy of it, and of `spec.yaml`, to change."""
    shutil.copytree(folder_with_a_run, tmp_path, dirs_exist_ok=True)
    return pfbench.load_results("results/runs/spec")


@pytest.mark.parametrize("named", [["spec.yaml"], []])
def test_edited_tables_and_figures_apply_without_a_run(write, results, named):
    measured = (results.path / "cells.jsonl").read_bytes()
    write("spec.yaml", SPEC + "tables: [{show: solves}]\nfigures: [{kind: means, name: mine}]")
    assert "Linear solves" in cli("table", *named).stdout
    assert cli("plot", *named).stdout.split()[-1].endswith("mine.png")
    assert cli("report", *named).exit_code == 0
    assert "Linear solves" in (results.path / "report.html").read_text(encoding="utf-8")
    assert (results.path / "cells.jsonl").read_bytes() == measured


def test_a_layout_that_needs_new_cells_says_how_to_get_them(write, results):
    write("spec.yaml", SPEC.replace("fdxb", "fdxb, heun") + "tables: [{where: {method: heun}}]")
    refused, stored = cli("table", "spec.yaml"), cli("table")
    assert (refused.exit_code, stored.exit_code) == (2, 0)
    assert "--extend" in refused.stderr
    assert "as they were stored" in stored.stderr


def test_extending_keeps_every_figure_and_checks_for_drift(write, results):
    before = {(r["case"], r["method"]): r["time_s"] for r in rows_of(results.path)}
    write("spec.yaml", SPEC.replace("[nr", "[heun, nr").replace("case14", "case14, case30"))
    result = cli("run", "spec.yaml", "--extend")
    after = {(r["case"], r["method"]): r["time_s"] for r in rows_of(pfbench.load_results().path)}
    assert (result.exit_code, len(after)) == (0, 9)
    assert after.items() >= before.items()
    assert "Timed again beside the added cells, NR took" in result.output


def test_there_must_be_a_run_to_extend(write):
    result = cli("run", write("spec.yaml", SPEC), "--extend")
    assert (result.exit_code, "no run to extend" in result.stderr) == (2, True)


@pytest.mark.parametrize(("factor", "drifted"), [(1.02, False), (1.5, True), (0.6, True)])
def test_drift_is_a_change_beyond_the_noise(results, factor, drifted):
    record = next(Store.open(results.path).records())
    old, new = (altered(record, samples=[k, 1.01 * k, 1.02 * k]) for k in (1, factor))
    words, found = drift_note([(old, new)])
    assert (found, "had drifted" in words, f"{factor:.2f}" in words) == (drifted, drifted, True)


def test_a_cell_that_parts_share_is_measured_once(run_spec):
    frame = run_spec(
        "cases: [case14]\nrepeats: 3\nparts:\n  - {name: base, methods: [nr, fdxb]}\n"
        "  - {name: swept, methods: [nr, {name: nr, sweep: {reuse: [2, 3]}}]}"
    ).to_frame()
    assert list(frame.method_label) == ["NR", "FDXB", "NR", "NR (reuse=2)", "NR (reuse=3)"]
    assert frame.samples[0] == frame.samples[2]
    assert frame.factorizations[4] < frame.factorizations[2]


def test_a_list_of_sigmas_is_a_start_for_each(run_spec):
    spec = "cases: [case14]\nmethods: [nr]\nstarts: [%s]"
    one = "{perturbed: {sigma: %s, draws: 2}}"
    together, apart = (
        run_spec(spec % starts).to_frame()[["sigma", "draw", "mismatch"]]
        for starts in (one % "[0.01, 0.1]", f"{one % 0.01}, {one % 0.1}")
    )
    assert (len(together), together.equals(apart)) == (4, True)


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("{name: nr, sweep: {reuse: [1, 0]}}", "greater than 0"),
        ("{name: nr, sweep: {reuse: 2}}", "list of values"),
        ("{name: nr, sweep: {resue: [2]}}", "reuse"),
        ("{name: nr, reuse: 2, sweep: {reuse: [1]}}", "outside the sweep"),
    ],
)
def test_a_bad_sweep_is_refused_with_its_line(write, entry, words):
    result = cli("run", write("bad.yaml", f"cases: [case9]\nmethods:\n  - {entry}"))
    assert (result.exit_code, "line 3" in result.stderr, words in result.stderr) == (2, True, True)


def test_the_suites_are_frozen():
    sizes = {"ieee": 5, "pegase": 6, "rte": 8, "feeders": 29, "hard": 14, "matpower": 78}
    assert {name: len(set(suites()[name])) for name in sizes} == sizes
    assert all(set(suites()[name]) <= set(suites()["matpower"]) for name in sizes)
    assert all(map(find_case, suites()["matpower"]))


def test_a_store_cut_short_still_gives_its_tables(results):
    cells = results.path / "cells.jsonl"
    assert json.loads(cells.read_text(encoding="utf-8").splitlines()[-1])["case"] == "case14"
    cells.write_bytes(cells.read_bytes()[:-40])
    result = cli("table")
    assert (result.exit_code, "cut short" in result.output, "FDXB" in result.stdout) == (0, 1, 1)
