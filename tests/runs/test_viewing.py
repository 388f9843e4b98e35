"""Viewing a run after its spec was edited never shows numbers under a name that is not theirs."""

import shutil
from pathlib import Path

import pytest
from conftest import FIVE_BUS, cli

import pfbench

PLUGIN = """
import math, pathlib, pfbench
pathlib.Path(__file__).with_name("loaded").touch()

@pfbench.method("mine")
def mine(eq, x, *, length=1.0, most=math.inf, pair=(1, 2), nothing=None):
    while True:
        yield (x := x + length * eq.newton_step(x))
"""
SPEC = """
title: Before
cases: [case9, five.m]
methods: [nr, {name: lm, label: LM, scale: 0.1}, {file: mine.py, label: Mine, length: 0.9},
          {file: mine.py, sweep: {length: [0.8, 1.0]}}]
rx_scalings: [{r: 1}]
starts: [{perturbed: {sigma: 0.01, draws: 2}}]
max_iterations: 90
tables: [{name: first, show: iterations}]
"""
RETITLED = SPEC.replace("Before", "After")


def contents(folder, pattern="*"):
    files = (file for file in Path(folder).rglob(pattern) if file.is_file())
    return {file: file.read_bytes() for file in files if file.name != ".lock"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name, text in ("spec.yaml", SPEC), ("mine.py", PLUGIN), ("five.m", FIVE_BUS):
        (folder / name).write_text(text, encoding="utf-8")
    pfbench.run(folder / "spec.yaml", out=folder / "results/runs/spec", repeats=1)
    (folder / "loaded").unlink()
    return folder


@pytest.fixture
def run(project):
    shutil.copytree(project, ".", dirs_exist_ok=True)
    return Path("results/runs/spec")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("{r: 1}", "{r: 2}", "only the run has “1R, 1X” and only the spec has “2R, 1X”"),
        ("draws: 2", "draws: 2, seed: 4", "starts"),
        ("max_iterations: 90", "max_iterations: 9", "the run has 90, and the spec 9"),
        ("max_iterations: 90", "max_iterations: 90\nq_limits: true", "q_limits"),
        ("max_iterations: 90", "max_iterations: 90\nloading_rule: loads_and_generation", "loading"),
        ("[case9, five.m]", "[{name: case14, label: case9}]", "case14 as case9"),
    ],
)
def test_a_spec_that_describes_other_cells_does_not_name_the_old_ones(write, run, old, new, words):
    before = contents(run)
    write("spec.yaml", RETITLED.replace(old, new))
    stored, refused = cli("table", run), cli("table", "spec.yaml")
    assert (stored.exit_code, "Before" in stored.stdout, "After" in stored.stdout) == (0, 1, 0)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert words in stored.stderr
    assert words in refused.stderr
    assert contents(run) == before


@pytest.mark.parametrize(
    ("old", "new", "gone"),
    [
        ("scale: 0.1", "scale: 0.2", "LM"),
        ("length: 0.9", "length: 0.7", "Mine"),
        (", length: 0.9", "", "Mine"),
        ("[0.8, 1.0]", "[1.0]", "mine (length=0.8)"),
    ],
)
def test_a_named_spec_shows_only_the_cells_that_it_still_describes(write, run, old, new, gone):
    write("spec.yaml", RETITLED.replace(old, new))
    result = cli("table", "spec.yaml", "--format", "csv")
    rows = {line.partition(",")[0] for line in result.stdout.splitlines()}
    assert {"NR", "LM", "Mine", "mine (length=0.8)", "mine (length=1.0)"} - rows == {gone}
    assert "The spec has changed since this run" in result.stderr.splitlines()[-1]
    assert "Before" in cli("table").stdout


@pytest.mark.parametrize("command", ["table", "report"])
def test_an_edited_layout_applies_and_leaves_the_store_and_no_stale_file(write, run, command):
    store, _ = contents(run, "*.json*"), write(run / "tables/mine.tex", "my own")
    write("spec.yaml", RETITLED.replace("first", "second").replace("[nr", "[{name: NR, reuse: 1}"))
    result = cli(command)
    assert (result.exit_code, "changed" in result.output) == (0, False)
    assert {f.name for f in (run / "tables").iterdir()} == {
        *("second.csv", "second.tex", "second.txt", "mine.tex")
    }
    assert "After" in (run / "tables.md").read_text(encoding="utf-8")
    assert contents(run, "*.json*") == store
    assert not Path("loaded").exists()
    write("spec.yaml", SPEC)
    assert cli("table").stdout == (run / "tables.md").read_text(encoding="utf-8")
    assert not (run / "tables/second.csv").exists()


def test_new_labels_and_other_spellings_of_a_path_keep_every_figure(write, run):
    before = cli("table", "--format", "csv").stdout
    edits = {
        "[nr": "[{name: nr, label: Newton}",
        "Mine": "Ours",
        "five.m": "{name: ./five.m, label: Five}",
        "file: ": "file: ./",
    }
    text = SPEC
    for old, new in edits.items():
        text = text.replace(old, new)
    write("spec.yaml", text)
    after = before.replace("NR", "Newton").replace("Mine", "Ours").replace("five", "Five")
    assert cli("table", "--format", "csv").stdout == after != before
    assert "Newton" in (run / "tables.md").read_text(encoding="utf-8")
    write("spec.yaml", SPEC.replace("label: Mine", "label: LM"))
    assert "two different methods are shown as 'LM'" in cli("table", "spec.yaml").stderr


@pytest.mark.parametrize(("draws", "share"), [(30, "[2/2]"), (1, "[1/1]")])
def test_another_number_of_draws_shows_those_that_both_have(write, run, draws, share):
    write("spec.yaml", SPEC.replace("draws: 2", f"draws: {draws}"))
    shown = cli("table", "spec.yaml").stdout
    assert (share in shown, f"the run has 2, and the spec {draws}" in shown) == (True, True)


@pytest.mark.parametrize("file", ["five.m", "mine.py"])
def test_a_file_that_has_changed_since_the_run_is_named(write, run, file):
    write(file, Path(file).read_text(encoding="utf-8").replace("160 80", "9 9") + "\n")
    write("spec.yaml", RETITLED)
    assert "After" not in cli("table").stdout
    assert f"{file} has changed" in cli("table", "spec.yaml").stdout


@pytest.mark.parametrize("command", ["table", "plot", "report", "cite", "compare spec.yaml"])
def test_a_spec_that_was_never_run_has_no_results(write, run, command):
    result = cli(*command.split(), write("b/spec.yaml", SPEC))
    assert (result.exit_code, result.stdout) == (2, "")
    assert "another spec of that name" in result.stderr


def test_cells_that_have_moved_to_other_parts_are_still_the_runs(write, run):
    before = cli("table", "--format", "csv")
    parts = "parts: [{name: a, cases: case9}, {name: b, cases: [case9, five.m]}]"
    write("spec.yaml", SPEC.replace("cases: [case9, five.m]", parts))
    result = cli("table", "spec.yaml", "--format", "csv")
    assert (result.stdout, result.stderr) == (before.stdout, before.stderr)


def test_an_option_that_was_once_the_default_is_an_edit_like_any_other(write, run_spec):
    run_spec("{cases: case9, methods: {name: n1, update: compensation}}")
    write("spec.yaml", "{cases: case9, methods: n1}")
    assert "only the run has “N-1 (update=compensation)”" in cli("table").stderr


def test_a_case_file_may_be_renamed(run, write):
    Path("five.m").rename("cinq.m")
    write("spec.yaml", SPEC.replace("five.m", "cinq.m"))
    result = cli("table", "spec.yaml")
    assert ("cinq" in result.stdout, "has changed" in result.output) == (True, False)
