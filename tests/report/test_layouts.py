"""Averages, options as axes, notes and CSV, from records that are made up and never solved."""

import io
import statistics
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import DATA, altered, made_up_run
from scipy import stats

from pfbench.bench.cells import Plan
from pfbench.bench.spread import Estimate
from pfbench.cli.summing_up import summary_of
from pfbench.errors import InputError
from pfbench.report.averaging import Averaging
from pfbench.report.cell_tables import CellTables
from pfbench.report.files import write_derived_files
from pfbench.report.quantities import in_two_digits, interval_of, plain_number
from pfbench.report.render import render
from pfbench.report.summary import summary_table
from pfbench.report.table import EntryInfo, Table
from pfbench.report.tables import build_tables
from pfbench.report.tally import Tally
from pfbench.report.trace_tables import trace_table
from pfbench.report.unsolvable import Unsolvable
from pfbench.runs.store import Store
from pfbench.spec.load import load_experiment

RECORD = next(Store.open(DATA / "format1").records())
MEAN = Averaging("mean")
# The first has the lesser median, and the second the lesser mean.
STALLING, STEADY = [0.001] * 70 + [0.011] * 30, [0.002] * 100


def cell(method="A", samples=STEADY, **columns):
    times = {"time_s": statistics.median(samples), "time_mean_s": statistics.fmean(samples)}
    made_up = {"method_label": method, "samples": samples, "iterations": 4}
    return altered(RECORD, **made_up | times | columns)


def table_of(records, show="time", **layout):
    cells, unsolvable = CellTables({"show": show.split(), **layout}), Unsolvable()
    for record in records:
        cells.add(record)
        unsolvable.add(record)
    (table,) = cells.tables("t", "Title", unsolvable)
    return table


def entries(table):
    return [row[1] for row in table.rows]


def stored(spec):
    """A run in which a cell's iterations are 10 × its `scale` + its `exponent`, or else 7."""

    def iterations(cell):
        options = cell.solver.options
        return int(10 * options["scale"] + options["exponent"]) if "scale" in options else 7

    Path("spec.yaml").write_text(spec, encoding="utf-8")
    return made_up_run(Plan(load_experiment(Path("spec.yaml"))), iterations)


@pytest.mark.parametrize(
    ("layout", "legend", "shown", "best"),
    [
        ({}, "Median time in ms", ["1.00", "2.00"], 0),
        ({"unit": "us"}, "Median time in µs", ["1000", "2000"], 0),
        ({"average": "mean", "unit": "s"}, "Mean time in s", ["0.00400?", "0.00200"], 1),
        ({"average": "mean", "noise": False}, "Mean time in ms", ["4.00", "2.00"], 1),
    ],
)
def test_the_figures_legend_marks_and_bold_follow_the_average(layout, legend, shown, best):
    table = table_of([cell("A", STALLING), cell("B")], bold=True, **layout)
    assert (entries(table), table.bold) == (shown, {(best, 1)})
    assert table.notes[0].startswith(f"{legend}; ")
    assert any(note.startswith("? ") for note in table.notes) == ("?" in shown[0])
    assert any(line.startswith(legend.partition(" in ")[0]) for line in table.info[0, 1].details)


@pytest.mark.parametrize(("average", "ratio"), [("median", 0.5), ("mean", 2)])
def test_relative_times_follow_the_average(average, ratio):
    records = [cell("A", STALLING), cell("B")]
    assert float(entries(table_of(records, "speedup", average=average))[1].split()[0]) == ratio
    tally = Tally(records, Averaging(average))
    summary = summary_table(tally, {"A": "a", "B": "b"}, "", "", {"average": average})
    assert summary.rows[1][5] == f"{1 / ratio:.2f} (of 1)"


def test_the_other_timed_quantities_follow_the_mean():
    record = cell(samples=[0.001, 0.001, 0.004], warm_samples=[0.001, 0.001, 0.001, 0.003])
    table = table_of([record], "time_spread time_warm throughput", average="mean", noise=False)
    assert table.rows == [["A", "2.00 (1.73)", "1.50", "500"]]
    assert table.header[1] == "Mean time in ms (standard deviation)"


def test_the_mean_is_also_over_draws_and_their_speed_up_is_a_ratio_of_means():
    start = {"perturbed": {"sigma": 0.1}}
    records = [
        cell(method, [seconds], start=start, draw=draw, iterations=3 + (draw == 2))
        for method, times in (("A", [0.001, 0.001, 0.007]), ("B", [0.001] * 3))
        for draw, seconds in enumerate(times)
    ]
    table = table_of(records, "time_iterations speedup", average="mean")
    assert table.rows[0][1] == "3.00 (3.33) [3/3]"
    assert table.rows[1][2].startswith("3.00 (")
    assert "means are over those" in table.notes[1]


def draws(method, seconds, *ends):
    start = {"perturbed": {"sigma": 0.1}}
    return [
        cell(method, [seconds], start=start, draw=draw, status=end) for draw, end in enumerate(ends)
    ]


def test_a_method_is_not_bold_for_failing_the_hard_draws_and_its_wrong_ones_show():
    solved = ["converged"] * 4
    records = draws("A", 0.001, *solved[:2], "wrong_solution", "diverged")
    records += draws("B", 0.002, *solved) + draws("C", 0.009, *solved)
    table = table_of(records, bold=True)
    assert (entries(table)[:2], table.bold) == (["1.00 [2/4, 1 wrong]", "2.00 [4/4]"], {(1, 1)})
    assert [note.split()[0] for note in table.notes[1:]] == ["In", "wrong:", "Bold", "Only"]
    assert entries(table_of(records, "success"))[0].endswith(", 1 wrong")


def test_a_limit_is_explained_only_where_it_is_shown():
    records = [cell(status="singular", served=0.9, served_is_limit=True)]
    notes = (table_of(records, show).notes for show in ("time", "success"))
    assert [any(note.startswith("limit:") for note in own) for own in notes] == [True, False]


def test_a_link_to_a_plug_in_stands_in_its_chains_grid():
    thens = {"nr": "nr", "nr (reuse=2)": {"name": "nr", "reuse": 2}}
    records = [
        cell(
            f"Chain (first={first}, then={words})",
            options={"first": first, "then": then},
            code_digest=code,
        )
        for first, code in (("gs", ""), ("mine.py", "6d8e"))
        for words, then in thens.items()
    ]
    table = table_of(records, "iterations", rows=["first"], columns=["then"])
    assert table.header == ["first", "then=nr", "then=nr (reuse=2)"]
    assert table.rows == [["gs", "4", "4"], ["mine.py", "4", "4"]]


def test_batches_and_draws_without_a_solution_are_named_and_counted(run_spec):
    results = run_spec(
        "cases: case9\nmethods: nr\nrepeats: 1\nparts:\n  - {name: a}\n"
        "  - {name: b, loading_levels: [8, 9], scenarios: {sigma: 0.01, count: 1}}\n"
        "  - {name: c, loading_levels: 7, starts: [{perturbed: {sigma: 0.01, draws: 2}}]}"
    )
    assert "found for case9 (800 % load) and case9 (900 % load)." in results.tables()
    assert "found for case9 (700 % load)." in results.tables()
    assert (
        "No operating solution was found for the other 4."
        in summary_of(Store.open(results.path))[0]
    )


def test_an_interval_of_any_width_is_short():
    assert interval_of(Estimate(1, 25, 25)) == "1.4e-11–7.2e10"


def test_the_interval_of_a_mean_is_students():
    samples = np.random.default_rng(0).normal(1, 0.02, 12).tolist()
    expected = stats.ttest_1samp(samples, 0).confidence_interval()
    assert MEAN.interval(samples) == pytest.approx(expected)
    assert MEAN.estimate(samples).interval == pytest.approx(expected, rel=1e-3)


def test_a_run_that_did_not_solve_has_one_mark():
    noisy = {"samples": [0.001, 0.002, 0.009], "restarts": 1}
    table = table_of([cell("A", status="undecided", **noisy), cell("B", **noisy)])
    assert entries(table) == ["2.00§", "2.00↺?"]


@pytest.mark.parametrize(
    ("other", "note"),
    [
        ({"status": "max_iterations"}, "No operating solution was found for hard."),
        ({"status": "singular", "served": 0.9}, "No operating solution was found for hard."),
        (
            {"status": "singular", "served": 0.9, "served_is_limit": True},
            "It is proved that there is no solution for hard.",
        ),
        ({"status": "converged"}, None),
    ],
)
def test_a_problem_without_a_solution_is_named(other, note):
    hard = {"case_label": "hard", "solution_found": False}
    merely_failed = cell(case_label="easy", status="diverged", solution_found=True)
    table = table_of([merely_failed, cell(status="diverged", **hard), cell("B", **hard, **other)])
    assert [line for line in table.notes if "hard" in line] == [note] * bool(note)
    assert not any("easy" in line for line in table.notes)


def test_a_trace_says_if_it_ends_at_a_wrong_solution():
    record = cell(status="wrong_solution", trace={"vm_1": [1, 3e12]})
    table = trace_table("", "", {"series": ["vm_1"]}, record, Unsolvable())
    assert entries(table) == ["1.00000", "3.0e12"]
    assert table.notes[1] == "This run ended at a wrong solution."


def test_an_unknown_count_has_its_reason():
    hidden = cell("B", work=None, why_unknown={"work": "it calls splu"})
    table = table_of([cell("A", work=3.468), hidden], "work")
    assert (entries(table), table.notes[1:]) == (
        ["3.47", "unknown"],
        ["unknown for B: it calls splu."],
    )


SWEEP = "cases: case9\nmethods: [nr, {name: lm, sweep: {scale: [1, 2], exponent: [1, 3]}}%s]\n"


def test_swept_options_make_a_grid_for_each_method():
    (lm, holm) = build_tables(
        stored(
            SWEEP % ", {name: holm, label: H, sweep: {scale: [4, 5]}, exponent: 1}"
            + "tables: {title: T, rows: scale, columns: exponent, show: iterations}"
        )
    )
    assert (lm.title, holm.title) == ("T (LM)", "T (H)")
    assert lm.header == ["scale", "exponent=1", "exponent=3"]
    assert (lm.groups, lm.subheadings) == (["", "exponent", "exponent"], ["scale", "1", "3"])
    assert (lm.rows, holm.rows) == (
        [["1", "11", "13"], ["2", "21", "23"]],
        [["4", "41"], ["5", "51"]],
    )
    assert lm.notes[1:] == holm.notes[1:] == ["For comparison, NR: 7."]


def test_a_method_without_the_option_gets_a_column_beside_those_with_it():
    (table,) = build_tables(
        stored(SWEEP % "" + "tables: {columns: option.scale, show: iterations}")
    )
    assert table.header == ["Method", "no scale", "scale=1", "scale=2"]
    assert [row[1:] for row in table.rows] == [["7", "", ""], ["", "11", "21"], ["", "13", "23"]]
    assert all("exponent" in row[0] and "scale" not in row[0] for row in table.rows[1:])


def test_a_method_that_is_also_run_unswept_leaves_no_gap_in_its_sweep():
    parts = "[{name: a, cases: case14, methods: lm}, {name: b, cases: case9, methods: %s}]"
    parts %= "{name: lm, sweep: {scale: [1, 2]}}"
    (table,) = build_tables(stored(f"parts: {parts}\ntables: {{rows: scale, show: iterations}}"))
    assert table.rows == [["1", "11", "11"], ["2", "", "21"]]


def test_methods_that_are_left_out_are_said_to_lack_these_options():
    others = f", {{name: nr, sweep: {{reuse: {list(range(2, 15))}}}}}"
    (table,) = build_tables(stored(SWEEP % others + "tables: {rows: scale, columns: exponent}"))
    assert table.notes[1].startswith("Left out, as not swept over scale or exponent: NR, ")


def test_where_selects_by_an_option():
    store = stored(SWEEP % "" + "tables: {where: {scale: 2.0, exponent: [1, 3]}, show: iterations}")
    assert entries(*build_tables(Store.open(store.path))) == ["21", "23"]


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        (
            "tables: {rows: scael}",
            "line 3: tables.rows: unknown dim.* 'scael'; did you mean 'scale'",
        ),
        ("tables: {columns: metod}", "did you mean 'method'"),
        ("tables: {rows: scale, columns: option.scale}", "cannot be both down and across"),
        ("tables: {where: {scael: 1}}", "line 3: .*unknown key 'scael'; did you mean 'scale'"),
        ("figures: {kind: means, where: {scale: 7}}", "unknown scale '7'; choose from 1, 2"),
        ("tables: {unit: hours}", "unknown value 'hours'"),
    ],
)
def test_a_wrong_name_is_refused_before_the_run(layout, message):
    with pytest.raises(InputError, match=message):
        stored(SWEEP % "" + layout)


def test_a_load_that_goes_with_its_case_does_not_split_the_table():
    parts = "[{name: a, cases: case9, loading_levels: 0.9}, {name: b, cases: case14}]"
    (table,) = build_tables(stored(f"methods: nr\nparts: {parts}\ntables: {{show: iterations}}"))
    assert table.header == ["Method", "case9", "case14"]
    assert table.notes[0].endswith("; case9 at 90 % load.")


def test_the_columns_of_a_group_are_neighbours():
    spec = "cases: [case9, case14]\nmethods: nr\ntolerances: [1e-3, 1e-6]\n"
    (table,) = build_tables(stored(spec + "tables: {columns: [tolerance, case]}"))
    assert table.subheadings == ["Method", "case9", "case14", "case9", "case14"]
    assert table.spans[1:] == [("tolerance 0.001", range(1, 3)), ("tolerance 1e-6", range(3, 5))]


def test_pandas_reads_a_row_for_each_method_and_the_notes_lie_beside():
    store = stored(
        "cases: [case9, case14]\nmethods: [nr, heun]\ntables:\n"
        "  - {name: a, title: First, show: iterations, note: 'Mine, too.'}\n"
        "  - {name: b, title: Second, show: iterations, where: {case: case14}}"
    )
    write_derived_files(store)
    frame = pd.read_csv(store.path / "tables/a.csv", index_col=0)
    assert frame.to_dict("list") == {"case9": [7, 7], "case14": [7, 7]}
    title, legend, note = (store.path / "tables/a.txt").read_text(encoding="utf-8").splitlines()
    assert (title, legend.split(";")[0], note) == ("First", "Iterations", "Mine, too.")
    both = pd.read_csv(io.StringIO(render(build_tables(store), "csv")))
    assert list(both) == ["Table", "Title", "Method", "case9", "case14"]
    assert (list(both.Table), list(both.case9.isna())) == ([*"aabb"], [False, False, True, True])


def test_a_notebook_shows_groups_marks_and_text_as_text():
    header, rows = ["Method", "<a>, x", "<a>, y"], [["<script>", "3†", "4"]]
    table = Table("t", "<b>", header, rows, ["1 < 2"], groups=["", "<a>", "<a>"], bold={(0, 2)})
    table.info[0, 1] = EntryInfo("wrong", 3, ())
    html = table._repr_html_()
    for piece in ('colspan="2"', "&lt;a&gt;</th>", "✗ <s>3</s>†", "<strong>4</strong>", "1 &lt; 2"):
        assert piece in html
    assert not any(tag in html for tag in ("<script>", "<a>", "<b>"))


def test_a_number_has_an_exponent_only_where_it_helps():
    values = 0, 3.2e-9, 0.034, 7.04, 123.4, 99000, 1.24e5, 3e12
    assert " ".join(map(in_two_digits, values)) == "0 3.2e-09 0.034 7.0 123 99000 1.2e5 3.0e12"
    assert list(map(plain_number, (123456789012, 4.0, 5e-5))) == ["123456789012", "4", "0.00005"]
