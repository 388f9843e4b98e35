"""`pfbench rank`, and the results that ship with it."""

import csv
import io
import shlex
import shutil
from contextlib import chdir
from dataclasses import replace
from itertools import product
from pathlib import Path
from textwrap import wrap

import click
import numpy as np
import pytest
from click.testing import CliRunner
from conftest import ROOT, altered, cli, needs_tool

from pfbench.bench.progress import Progress
from pfbench.bench.runner import RunOptions, run_experiment
from pfbench.catalogue.names import built_in_methods
from pfbench.catalogue.python_function import IN_MEMORY
from pfbench.cli.main import main
from pfbench.driver.outcome import Status
from pfbench.ranking import in_words
from pfbench.ranking import rank as api
from pfbench.ranking.commands import repeating_command
from pfbench.ranking.entrants import Entrant, Result, entrants_of
from pfbench.ranking.shipped import shipped
from pfbench.ranking.standings import among_shipped, among_themselves
from pfbench.ranking.tables import ranking_tables
from pfbench.runs.store import Store
from pfbench.spec import standard
from pfbench.spec.load import experiment_of

PLUGIN = """
import numpy as np, pfbench

@pfbench.method("copy")
def copy(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))

@pfbench.method("flat")
def flat(eq, x):
    if not len(eq.pv):
        raise pfbench.NotApplicableError("it is for grids with generators")
    x = eq.unknowns(np.full(len(eq.sbus), eq.voltages(x)[eq.slack[0]]))
    for _ in range(12):
        yield (x := x + eq.newton_step(x))
"""


def rows_of(text):
    return {(row["method"], row["track"]): row for row in csv.DictReader(io.StringIO(text))}


@pytest.fixture(scope="module")
def quick(tmp_path_factory):
    """The folder in which a quick ranking of two plug-ins was made, and what that printed."""
    folder = tmp_path_factory.mktemp("ranking")
    (folder / "mine.py").write_text(PLUGIN)
    with chdir(folder):
        result = CliRunner().invoke(main, ["rank", "mine.py", "--quick", "--format", "csv"])
    assert result.exit_code == 0, result.output
    return folder, result


def test_a_copy_of_newton_ties_with_nr_on_every_track(quick):
    rows, as_shipped = (
        rows_of(quick[1].stdout),
        rows_of(cli("rank", "--quick", "--format", "csv").stdout),
    )
    for track in "overall", *standard.TRACKS:
        for column in "problems", "solved", "wrong", "stopped":
            assert rows["copy", track][column] == as_shipped["nr", track][column]
        for column in "rank", "factorizations":
            assert rows["copy", track][column] == rows["nr", track][column]
    assert rows["copy", "none"]["timed"] == rows["copy", "none"]["stopped"] != "0"


def test_a_method_that_ignores_its_start_is_marked(quick):
    rows = rows_of(quick[1].stdout)
    marked = {method for (method, _), row in rows.items() if row["ignores_the_start"] == "true"}
    assert {"flat", "helm"} <= marked
    assert not {"copy", "nr", "robust", "fdxb"} & marked


def test_the_command_of_a_failure_repeats_it(quick, monkeypatch):
    monkeypatch.chdir(quick[0])
    table = cli("table", "rank", "--table", "failures", "--format", "csv").stdout
    row = next(r for r in csv.DictReader(io.StringIO(table)) if r["Outcome"] == "diverged")
    assert cli(*shlex.split(row["Command that repeats it"])[1:]).exit_code == 0
    (folder,) = Path("results/runs").glob(f"rank-{row['Problem'].split()[0]}")
    with (folder / "runs.csv").open() as file:
        assert [cell["status"] for cell in csv.DictReader(file)] == ["diverged"] * 2


def test_the_result_is_an_ordinary_run_that_can_be_merged_and_ranked(quick):
    run = quick[0] / "results" / "runs" / "rank-quick"
    latex = cli("table", run, "--table", "ranking", "--format", "latex").stdout
    assert (r"\textbf{copy}" in latex, "U+" in latex) == (True, False)
    assert "tinney" in cli("cite", run).stdout
    assert cli("rank", run, "--format", "csv").stdout == quick[1].stdout
    assert cli("merge", run, run, "--out", "both").exit_code == 0
    merged, own = rows_of(cli("rank", "both", "--format", "csv").stdout), rows_of(quick[1].stdout)
    assert merged["flat", "overall"] == own["flat", "overall"]
    assert "| Robust" in cli("table", "both", "--table", "ranking").stdout


@needs_tool("lightsim2grid")
@needs_tool("pandapower")
def test_a_sample_of_the_shipped_results_is_true(tmp_path):
    results, random = shipped(), np.random.default_rng(0)
    whole = api.standard_experiment([], api.Request())
    assert api.digest_of(whole) == results.digests["whole"]
    spec = standard.standard_spec(["nr"])
    small = {part.name for part in whole.parts if len(whole.cases[part.cases[0].name].buses) < 150}
    stable = [
        part
        for part in spec["parts"]
        if part["name"] in small and not results.problems[part["name"]]["turns_on_rounding"]
    ]
    # Each method gets three problems. The other tools that need not be installed are left out.
    left_out = ("matpower", "p3s", "open_load_flow", "power_grid_model")
    tried = [e for e in results.entrants if e.entry["name"] not in left_out]
    parts = {}
    for entrant in tried:
        for part in random.choice(stable[::8], 3, replace=False):
            entry = entrant.entry | {"label": entrant.label}
            parts.setdefault(part["name"], part | {"methods": []})["methods"].append(entry)
    spec |= {"parts": list(parts.values()), "tables": [], "repeats": 1}
    store = run_experiment(experiment_of(spec, "sample"), tmp_path, RunOptions(), Progress(), id)
    again = entrants_of(((record.part, record) for record in store.records()), store)
    assert len(again) == len(tried)
    newton = next(each for each in tried if each.name == "nr").results
    for entrant in again:
        then = next(each for each in tried if each.name == entrant.name).results
        for problem, result in entrant.results.items():
            assert (result.ending == "solved") == (then[problem].ending == "solved"), entrant.name
            # Where Newton's method wanders, the counts depend on the libraries' rounding.
            is_direct = newton[problem].factorizations < 30
            if result.ending == "solved" and result.factorizations is not None and is_direct:
                assert result.factorizations == pytest.approx(then[problem].factorizations, 0.1, 1)


def test_every_shipped_method_is_built_in_and_has_a_result_for_every_problem():
    assert {entrant.entry["name"] for entrant in shipped().entrants} <= built_in_methods().keys()
    assert all(
        entrant.results.keys() == shipped().problems.keys() for entrant in shipped().entrants
    )


def test_the_published_leaderboard_is_that_of_the_shipped_results():
    published = ROOT / "results" / "published" / "leaderboard"
    printed = cli("rank", "--format", "csv").stdout
    assert (published / "ranking.csv").read_text(encoding="utf-8") == printed


def invented(name, status_of):
    results = {p: Result(status_of(p), 1, False, 1.0) for p in shipped().problems}
    return Entrant(name, name, {"file": "a.py", "name": name}, results)


def test_a_built_in_method_with_no_shipped_results_is_named_and_ranks_as_a_newcomer():
    fewer = replace(shipped(), entrants=[e for e in shipped().entrants if e.name != "nr_rect"])
    note = ranking_tables(among_shipped([], fewer))[0].notes[-1]
    assert (note.startswith("No results ship for"), "nr_rect" in note) == (True, True)
    run = replace(invented("nr_rect", lambda _: Status.DIVERGED), entry={"name": "nr_rect"})
    ranking = among_shipped([run], fewer)
    assert [entrant.name for entrant in ranking.newcomers] == ["nr_rect"]
    assert "nr_rect" not in " ".join(ranking_tables(ranking)[0].notes[-1:])


def test_the_verdict_is_on_the_best_newcomer_and_the_rest_is_under_its_standing():
    newton = next(each for each in shipped().entrants if each.name == "nr").results
    twin = replace(invented("twin", lambda p: newton[p].status), ignores_the_start=True)
    idle = invented("idle", lambda _: Status.ERROR)
    idle.results = {p: r._replace(message="no licence") for p, r in idle.results.items()}
    ranking = among_shipped([idle, twin], shipped())
    own = ranking.standing_of(next(each for each in ranking.entrants if each.name == "nr"))
    assert in_words.ranking_in_words(ranking) == [
        (
            f"twin, the best of your 2, solves {own.solved} of {sum(ranking.solvable)} problems: "
            f"place {own.rank} of {len(ranking.entrants)}. It solves exactly the "
            "problems that NR solves. Where both solve, it takes 1.00 times as long. It ignores "
            f"the given start. It ends at a wrong solution on {own.wrong}."
        )
    ]
    assert in_words.errors_in_words(ranking) == [
        f"idle ended in an error on {len(ranking.problems)} problems: no licence"
    ]
    standing = next(table for table in ranking_tables(ranking) if table.name == "standing")
    assert [row[0].split()[0] for row in standing.rows] == ["Robust", "NR", "twin", "idle"]
    assert f"It is {own.solved} behind NR, which is more than chance" in " ".join(standing.notes)


@pytest.mark.parametrize("own", [False, True])
def test_the_last_screen_has_the_standing_and_the_verdict(quick, monkeypatch, own):
    monkeypatch.setattr("pfbench.cli.rank.on_terminal", lambda: True)
    monkeypatch.setattr("pfbench.cli.output.terminal_width", lambda: 80)
    result = cli("rank", quick[0] / "results" / "runs" / "rank-quick" if own else "--quick")
    lines = click.unstyle(result.stdout).splitlines()
    closing = [part for line in result.stderr.splitlines() for part in wrap(line, 80) or [""]]
    screen = [*lines, *closing][-23:]  # the prompt takes the last line
    assert len(closing) <= (6 if own else 4)  # an empty line, the verdict and any command
    for start in "Method", "Robust ", "NR ", *["copy ", "flat "] * own:
        assert any(line.startswith(start) for line in screen), screen


@pytest.mark.parametrize(
    "entry",
    [
        {"name": "chain", "first": {"file": "it's mine.py", "name": "copy"}, "iterations": 3},
        {"name": "lm", "scale": 1e-07},
        {"file": "it's mine.py", "name": "flat"},
    ],
)
def test_a_command_gives_back_its_method(write, entry):
    write("it's mine.py", PLUGIN)
    command = repeating_command(Entrant("m", "M", entry), "rx_07", None)
    assert api.entries_of(shlex.split(command)[2:3]) == [entry]


def test_a_python_function_has_no_command():
    assert not repeating_command(Entrant("m", "M", {"file": IN_MEMORY, "name": "m"}), "rx_07", None)


def test_notes_say_what_is_unknown_self_reported_or_unlike_the_shipped_results():
    own, again = (
        invented("own", lambda _: Status.DIVERGED),
        invented("nr", lambda _: Status.DIVERGED),
    )
    own.self_timed, again.entry = True, {"name": "nr"}
    notes = " ".join(ranking_tables(among_shipped([own, again], shipped()))[0].notes)
    assert "could not be told for own" in notes
    assert "The times of own are self-reported" in notes
    assert "NR was run again, and differs" in notes


def test_problems_that_turn_on_rounding_decide_no_rank():
    unstable = {p for p, facts in shipped().problems.items() if facts["turns_on_rounding"]}
    lucky = invented("lucky", lambda p: Status.CONVERGED if p in unstable else Status.DIVERGED)
    ranking = among_shipped([lucky, invented("idle", lambda p: Status.DIVERGED)], shipped())
    assert unstable
    assert len({ranking.standing_of(each)[2:] for each in ranking.newcomers}) == 1


def test_only_a_clean_stop_is_right_where_there_is_no_solution():
    ends = Status.SINGULAR, Status.ERROR, Status.NOT_APPLICABLE, Status.UNDECIDED
    ranking = among_shipped([invented(str(end), lambda _, end=end: end) for end in ends], shipped())
    found = [ranking.standing_of(each, "none") for each in ranking.newcomers]
    count = found[0].problems
    assert [(s.stopped, s.wrong) for s in found] == [(count, 0), (0, 0), (0, 0), (0, count)]


def test_a_fall_is_tested_on_one_side():
    """All three successes fall among the three frozen problems in 1 of the 20 ways."""
    assert in_words._chance_of_a_fall((3, 3), (0, 3)) == pytest.approx(1 / 20)
    assert in_words._chance_of_a_fall((0, 3), (3, 3)) == pytest.approx(1)


def test_a_time_is_over_newtons_and_not_under_it(quick):
    store = Store.open(quick[0] / "results" / "runs" / "rank-quick")
    seconds = {"nr": 1.0, "copy": 3.0, "flat": 0.5}
    times = ((r, seconds[r.solver.method]) for r in store.records())
    records = (altered(r, time_s=time, time_to_fail_s=2 * time) for r, time in times)
    ranking = among_shipped(entrants_of(((r.part, r) for r in records), store), shipped())
    for entrant, track in product(ranking.newcomers, ("overall", "none")):
        found = ranking.standing_of(entrant, track).time_ratio
        assert found == pytest.approx(seconds[entrant.name])


def test_runs_that_conflict_are_ranked_with_a_note(quick):
    run = quick[0] / "results" / "runs" / "rank-quick"
    cells = Path(shutil.copytree(run, "other"), "cells.jsonl")
    cells.write_text(cells.read_text("utf-8").replace('"converged"', '"diverged"', 3), "utf-8")
    assert "The runs conflict on" in cli("rank", run, "other").stdout
    assert "conflict" not in cli("rank", run, run).stdout


def test_the_figure_shows_the_share_that_the_table_does(quick):
    run = quick[0] / "results" / "runs" / "rank-quick"
    assert cli("plot", run, "--out", "figures").exit_code == 0
    with Path("figures/profile.csv").open() as file:
        shares = {row["method"]: float(row["share_solved"]) for row in csv.DictReader(file)}
    rows = rows_of(quick[1].stdout)
    solvable = int(rows["flat", "overall"]["problems"]) - int(rows["flat", "none"]["problems"])
    for method in "copy", "flat":
        assert shares[method] == pytest.approx(int(rows[method, "overall"]["solved"]) / solvable)


def test_a_method_that_knows_the_frozen_set_is_exposed_by_fresh_problems():
    def ranking(status):
        both = invented("tuned", lambda _: status), invented("rival", lambda _: Status.CONVERGED)
        both[1].is_rival = True
        return among_themselves(list(both), "", 1)

    frozen = ranking(Status.CONVERGED)
    (fallen,) = in_words.tuning_in_words(frozen, ranking(Status.DIVERGED))
    assert "100 % of the frozen problems and 0 % of the fresh" in fallen
    assert "may be tuned" in fallen
    assert "no sign of tuning" in next(in_words.tuning_in_words(frozen, frozen))


def test_fresh_problems_are_run_with_the_nearest_rivals(quick, monkeypatch):
    parts = standard._parts  # a fifth of the fresh ones will do
    monkeypatch.setattr(standard, "_parts", lambda seed: [*parts(seed)][:: 5 if seed else 1])
    monkeypatch.chdir(quick[0])
    shutil.copytree("results/runs/rank-quick", "new/frozen")  # whose cells are then used again
    result = cli(
        "rank", "mine.py:flat", "--quick", "--seed", "5", "--format", "csv", "--out", "new"
    )
    rows = rows_of(result.stdout)
    assert len({method for method, _ in rows} - {"nr", "flat"}) == 2
    assert result.stderr.count("fresh problems: place") == 1
    assert "no sign of tuning" in result.stderr
    assert shipped().digests["quick"] not in cli("table", "new").stdout
    assert "redrawn with seed 5" in cli("rank", "new").stderr
    cli("merge", "new", "new/frozen", "--out", "reversed")
    counts = [
        {key: (row["problems"], row["solved"]) for key, row in rows_of(printed.stdout).items()}
        for printed in (cli("rank", run, "--format", "csv") for run in ("reversed", "new/frozen"))
    ]
    assert counts[0] == counts[1]
    cli("merge", "new/frozen", "new", "--out", "mixed")
    assert (
        cli("rank", "mixed", "--format", "csv").stdout
        == cli("rank", "new/frozen", "--format", "csv").stdout
    )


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
        (["nr", "--problem", "noisy_999"], "unknown problem"),
        (["--table", "nosy"], "noisy"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    result = cli("rank", *arguments)
    assert (result.exit_code, words in result.stderr) == (2, True), result.stderr
