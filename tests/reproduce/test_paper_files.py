"""`pfbench reproduce` on a paper file of the user's own."""

import csv
import io
import re
from pathlib import Path

import pytest
from conftest import DATA, ROOT, altered, cli

from pfbench.reproduce.card import Scorecard, Scored
from pfbench.reproduce.papers import read_paper
from pfbench.reproduce.printed import number_in
from pfbench.reproduce.score import score_paper
from pfbench.reproduce.values import count_verdict, score_value
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())
WRONG = {"status": "wrong_solution"}
STUDY = "{cases: [case9, case14], methods: [nr, fdxb], repeats: 1}"
PAPER = """\
source: A draft
tables:
  - number: 1
    title: iterations
    experiment: study.yaml
    quantity: iterations
    columns: {nine: {case: case9}, fourteen: {case: case14}}
    values: {NR: 4 | 4}
"""


def rows_in(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def test_the_files_in_the_docs_are_reproduced_from_another_folder(write):
    page = (ROOT / "docs" / "paper-files.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```yaml\n# (\S+)\n(.*?)```", page, re.DOTALL):
        write(f"draft/{name}", text)
    result = cli("reproduce", "draft/paper.yaml")
    assert result.exit_code == 0
    assert "Its tables are reproduced. Of the paper's 2 values, 2 match exactly." in result.stdout
    assert "4 = 4" in Path("results/runs/reproduce/scorecard-paper.md").read_text(encoding="utf-8")


OWN_PAPER = """\
source: "<b>A draft</b>"
tables:
  - number: 1.10
    title: a history, and a voltage
    experiment: runs/study.yaml
    where: {case: renumbered, start: flat, method: mine}
    columns:
      start: {quantity: history, step: 0}
      voltage: {quantity: vm, bus: 20}
      error: {quantity: mismatch}
    rows: {"=1+1": {}}
    values: {"=1+1": [5.00004e-1, 0.9990, 1.0e-3]}
  - number: Fig. 2
    title: success
    experiment: runs/study.yaml
    quantity: success
    where: {start: perturbed}
    columns: {NR: {method: nr}}
    values: {renumbered: 100 %}
  - number: 3
    title: times
    experiment: runs/study.yaml
    quantity: time
    where: {start: flat}
    columns: {NR: {method: nr}, Mine: {method: mine}}
    values: {renumbered: 0.010 | 9000}
"""
# Half a per unit over X = 0.1 leaves V² = (1 + √0.99) / 2 at the load, so V = 0.99875.
TWO_BUSES = """\
function mpc = renumbered
mpc.baseMVA = 100;
mpc.bus = [20 1 50 0 0 0 1 1 0 1 1 2 0; 10 3 0 0 0 0 1 1 0 1 1 2 0];
mpc.gen = [10 0 0 999 -999 1 100 1 999 0];
mpc.branch = [10 20 0 0.1 0 0 0 0 0 0 1];
"""
PLUGIN = """\
import pfbench

@pfbench.method("mine")
def mine(eq, x):
    while True:
        yield (x := x + eq.newton_step(x))
"""


def test_a_paper_with_its_own_case_and_plug_in(write):
    starts = "[flat, {perturbed: {sigma: 0.01, draws: 3}}]"
    write("a/runs/study.yaml", f"{{cases: renumbered.m, methods: [nr, mine.py], starts: {starts}}}")
    write("a/runs/renumbered.m", TWO_BUSES)
    write("a/runs/mine.py", PLUGIN)
    result = cli(
        "reproduce", write("a/my.paper.yaml", OWN_PAPER), "--repeats", 1, "--format", "csv"
    )
    start, voltage, error, success, base, time = rows_in(result)
    assert (start["table"], start["row"], start["verdict"]) == ("1.10", "'=1+1", "close")
    assert start["ours"] == "5.000e-01"  # a history keeps four digits, and the paper has six
    assert (voltage["ours"], voltage["published"], voltage["verdict"]) == (
        "0.9987",
        "0.9990",
        "differs",
    )
    assert (error["verdict"], success["verdict"], base["verdict"]) == ("differs", "exact", "base")
    assert (time["published"], time["cause"]) == ("900000", "The cause is unknown.")
    assert result.exit_code == 1
    assert re.search(r"runs the code in \S*mine.py", result.stderr)
    card = Path("results/runs/reproduce/scorecard-my.paper.md").read_text(encoding="utf-8")
    assert "<b>" not in card


ACROSS = """\
source: A draft
counts_more: {NR: 1}
tables:
  - number: 1
    title: the methods across, by their names
    experiment: study.yaml
    quantity: iterations
    columns: {NR: {method: nr}, Broken: {method: mine}}
    values: {case9: 5 | fail}
differences: [{cause: Any difference is expected.}]
"""


def test_a_method_is_known_by_name_and_label_and_a_crash_is_no_failure(write):
    write("study.yaml", "{cases: case9, methods: [nr, mine.py], repeats: 1}")
    write("mine.py", PLUGIN.replace("newton_step", "newton_stepp"))
    result = cli("reproduce", write("paper.yaml", ACROSS), "--format", "csv")
    newton, broken = rows_in(result)
    assert (newton["verdict"], newton["evidence"]) == ("exact", "selected")
    assert (broken["verdict"], "newton_stepp" in broken["cause"]) == ("differs", True)
    assert result.exit_code == 1


def test_two_specs_that_use_one_label_for_different_methods_are_no_repeat(write):
    for name, method in ("study", "nr"), ("other", "fdxb"):
        write(f"{name}.yaml", STUDY.replace("[nr, fdxb]", f"[{{name: {method}, label: NR}}]"))
    second = PAPER.partition("tables:\n")[2].replace("1\n", "2\n").replace("study", "other")
    paper = write("paper.yaml", PAPER + second.replace("4 | 4", "7 | 8"))
    rows = rows_in(cli("reproduce", paper, "--format", "csv"))
    assert [(row["verdict"], row["repeat_of"]) for row in rows] == [("exact", "")] * 4


TIMES = """\
source: A draft
tables:
  - {number: 1, title: free, experiment: study.yaml, quantity: time, where: {q_limits: false},
     columns: &grids {nine: {case: case9}, hard: {case: case11_ill}},
     values: {NR: 1 | 1, FDXB: 9000 | 9000}}
  - {number: 2, title: limited, experiment: study.yaml, quantity: time, where: {q_limits: true},
     columns: *grids, values: {FDXB: 1 | 1, NR: 9000 | 9000}}
  - {number: 3, title: rates, experiment: study.yaml, quantity: success, where: {case: case9},
     columns: {free: {q_limits: false}, limited: {q_limits: true}}, values: {NR: 100 | 100}}
"""


def test_times_and_rates_of_the_same_runs_are_repeats_and_a_failed_base_is_no_ratio(write):
    write(
        "study.yaml", "{cases: [case9, case11_ill], methods: [nr, fdxb], q_limits: [false, true]}"
    )
    result = cli("reproduce", write("paper.yaml", TIMES), "--repeats", 1, "--format", "csv")
    rows = {(row["table"], row["row"], row["column"]): row for row in rows_in(result)}
    assert rows["1", "FDXB", "nine"]["repeat_of"] == ""
    assert rows["1", "NR", "hard"]["verdict"] == "no data"
    assert rows["2", "NR", "nine"]["repeat_of"] == "Table 1, FDXB, nine"
    assert rows["3", "NR", "limited"]["repeat_of"] == "Table 3, NR, free"


@pytest.mark.parametrize(
    ("ours", "printed", "verdict"),
    [(90, "100", "close"), (110, "100", "close"), (111, "100", "differs"), (89, "100", "differs")],
)
def test_a_count_is_close_within_a_tenth_of_the_papers_value(ours, printed, verdict):
    assert count_verdict(ours, number_in(printed)) == verdict


@pytest.mark.parametrize(("ours", "verdict"), [(8.15, "close"), (9.95, "differs")])
def test_another_number_is_close_within_a_tenth_of_the_papers_value(write, ours, verdict):
    text = PAPER.replace("quantity: iterations", "quantity: loss_mw").replace("4 | 4", "9 | 9")
    paper = read_paper(write("paper.yaml", text))
    record = altered(RECORD, loss_mw=ours)
    assert score_value(paper, paper.cells[0], [record]).verdict == verdict


def scores_for(write, printed, *, quantity="iterations", table="", top="", **changes):
    """Score a paper's two values against two made-up runs. The second has the `changes`."""
    text = PAPER.replace("quantity: iterations", f"quantity: {quantity}\n    {table}")
    paper = read_paper(write("paper.yaml", text.replace("4 | 4", printed) + top))
    record = altered(RECORD, method="nr", method_label="NR", iterations=4, history=[])
    runs = [
        altered(record, case="case9", case_label="case9", case_digest="9"),
        altered(record, case="case14", case_label="case14", case_digest="14", **changes),
    ]
    return paper, score_paper(paper, {"study.yaml": runs})


@pytest.mark.parametrize(
    ("printed", "changes", "verdict", "heading", "negative"),
    [
        ("4 | 4", {}, "reproduced", "exact", False),
        ("4 | 4", WRONG, "reproduced, but with wrong solutions", "wrong", True),
        ("4 | 5", WRONG, "reproduced, but with wrong solutions", "wrong", True),
        ('"- | 4"', WRONG, "matched, but only by wrong solutions", "wrong", True),
        (
            "4 | 4",
            {"status": "undecided"},
            "reproduced, but with undecided solutions",
            "undecided",
            False,
        ),
        (
            "4 | 4",
            {"mismatch": 0.1},
            "reproduced, but with runs that stop early",
            "stopped early",
            False,
        ),
        ("4 | 4*", WRONG, "reproduced", "exact", False),
    ],
)
def test_the_verdict_names_the_doubt(write, printed, changes, verdict, heading, negative):
    top = "checks_solutions: true" if "*" in printed else ""
    paper, scores = scores_for(write, printed, top=top, **changes)
    card = Scorecard([Scored(paper, scores, [])])
    assert card.text().split("\n\n")[-1].startswith(f"The paper's tables are {verdict}.")
    assert card.csv().splitlines()[-1].endswith(f",{heading}")
    assert card.is_negative == negative


@pytest.mark.parametrize(
    ("ours", "printed", "table", "shown", "verdict"),
    [
        (200 / 3, "66.66666", "", "66.66667", "close"),
        (200 / 3, "66.66666", "truncated: true", "66.66666", "exact"),
        (-200 / 3, "-66.66666", "truncated: true", "-66.66666", "exact"),
        (200 / 3, "66.66667", "truncated: true", "66.66666", "close"),
        (0.3 - 0.1, "0.20", "truncated: true", "0.20", "exact"),
        (0.3 - 0.1, "0.19", "truncated: true", "0.20", "close"),
        (-0.004, "0.00", "truncated: true", "0.00", "exact"),
        (132437.35, "132437.3", "", "132437.3", "exact"),
        (196.0, "200", "digits: 2", "200", "exact"),
        (7e-6, "0.00001", "", "0.00001", "exact"),
        (9.9996e-9, "9.999e-?", "truncated: true", "9.999e-09", "exact"),
    ],
)
def test_only_equal_digits_are_exact(write, ours, printed, table, shown, verdict):
    values = f'"- | {printed}"'
    _, (score,) = scores_for(write, values, quantity="loss_mw", table=table, loss_mw=ours)
    assert (score.ours, score.verdict) == (shown, verdict)


BY_CASE = """\
repeats: 1
parts:
  - {name: a, cases: case9, methods: [fdxb, {name: chain, label: Both, iterations: 1}]}
  - {name: b, cases: case14, methods: [fdxb, {name: chain, label: Both, iterations: 2}]}
"""
OWN_COUNTING = """\
    rows:
      first: {method: Both, counted_as: first_link}
      last: {method: Both, counted_as: last_link}
      halves: {method: fdxb, counted_as: 0.5 solves}
    values: {first: 1 | 2, last: 2 | 2, Both: 3 | 4, halves: 6.5 | 7.5, FDXB: 13 | 15}
counted_as: {FDXB: 2 iterations - 1}
"""


def test_links_half_iterations_and_options_by_case(write):
    write("study.yaml", BY_CASE)
    paper = write("paper.yaml", PAPER.partition("    values:")[0] + OWN_COUNTING)
    rows = rows_in(cli("reproduce", paper, "--format", "csv"))
    assert [row["ours"] for row in rows] == ["1", "2", "2", "2", "3", "4", "6.5", "7.5", "13", "15"]
    assert [row["counted_under"] for row in rows] == ["exact"] * 10
    assert [row["evidence"] for row in rows] == ["predicted"] * 8 + ["selected"] * 2


@pytest.mark.parametrize(
    "change", [("case14", "case9"), ("chain, label: Both, iterations: 2", "nr, label: Both")]
)
def test_a_label_stands_for_one_method_with_one_set_of_options_on_each_case(write, change):
    result = cli("run", write("study.yaml", BY_CASE.replace(*change)))
    assert result.stderr.count("two different methods are shown as 'Both'") == 1


def test_means_need_iterations_or_times(write):
    write("study.yaml", STUDY)
    means = "means: [{number: Fig. 1, title: t, tables: 1, methods: NR}]"
    paper = PAPER.replace("quantity: iterations", "quantity: mismatch") + means
    assert re.search("line 9: .*means are of", cli("reproduce", write("p.yaml", paper)).stderr)


def test_a_paper_that_cannot_be_tested_at_all_does_not_pass(write):
    write("study.yaml", "{cases: [{name: absent, optional: true}], methods: nr}")
    paper = PAPER.replace("{nine: {case: case9}, fourteen: {case: case14}}", "{a: {}}")
    result = cli("reproduce", write("paper.yaml", paper.replace("4 | 4", "4")))
    assert (result.exit_code, "Its tables are not tested." in result.stdout) == (2, True)


CLAIM = "conclusions: [{claim: c, tests: {experiments: study.yaml, quantity: time, relation: <, "


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("source:", "sauce:", 1, "did you mean 'source'"),
        (
            "quantity: iterations",
            "quantity: iteration",
            6,
            "tables.quantity: unknown value 'iteration'; did",
        ),
        ("{case: case14}", "{quantity: trce}", 7, "fourteen.quantity: unknown value 'trce'; did"),
        ("quantity: iterations", "quantity: [time]", 6, "should be one word"),
        ("{case: case14}", "{counted_as: last_lnk}", 7, "did you mean 'last_link'"),
        ("", "counted_as: {NR: last_link}", 8, "only the method `chain` has a last_link"),
        ("", "counted_as: {NR: iterations * 2}", 9, "is not a sum of terms"),
        ("    quantity: iterations\n", "", 3, "the key 'quantity' is required"),
        ("quantity: iterations", "quantity: history", 8, "needs the key 'step'"),
        ("quantity: iterations", "quantity: memory", 8, "needs `measure: [memory]`"),
        ("study.yaml", "studdy.yaml", 5, "studdy.yaml: no such file"),
        ("4 | 4", "4", 8, "this row has 1 value, but the table has 2 columns"),
        ("4 | 4", "4 | four", 8, "in the column 'fourteen', 'four' is not a number"),
        ("4 | 4", "4 | 4.5", 8, "4.5 is not a count"),
        ("4 | 4", "4 | 4*", 8, "needs `checks_solutions: true`"),
        ("NR: 4", "Nr2: 4", 8, "unknown method 'Nr2'; did you mean"),
        ("case: case14", "case: case41", 8, "unknown case 'case41'; did you mean"),
        ("{case: case14}", "{}", 8, "several cells of study.yaml, which differ in case"),
        ("{case: case14}", "{cases: case14}", 7, "did you mean 'case'"),
        ("", "differences: [{rows: GS, cause: c}]", 9, "unknown row 'GS'"),
        ("", "differences: [{cause: ' '}]", 9, "should not be blank"),
        ("", "base: ZZ", 9, "unknown row or column 'ZZ'"),
        ("", "counts_more: {GS: 1}", 9, "unknown method 'GS'"),
        ("", "counts_more: {NR: -9}", 9, "-1"),
        ("", CLAIM + "of: {method: nr}}}]", 9, "needs the key 'to'"),
        ("", CLAIM + "of: {method: nr}, to: {method: NR}}}]", 9, "must select different runs"),
    ],
)
def test_a_mistake_is_reported_with_its_line_before_anything_runs(write, old, new, line, words):
    write("study.yaml", STUDY)
    result = cli("reproduce", write("paper.yaml", PAPER.replace(old, new) if old else PAPER + new))
    assert result.exit_code == 2
    assert f"paper.yaml, line {line}: " in result.stderr
    assert words in result.stderr
    assert not Path("results").exists()


MILLIONS = {
    "draws": "starts: {perturbed: {sigma: 0.1, draws: 1250000}}",
    "products": f"loading_levels: {[*range(1, 101)]}, tolerances: {[*range(1, 101)]}, "
    f"rx_scalings: {[{'r': r} for r in range(125)]}",
}


@pytest.mark.parametrize("lists", MILLIONS)
def test_a_paper_is_checked_without_listing_its_specs_cells(write, monkeypatch, lists):
    monkeypatch.delattr("pfbench.bench.cells.Plan.cell")
    write("study.yaml", STUDY.replace("repeats: 1", MILLIONS[lists]))
    paper = PAPER.replace("case14", "case41").replace("quantity: iterations", "quantity: success")
    claim = CLAIM + "of: {method: nr}, to: {method: fdxb}}}]"
    result = cli("reproduce", write("paper.yaml", paper + claim))
    assert result.stderr.endswith(
        "paper.yaml, line 8: tables.values.NR: in the column 'fourteen', for study.yaml: "
        "unknown case 'case41'; did you mean 'case14'?\n"
    )


def test_a_value_of_one_run_cannot_stand_for_draws(write):
    write("study.yaml", STUDY.replace("repeats: 1", MILLIONS["draws"]))
    assert "stands for 1,250,000 draws" in cli("reproduce", write("paper.yaml", PAPER)).stderr


def test_a_spec_is_not_taken_for_a_paper(write):
    assert "run it with `pfbench run`" in cli("reproduce", write("study.yaml", STUDY)).stderr


@pytest.mark.parametrize(
    ("text", "digits", "least", "greatest"),
    [
        ("0.010", None, 0.0095, 0.0105),
        ("2.5e-5", None, 2.45e-5, 2.55e-5),
        ("200", 2, 195, 205),
        ("1e10", None, 9.5e9, 1.5e10),
    ],
)
def test_a_printed_number_stands_for_all_that_round_to_it(text, digits, least, greatest):
    number = number_in(text, digits)
    assert (number.least, number.greatest) == pytest.approx((least, greatest))
