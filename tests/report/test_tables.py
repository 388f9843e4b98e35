import csv
import io
import re

import pytest
from markdown_it import MarkdownIt

from pfbench.files import escape
from pfbench.report.latex_text import latex
from pfbench.report.marks import FOOTNOTES
from pfbench.report.quantities import significant


def grid(results, name=None):
    return list(csv.reader(io.StringIO(results.tables("csv", name=name))))


def test_default_table_has_methods_down_and_systems_across(run_spec):
    results = run_spec(
        "cases: [case9, case11_ill, case300, {name: missing, optional: true}]\n"
        "methods: [nr, rk4]\nloading_levels: 0.9\nmax_iterations: 12"
    )
    header, nr, rk4 = grid(results)
    assert header == ["Method", "case9", "case11_ill", "case300", "missing"]
    seconds = results.to_frame().time_s[0]
    assert float(nr[1].split()[0]) == pytest.approx(1000 * seconds, rel=0.006)
    assert re.fullmatch(r"[\d.]+ \(\d+\)†", nr[2])
    assert (rk4[0], rk4[1], rk4[4]) == ("RK4", "fail", "no data")
    assert "† Met the tolerance at a low-voltage solution" in results.tables()
    assert "90 % load" in results.tables()


def test_conditions_split_a_table_and_are_never_averaged(run_spec):
    results = run_spec(
        "cases: [case9, case14]\nmethods: nr\ntolerances: [1e-3, 1e-9]\ntables: {show: iterations}"
    )
    assert "(tolerance 0.001)" in results.tables(name="table1-1")
    assert grid(results, "table1-1")[1] == ["NR", "3", "2"]
    assert grid(results, "table1-2")[1] == ["NR", "4", "4"]


def test_one_case_puts_the_swept_condition_across(run_spec):
    results = run_spec("{cases: case300, methods: rk4b, rx_scalings: [{x: 0.5}, {r: 3}]}")
    header, row = grid(results)
    assert (header, row[2]) == (["Method", "1R, 0.5X", "3R, 1X"], "diverge")


def test_draws_show_how_many_were_solved(run_spec):
    results = run_spec(
        "{cases: case89pegase, methods: nr, starts: {perturbed: {sigma: 0.02, draws: 20}}}"
    )
    solved = (results.to_frame().status == "converged").sum()
    wrong = (results.to_frame().status == "wrong_solution").sum()
    assert 0 < solved < solved + wrong <= 20
    assert grid(results)[1][1].endswith(f"[{solved}/20, {wrong} wrong]")


def test_an_answer_with_no_reference_is_marked(run_spec):
    results = run_spec("{cases: case11_ill, methods: nr, tolerances: 1e-3}")
    assert grid(results)[1][1].endswith("§")
    assert "No operating solution was found for case11_ill." in results.tables("notes")


def test_negative_numbers_stay_numbers_in_csv():
    texts = ["-0.33481", "-3", "-1.5e-07", "-1+1", "-A1", "-1e5x"]
    assert [escape.spreadsheet(text) == text for text in texts] == [True] * 3 + [False] * 3


def test_every_mark_compiles_in_plain_latex():
    assert latex("".join(FOOTNOTES)).isascii()


def test_tables_never_share_a_file(run_spec):
    results = run_spec(
        "cases: case9\nmethods: nr\ntolerances: [1e-3, 1e-6]\n"
        "tables: [{name: table2, columns: tolerance}, {columns: tolerance}, {name: a}, "
        "{name: a-1, columns: tolerance}]"
    )
    assert len(list((results.path / "tables").glob("*.csv"))) == results.tables().count("###") == 5
    assert results.tables(name="a").count("###") == 2


def test_labels_stay_text_in_every_format(run_spec):
    results = run_spec(
        "{cases: {name: case9, label: '=1+1'}, methods: {name: nr, label: 'a|b_&%'}}"
    )
    assert grid(results)[0][1] == "'=1+1"
    assert ",'=1+1," in (results.path / "runs.csv").read_text(encoding="utf-8")
    assert r"a\textbar{}b\_\&\%" in results.tables("latex")
    html = MarkdownIt().enable("table").render(results.tables())
    assert ">a|b_&amp;%</td>" in html


@pytest.mark.parametrize(
    "text",
    [
        *("<script>x</script>", "*a* _b_ `c` ~~d~~", "[a](b) ![c](d) [3/4](e)", "&amp; \\ [3/4]"),
        *("# a", "- a", "+ a", "1. a", "> a", "---", "===", "case_ieee30", "[k/n]: a"),
    ],
)
def test_markdown_escaping_renders_as_the_original_text(text):
    _, inline, _ = MarkdownIt().enable("strikethrough").parse(escape.markdown(text))
    assert [(child.type, child.content) for child in inline.children] == [("text", text)]


@pytest.mark.parametrize(
    ("value", "text"), [(0.05, "0.0500"), (0.99996, "1.00"), (12.345, "12.3"), (1234.5, "1234")]
)
def test_three_significant_digits(value, text):
    assert significant(value) == text
