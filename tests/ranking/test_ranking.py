"""`pfbench rank` and the making of its shipped results, on a few of the standard problems."""

import csv
import importlib
import io
import shlex
import shutil
from contextlib import chdir
from pathlib import Path
from textwrap import wrap
from unittest import mock

import click
import pytest
from conftest import ROOT, altered, cli
from few_problems import few_problems

from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions
from pfbench.catalogue.python_function import IN_MEMORY
from pfbench.ranking import rank as api
from pfbench.ranking import shipped
from pfbench.ranking.commands import repeating_command
from pfbench.ranking.entrants import Entrant, entrants_of
from pfbench.runs.store import Store

PLUGIN = """
import pfbench

@pfbench.method("copy")
def copy(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))

@pfbench.method("fussy")
def fussy(eq, x):
    if len(eq.sbus) % 2:
        raise ValueError("no licence")
    yield from copy(eq, x)
"""
ENTRANTS = [{"name": "nr"}, {"name": "fdbx"}, {"name": "nr_compiled"}]


def rows_of(*arguments):
    result = cli("rank", *arguments, "--format", "csv")
    assert result.exit_code == 0, result.output
    return {(r["method"], r["track"]): r for r in csv.DictReader(io.StringIO(result.stdout))}


@pytest.fixture(scope="module", autouse=True)
def leaderboard(tmp_path_factory):
    """The script, once it has shipped the results of three methods. They ran in its `runs`."""
    folder = tmp_path_factory.mktemp("leaderboard")
    with pytest.MonkeyPatch.context() as patch, few_problems(folder):
        patch.syspath_prepend(ROOT / "benchmarks")
        script = importlib.import_module("leaderboard")
        patch.setattr(script, "entrants", lambda: ENTRANTS)
        patch.setattr(script, "runs", folder, raising=False)
        assert script.remake(folder, [], RunOptions(), Progress()) == []
        yield script


@pytest.fixture(scope="module")
def run(leaderboard, tmp_path_factory):
    """The folder of a ranking of two plug-ins, which lie beside it."""
    folder = tmp_path_factory.mktemp("ranking")
    (folder / "mine.py").write_text(PLUGIN)
    with chdir(folder):
        rows_of("mine.py", "--out", "run")
    return folder / "run"


def test_a_copy_of_newton_ties_with_the_shipped_nr(run):
    assert "nr" not in {record.solver.method for record in Store.open(run).records()}
    rows = rows_of(run)
    for track in {track for _, track in rows}:
        for column in "solved", "wrong", "stopped", "score", "rank", "rank_best", "rank_worst":
            assert rows["copy", track][column] == rows["nr", track][column]
    assert 0 < float(rows["copy", "overall"]["time_score"]) < 1
    assert float(rows["copy", "none"]["time_steps"]) > 0


def test_errors_cost_only_their_problems_and_a_black_box_has_no_score(run):
    rows = {method: row for (method, track), row in rows_of(run).items() if track == "overall"}
    assert 0 < float(rows["fussy"]["score"]) < float(rows["copy"]["score"])
    assert "fussy ended in an error on" in cli("rank", run).stderr
    assert (rows["nr_compiled"]["score"], rows["nr_compiled"]["rank"]) == ("", "")
    assert float(rows["nr_compiled"]["time_score"]) > 0


@pytest.mark.parametrize(
    ("columns", "why"),
    [
        ({"work": 5.0, "time_steps": 100.0, "buses": 2000}, ""),
        ({"work": 5.0, "time_steps": 500.0, "buses": 30}, ""),
        ({"work": 5.0, "time_steps": 600.0, "buses": 2000}, "120 times as long"),
        ({"work": 1.0}, "too little to be all its work"),
        ({"work": None}, "its work is unknown"),
        ({"work": None, "status": "error"}, ""),
    ],
)
def test_counts_that_cannot_be_complete_earn_no_score(run, columns, why):
    store = Store.open(run)
    named = ((r.part, altered(r, **columns)) for r in store.records() if r.solver.method == "copy")
    (entrant,) = entrants_of(named, store)
    assert (why in entrant.uncounted, bool(entrant.uncounted)) == (True, bool(why))


def test_the_command_of_a_failure_repeats_it(run, monkeypatch):
    monkeypatch.chdir(run.parent)
    table = cli("table", run, "--table", "failures", "--format", "csv").stdout
    row = next(r for r in csv.DictReader(io.StringIO(table)) if "no licence" in r["Outcome"])
    assert cli(*shlex.split(row["Command that repeats it"])[1:]).exit_code == 0
    (record,) = Store.open(Path(f"results/runs/rank-{row['Problem'].split()[0]}")).records()
    assert "no licence" in record.verdict.detail


def test_the_result_is_an_ordinary_run_that_can_be_merged_and_ranked(run):
    latex = cli("table", run, "--format", "latex").stdout
    assert (r"\textbf{copy}" in latex, "U+" in latex) == (True, False)
    assert "@" in cli("cite", run).stdout
    assert cli("merge", run, run, "--out", "both").exit_code == 0
    assert rows_of("both") == rows_of(run) == rows_of(run, run)
    assert "| FDBX" in cli("table", "both", "--table", "time").stdout
    assert cli("plot", "both").stdout.split()[0].endswith("data_profile.png")
    assert "\nFDBX,work,100," in Path("both/figures/data_profile.csv").read_text("utf-8")


def test_the_quick_subset_of_a_run_has_its_own_digest(run):
    assert rows_of(run, "--quick")["copy", "rx"]["problems"] == "1"
    assert shipped.shipped().digests["quick"] in cli("rank", run, "--quick").stdout
    assert shipped.shipped().digests["whole"] in cli("rank", run).stdout


def test_runs_that_conflict_are_ranked_with_a_note(run):
    cells = Path(shutil.copytree(run, "other"), "cells.jsonl")
    cells.write_text(cells.read_text("utf-8").replace('"converged"', '"diverged"', 3), "utf-8")
    assert "The runs conflict on" in cli("rank", run, "other").stdout
    assert "conflict" not in cli("rank", run, run).stdout


def test_a_terminal_gets_one_screen(run, monkeypatch):
    monkeypatch.setattr("pfbench.cli.rank.on_terminal", lambda: True)
    monkeypatch.setattr("pfbench.cli.output.terminal_width", lambda: 80)
    result = cli("rank", run)
    lines = click.unstyle(result.stdout + result.stderr).splitlines()
    assert sum(len(wrap(line, 80)) or 1 for line in lines) < 24
    assert {"Method", "NR", "copy", "fussy"} <= {line.split(" ")[0] for line in lines}
    assert "Its weakest track is" in result.stderr


def test_fresh_problems_are_run_with_newton_and_the_nearest_rivals(run, monkeypatch):
    monkeypatch.chdir(run.parent)
    shutil.copytree(run, "new/frozen")  # whose cells are then used again
    result = cli("rank", "mine.py:copy", "--quick", "--seed", "5", "--out", "new")
    assert "on fresh problems" in result.stderr
    assert "the score of copy by work goes from" in result.stderr
    assert {"copy", "nr"} <= {r.solver.method for r in Store.open(Path("new")).records()}
    assert "redrawn with seed 5" in cli("table", "new", "--table", "ranking").stdout
    assert "redrawn with seed 5, so it cannot" in cli("rank", "new").stderr
    cli("merge", "new", "new/frozen", "--out", "mixed")
    assert (
        rows_of("mixed")["copy", "overall"]["score"]
        == rows_of("new/frozen")["copy", "overall"]["score"]
    )


def test_other_problems_than_the_shipped_ones_are_refused(monkeypatch):
    monkeypatch.setattr(api, "problems_digest", lambda _: "0123")
    assert "not that of the shipped results" in cli("rank", "nr").stderr


def test_the_leaderboard_remakes_some_methods_and_keeps_the_rest(leaderboard):
    def results():
        return {each.name: each.results for each in shipped.shipped().entrants}

    before = results()
    leaderboard.remake(leaderboard.runs, ["fdbx"], RunOptions(), Progress())
    after = results()
    assert [after[name] == before[name] for name in after] == [True, False, True]  # by their times
    with (
        mock.patch.object(leaderboard, "code_digest", return_value="other code"),
        mock.patch.object(leaderboard, "run_experiment", side_effect=AssertionError),
    ):
        leaderboard.remake(leaderboard.runs, [], RunOptions(), Progress())
        assert results() == after
        with pytest.raises(AssertionError):  # it is asked for because its code has changed
            leaderboard.remake(leaderboard.runs, ["fdbx"], RunOptions(), Progress())


@pytest.mark.parametrize(
    "entry",
    [
        {"name": "chain", "first": {"file": "it's mine.py", "name": "copy"}, "iterations": 3},
        {"name": "lm", "scale": 1e-07},
        {"file": "it's mine.py", "name": "fussy"},
    ],
)
def test_a_command_gives_back_its_method(write, entry):
    write("it's mine.py", PLUGIN)
    command = repeating_command(Entrant("m", "M", entry), "rx_07", None)
    assert api.entries_of(shlex.split(command)[2:3]) == [entry]


def test_a_python_function_has_no_command():
    assert not repeating_command(Entrant("m", "M", {"file": IN_MEMORY, "name": "m"}), "rx_07", None)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.py"], "absent.py"),
        (["n1"], "is a study"),
        (["{name: nr, resue: 2}"], "reuse"),
        (["{name: nr"], "not a YAML mapping"),
        (["results/absent"], "no such run"),
        (["."], "not a pfbench run"),
        (["--seed", "3"], "give it a method"),
        (["nr", "--problem", "rx_999"], "unknown problem"),
        (["--table", "wram"], "warm"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    result = cli("rank", *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
