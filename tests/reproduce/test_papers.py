"""The published tables, through the same experiments and scoring as `pfbench reproduce`."""

import csv
import io
import runpy
from collections import Counter
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from conftest import ROOT, altered, cli
from threadpoolctl import threadpool_limits

from pfbench.bench.cells import Plan
from pfbench.bench.measure import Watch, measure
from pfbench.bench.preparer import Preparer
from pfbench.files.locate import find_experiment
from pfbench.reproduce import conclusions
from pfbench.reproduce.card import Scorecard, Scored
from pfbench.reproduce.in_words import counted_once, run_against_paper
from pfbench.reproduce.paper_checks import checked_experiments
from pfbench.reproduce.papers import load_papers
from pfbench.reproduce.printed import number_in
from pfbench.reproduce.score import score_paper
from pfbench.reproduce.scorecard import scorecard_tables
from pfbench.spec.load import load_experiment

EXACT_METHODS = ("NR", "RK4", "RK4B", "Scheme 1", "Scheme 2")

load_once = cache(load_experiment)


@cache
def records_of(name):
    experiment = load_experiment(find_experiment(name), repeats=1)
    parts = [part for part in experiment.parts if part.name not in ("sizes", "stored")]
    if name == "framework_loading":  # only the limit itself is scored
        parts = [p.model_copy(update={"loading_levels": p.loading_levels[-1:]}) for p in parts]
    with threadpool_limits(1):
        return list(measure(Plan(replace(experiment, parts=parts)), Preparer(experiment), Watch()))


@cache
def scores_of(key, *experiments):
    (paper,) = load_papers(key)
    names = experiments or {cell.table.experiment for cell in paper.cells}
    return score_paper(paper, {name: records_of(name) for name in names})


def test_the_100_iteration_cells_of_broyden2018_are_exact():
    cells = [
        score
        for score in scores_of("broyden2018")
        if score.cell.quantity == "iterations"
        and score.cell.row in EXACT_METHODS
        and score.cell.table.number not in ("5", "Figs. 3-4")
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


def by_place(key, number):
    return {(s.cell.row, s.cell.column): s for s in scores_of(key) if s.cell.table.number == number}


def test_factorisations_obey_table_1():
    scores = by_place("broyden2018", "1").values()
    assert [score.verdict for score in scores] == ["exact"] * 5
    assert all(score.ours.endswith("in 4 of 4 runs") for score in scores)


def test_the_means_of_figures_3_and_4_are_over_all_of_tables_2_to_9():
    # By hand from the paper: 16 in Table 3, 32 in Table 4, 14 in Table 5, and 45 in Tables 6-9.
    score = by_place("broyden2018", "Figs. 3-4")["Scheme 2", "Mean iterations"]
    assert (score.ours, score.theirs) == (f"{107 / 22:.1f}",) * 2
    assert score.repeat_of


def test_a_low_voltage_solution_never_agrees_with_a_failure():
    table = by_place("broyden2018", "5")
    verdicts = {row: table[row, "11-bus"].verdict for row in ("NR", "HOLM", "RK4")}
    assert verdicts == {"NR": "differs", "HOLM": "differs", "RK4": "exact"}


def test_a_convention_that_was_chosen_from_the_tables_predicts_nothing():
    on_118_buses = [
        s for s in scores_of("broyden2018") if "118" in s.cell.column + s.cell.table.title
    ]
    with_offsets = [
        score
        for score in (*scores_of("rk4-well"), *scores_of("lm-ill"))
        if score.cell.quantity == "iterations" and score.cell.printed != "fail"
    ]
    for scores in on_118_buses, with_offsets:
        assert {score.evidence for score in scores} == {"selected", "fitted", None}
    iwamoto = by_place("broyden2018", "4")["Iwamoto", "IEEE 57-bus"]
    assert (iwamoto.evidence, iwamoto.repeat_of) == ("fitted", "Table 3, Iwamoto, IEEE 57-bus")


def test_framework2021_table_2_comes_from_the_case_data():
    table = [s for s in scores_of("framework2021", "framework") if s.cell.table.number == "2"]
    assert [score.verdict for score in table] == ["exact"] * 30
    assert [score.ours for score in table] == [score.theirs for score in table]


LEAST_EXACT = {
    "broyden2018": 138,
    "rk4-well": 125,
    "framework2021": 105,
    "lm-ill": 60,
    "textbook": 315,
}


@pytest.mark.parametrize("key", LEAST_EXACT)
def test_every_difference_has_its_cause_and_every_agreement_its_evidence(key):
    scores = scores_of(key)
    assert [score for score in scores if score.unexplained] == []
    assert all(bool(s.evidence) == (s.verdict in ("exact", "close")) for s in scores)
    assert sum(score.verdict == "exact" for score in scores) >= LEAST_EXACT[key]
    for score in scores:
        ours, theirs = number_in(score.ours), number_in(score.theirs)
        assert score.verdict != "exact" or not (ours and theirs) or ours.value == theirs.value


def test_the_closing_words_of_a_run_are_one_short_sentence_with_the_verdict():
    (paper,) = load_papers("broyden2018")
    assert run_against_paper(paper, scores_of("broyden2018", "ill_conditioned")) == (
        "Table 5 is partly reproduced, but with wrong solutions (17 of 24 values agree); "
        "see `pfbench reproduce broyden2018`."
    )


def test_the_totals_and_the_verdict_on_all_papers_fit_the_last_screen():
    card = Scorecard([Scored(paper, scores_of(paper.key), []) for paper in load_papers()])
    *_, totals, verdict = card.text(80).split("\n\n")
    assert "The values in all" in totals
    assert len(verdict.splitlines()) <= 3
    assert " ".join(verdict.split()) == (
        "broyden2018, lm-ill and rk4-well are mostly reproduced, but with wrong solutions. "
        "framework2021 and textbook are mostly reproduced."
    )


def test_a_wrong_solution_that_the_paper_marks_too_is_no_negative_finding():
    (paper,) = load_papers("framework2021")
    marked = by_place("framework2021", "3")["BEM", "13659-bus"]
    assert (marked.record.status, marked.counted_under) == ("wrong_solution", "exact")
    assert not Scorecard([Scored(paper, scores_of(paper.key), [])]).is_negative


def test_the_scorecard_tells_a_page_how_each_of_our_runs_ended():
    (paper,) = load_papers("broyden2018")
    (table,) = scorecard_tables(paper, scores_of("broyden2018", "ill_conditioned"))
    row = [row[0] for row in table.rows].index("RK4")
    found = [table.info[row, column][:2] for column in (1, 2, 3, 4)]
    assert found == [("wrong", 19), ("solved", 19), ("solved", 21), ("absent", None)]


def test_few_cells_differ_in_all():
    verdicts = [
        score.verdict for paper in load_papers() for score in counted_once(scores_of(paper.key))
    ]
    assert verdicts.count("differs") <= 70


def test_what_a_start_was_chosen_for_is_never_called_a_prediction():
    table = {k: s for k, s in by_place("framework2021", "4").items() if s.cell.method != "RBS"}
    assert [score.verdict for score in table.values()] == ["exact"] * 25
    evidence = [(s.cell.method == "BEM", s.evidence) for s in table.values() if not s.repeat_of]
    assert sorted(evidence) == [(False, "predicted")] * 6 + [(True, "fitted")] * 4
    for number in "3", "4", "7", "8":
        of_89_buses = [s for k, s in by_place("framework2021", number).items() if "89-bus" in k]
        assert {score.evidence for score in of_89_buses} <= {"given", "selected", "fitted", None}
    of_rbs = {s.evidence for s in scores_of("framework2021") if s.cell.method == "RBS"}
    assert of_rbs == {"incidental", None}


def test_the_script_selects_the_start_that_the_experiment_names():
    script = runpy.run_path(str(ROOT / "papers" / "framework2021" / "select_starts.py"))
    first = next(draw for draw in script["hard_draws"]("case1354pegase") if draw.gives_table_3)
    named = {r.problem.draw for r in records_of("framework") if r.problem.case == "case1354pegase"}
    assert named - {None} == {first.number}


def test_rk4_wells_three_voltages_at_bus_57_and_our_verdicts_on_them():
    scores = by_place("rk4-well", "Section 3.6").values()
    assert [score.ours for score in scores] == ["1.4917", "1.2182", "1.1727"]
    assert [s.record.status for s in scores] == ["wrong_solution", "wrong_solution", "converged"]


def test_a_reconstruction_is_called_one_under_any_label(run_spec):
    methods = "[broyden2018_iwamoto, {name: rk4_well_nr, label: Theirs}]"
    labels = run_spec(f"{{cases: case9, methods: {methods}}}").to_frame().method_label
    assert list(labels) == ["Iwamoto (reconstruction)", "Theirs (reconstruction)"]


def timed(method, seconds):
    """The paper gives means, so the medians must not matter."""
    return [
        altered(record, time_s=1.0, time_mean_s=seconds if record.solver.method == method else 1.0)
        for record in records_of("well_conditioned")
    ]


# The paper's 0.054 s and 0.004 s leave 11.9 to 15.6 for their ratio, and ours has 8 % of noise.
@pytest.mark.parametrize(
    ("elsewhere", "verdict"), [(20, "close"), (11.5, "close"), (10.5, "differs")]
)
def test_a_ratio_of_times_agrees_within_our_solvers_range_and_the_printed_digits(
    elsewhere, verdict
):
    (paper,) = load_papers("broyden2018")
    timings = {
        s: {"well_conditioned": timed("rk4", t)} for s, t in [("block", 2), ("klu", elsewhere)]
    }
    scores = score_paper(paper, timings["block"], timings)
    score = next(s for s in scores if (s.cell.quantity, s.cell.row) == ("time", "RK4"))
    assert (score.cell.printed, score.verdict, score.cause) == ("0.054", verdict, None)
    assert not score.unexplained


def test_other_iterations_are_the_cause_of_a_time_only_if_they_close_the_gap():
    # On 118 buses LM takes 22 iterations, and 10 in the paper, whose ratio of times is 4.6.
    (paper,), causes = load_papers("broyden2018"), []
    for seconds in 10, 30:
        timings = {"block": {"well_conditioned": timed("lm", seconds)}}
        scores = score_paper(paper, timings["block"], timings)
        causes += [s.cause for s in scores if s.cell.place == "Table 2, LM, IEEE 118-bus"]
    assert causes[0].startswith("Our iterations differ")
    assert causes[1] is None


@pytest.mark.parametrize("paper", load_papers(), ids=lambda paper: paper.key)
def test_a_bundled_paper_passes_the_checks_and_gives_each_claim_its_section(paper):
    assert checked_experiments(paper, load_once).keys() == paper.experiments.keys()
    assert all(conclusion.section for conclusion in paper.written.conclusions)
    assert all(rule.why or rule.kind == "predicted" for rule in paper.written.evidence)


def test_reproduce_prints_every_value_and_never_a_papers_number_alone():
    result = cli("reproduce", "lm-ill", "--repeats", 1)
    card = Path("results/runs/reproduce/scorecard-lm-ill.csv").read_text(encoding="utf-8")
    rows = list(csv.DictReader(io.StringIO(card)))
    under = Counter(row["counted_under"] for row in rows)
    assert (result.exit_code, under["wrong"], under["undecided"]) == (1, 12, 11)
    assert len(rows) == len(load_papers("lm-ill")[0].cells)
    assert all(row["ours"] for row in rows if row["published"])
    assert all(row["cause"] for row in rows if row["verdict"] == "differs")
    assert all(row["evidence"] for row in rows if row["verdict"] == "exact")
    assert any(row["ours_superlu"] for row in rows)
    assert {row["verdict"] for row in rows if "43" in row["row"] + row["column"]} == {"no data"}
    text = " ".join(result.stdout.split())
    assert text.startswith("lm-ill: a paper on the Levenberg-Marquardt method")
    assert "We lack the network data of case43_ill. (34 values in Tables 1, 2, 3 and Sec" in text
    assert "- LM takes fewer iterations than NR. (Section IV.) It is untested." in text
    assert "MATLAB" not in card
    assert "step 1 of " in result.stderr
    assert max(map(len, result.stdout.splitlines())) <= 80


def test_the_textbooks_examples_agree_iteration_by_iteration_but_for_its_misprints():
    traced = [
        score
        for score in scores_of("textbook")
        if score.cell.table.number[0] == "2" and score.cell.series
    ]
    off = [
        (s.cell.table.number, s.cell.row, s.cell.column) for s in traced if s.verdict == "differs"
    ]
    assert len(traced) == 235
    assert off == [
        *(("2.2", "1", "f1"), ("2.2", "2", "e4")),
        *(("2.3", "2", "ΔQ1"), ("2.3", "2", "ΔQ2"), ("2.3", "3", "ΔP1")),
        *(("2.4", row, "V4²/e4") for row in "12345"),
    ]


def test_the_textbooks_matrices_agree_but_for_seven_misprints_in_its_jacobian():
    scores = [s for s in scores_of("textbook") if s.cell.table.number.startswith("Example")]
    off = [score.cell.table.number for score in scores if score.verdict not in ("exact", "close")]
    assert (len(scores), off) == (126, ["Example 2.1 (Jacobian)"] * 7)
    assert not any(score.repeat_of for score in scores)


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("broyden2018", "stable"),
        ("framework2021", "order"),
        ("framework2021", "sink"),
        ("textbook", "linearly"),
        ("textbook", "five iter"),
        ("textbook", "ten iter"),
    ],
)
def test_the_claims_of_stability_order_and_the_worked_examples_hold(key, words):
    (paper,) = load_papers(key)
    (claim,) = (each for each in paper.written.conclusions if words in each.claim)
    runs = {name: records_of(name) for name in claim.tests[0].experiments}
    assert conclusions.tested(paper, claim, runs, {}).ruling == "holds"
