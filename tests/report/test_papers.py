"""The published tables, through the same experiments and scoring as `pfbench reproduce`."""

import csv
import io
import runpy
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from conftest import ROOT, altered, cli

import pfbench
from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.driver.outcome import Status
from pfbench.formats.locate import find_experiment
from pfbench.report.scoring import conclusions
from pfbench.report.scoring.papers import load_papers
from pfbench.report.scoring.score import score_paper
from pfbench.spec.load import load_experiment

EXACT_METHODS = ("NR", "RK4", "RK4B", "Scheme 1", "Scheme 2")


@cache
def records_of(name):
    experiment = load_experiment(find_experiment(name), repeats=1)
    parts = [part for part in experiment.parts if part.name not in ("real_grids", "stored")]
    return list(measure(Plan(replace(experiment, parts=parts)), Preparer(experiment), Watch()))


def scores_of(key, *experiments):
    (paper,) = load_papers(key)
    names = experiments or {table.experiment for table in paper.tables}
    return score_paper(paper, {name: records_of(name) for name in names})


def test_the_100_iteration_cells_of_broyden2018_are_exact():
    cells = [
        score
        for score in scores_of("broyden2018")
        if score.cell.quantity == "iterations"
        and score.cell.row in EXACT_METHODS
        and score.cell.table.number != "5"
    ]
    assert len(cells) == 100
    assert [score.ours for score in cells] == [score.cell.printed for score in cells]


def test_the_eight_ill_conditioned_cells_are_exact():
    cells = [
        score
        for score in scores_of("broyden2018", "ill_conditioned")
        if score.cell.quantity == "iterations"
        and score.cell.row in EXACT_METHODS[1:]
        and score.cell.column in ("13-bus", "20-bus")
    ]
    assert [score.ours for score in cells] == ["19", "21", "19", "23", "5", "5", "4", "4"]
    assert {score.verdict for score in cells} == {"exact"}


@pytest.mark.parametrize("name", ["well_conditioned", "rx_ratios"])
def test_factorisations_obey_table_1(name):
    for record in filter(lambda record: record.met_tolerance, records_of(name)):
        work, k = record.work, record.work.iterations
        newton_steps = (4 * k - work.solves) / 3  # an RK4B step solves four times, Newton's once
        table = {"nr": k, "rk4": 4 * k, "rk4b": 1, "scheme1": 1 + newton_steps, "scheme2": k}
        assert work.factorizations == table.get(record.solver.method, work.factorizations)


def test_framework2021_table_2_comes_from_the_case_data():
    table = [s for s in scores_of("framework2021", "framework") if s.cell.table.number == "2"]
    assert [score.verdict for score in table] == ["exact"] * 30


LEAST_EXACT = {"broyden2018": 138, "rk4-well": 125, "framework2021": 105, "lm-ill": 60}


@pytest.mark.parametrize("key", [*LEAST_EXACT, "textbook"])
def test_every_difference_has_its_cause_and_every_agreement_its_evidence(key):
    scores = scores_of(key)
    assert [score for score in scores if score.unexplained] == []
    assert all(bool(s.evidence) == (s.verdict in ("exact", "close")) for s in scores)
    assert sum(score.verdict == "exact" for score in scores) >= LEAST_EXACT.get(key, 130)


def test_few_cells_differ_in_all():
    verdicts = [score.verdict for paper in load_papers() for score in scores_of(paper.key)]
    assert verdicts.count("differs") <= 80


def test_what_a_start_was_chosen_for_is_never_called_a_prediction():
    scores = [s for s in scores_of("framework2021", "framework") if s.cell.method != "RBS"]
    by_table = {n: {s.evidence for s in scores if s.cell.table.number == n} for n in "234"}
    assert by_table == {
        "2": {"given"},
        "3": {"given", "selected"},
        "4": {"given", "selected", "predicted"},
    }
    assert [s.verdict for s in scores if s.cell.table.number == "4"] == ["exact"] * 25


def test_the_script_selects_the_start_that_the_experiment_names():
    script = runpy.run_path(str(ROOT / "papers" / "framework2021" / "select_starts.py"))
    first = next(draw for draw in script["hard_draws"]("case1354pegase") if draw.gives_table_3)
    named = {r.problem.draw for r in records_of("framework") if r.problem.case == "case1354pegase"}
    assert named - {None} == {first.number}


def test_rk4_wells_three_voltages_at_bus_57_and_our_verdicts_on_them():
    solutions = [
        pfbench.solve("rk4_well_57_reconstructed", method, tol=1e-7, max_iterations=1000)
        for method in ("rk4_well_gs", "rk4_well_nr", "rk4")
    ]
    assert [round(s.vm[-1], 4) for s in solutions] == [1.4917, 1.2182, 1.1727]
    assert [s.status for s in solutions] == ["wrong_solution", "wrong_solution", "converged"]
    assert "another problem" in solutions[0].detail


def test_a_reconstruction_is_called_one_under_any_label(run_spec):
    methods = "[broyden2018_iwamoto, {name: rk4_well_nr, label: Theirs}]"
    labels = run_spec(f"{{cases: case9, methods: {methods}}}").to_frame().method_label
    assert list(labels) == ["Iwamoto (reconstruction)", "Theirs (reconstruction)"]


def timed(method, seconds):
    return [
        altered(record, time_s=seconds if record.solver.method == method else 1.0)
        for record in records_of("well_conditioned")
    ]


@pytest.mark.parametrize(("elsewhere", "verdict"), [(20, "close"), (13, "differs")])
def test_a_ratio_of_times_agrees_if_it_lies_within_our_solvers_range(elsewhere, verdict):
    (paper,) = load_papers("broyden2018")
    timings = {
        s: {"well_conditioned": timed("rk4", t)} for s, t in [("block", 2), ("klu", elsewhere)]
    }
    scores = score_paper(paper, timings["block"], timings)
    score = next(s for s in scores if (s.cell.quantity, s.cell.row) == ("time", "RK4"))
    assert (score.cell.printed, score.verdict) == ("0.054", verdict)  # 13.5 times NR's


@pytest.mark.parametrize(
    ("seconds", "verdict"),
    [((0.5, 0.9), "holds"), ((1.5, 0.9), "holds only on KLU"), ((1.5, 1.1), "does not hold")],
)
def test_a_conclusion_follows_the_measurements(seconds, verdict):
    (paper,) = load_papers("broyden2018")
    timings = {
        solver: {"well_conditioned": timed("rk4b", time), "rx_ratios": []}
        for solver, time in zip(("block", "klu"), seconds, strict=True)
    }
    assert conclusions.tested(paper.conclusions[0], timings["block"], timings).verdict == verdict


@pytest.mark.parametrize("paper", load_papers(), ids=lambda paper: paper.key)
def test_every_published_cell_names_one_cell_of_its_experiment(paper):
    planned = {
        name: [cell.record(Status.ERROR) for cell in Plan(load_experiment(find_experiment(name)))]
        for name in paper.experiments
    }
    cells = list(paper.cells())
    for cell in cells:
        assert sum(r.matches(cell.selector) for r in planned[cell.table.experiment]) == 1, cell
    for entry in (*paper.differences, *paper.evidence):
        assert any(entry.covers(cell) for cell in cells), entry
    for test in paper.tests:
        records = [record for name in test.experiments for record in planned[name]]
        assert all(
            any(r.matches(test.where | side) for r in records) for side in (test.of, test.to)
        )


def test_reproduce_prints_every_cell_and_never_a_papers_number_alone():
    result = cli("reproduce", "lm-ill", "--repeats", 1, "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(result.stdout)))
    assert result.exit_code == 0
    assert len(rows) == len(list(load_papers("lm-ill")[0].cells()))
    assert all(row["ours"] for row in rows if row["published"])
    assert all(row["cause"] for row in rows if row["verdict"] == "differs")
    assert all(row["evidence"] for row in rows if row["verdict"] == "exact")
    assert any(row["ours_superlu"] for row in rows)
    assert {row["verdict"] for row in rows if "43-bus" in row["row"] + row["column"]} == {"no data"}


def test_reproduce_exits_1_for_a_difference_with_no_entry(monkeypatch):
    (paper,) = load_papers("lm-ill")
    forgetful = paper.model_copy(update={"differences": paper.differences[1:]})
    monkeypatch.setattr("pfbench.api.reproducing.load_papers", lambda key: [forgetful])
    result = cli("reproduce", "lm-ill", "--repeats", 1)
    assert result.exit_code == 1
    text = " ".join(result.stdout.split())
    assert "not recorded. (Table 2, 11-bus" in text
    assert "Table 2, 11-bus LM, 1e-4: ours " in text
    assert text.startswith("lm-ill: a paper on the Levenberg-Marquardt method")
    assert "31 values in Tables 1, 2 and 3: we lack the network data of case43_ill" in text
    assert "- LM takes less time than RK4. It " in text
    assert "Some values differ in Table 1 (" in text
    assert "step 1 of " in result.stderr
    assert max(map(len, result.stdout.splitlines())) <= 80
    card = Path("results/runs/reproduce/scorecard-lm-ill.md").read_text(encoding="utf-8")
    assert "cause unknown, and not recorded" in card
    assert "| lm-ill, LM" in card


def test_the_textbooks_examples_agree_iteration_by_iteration_but_for_its_misprints():
    traced = [score for score in scores_of("textbook") if score.cell.series]
    off = [
        (s.cell.table.number, s.cell.row, s.cell.column) for s in traced if s.verdict == "differs"
    ]
    assert len(traced) == 235
    assert off == [
        *(("2.2", "1", "f1"), ("2.2", "2", "e4")),
        *(("2.3", "2", "ΔQ1"), ("2.3", "2", "ΔQ2"), ("2.3", "3", "ΔP1")),
        *(("2.4", row, "V4²/e4") for row in "12345"),
    ]
