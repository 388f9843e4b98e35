"""Summaries across cases, and the HTML page."""

import re
from collections import Counter
from html.parser import HTMLParser
from pathlib import Path

import pytest
from conftest import DATA, altered, cli

import pfbench
from pfbench.catalogue.names import built_in_methods
from pfbench.cli.summing_up import summary_of
from pfbench.report.figures.canvas import Canvas
from pfbench.report.figures.draw import KINDS
from pfbench.report.figures.style import method_styles
from pfbench.report.statistics import wilson_interval
from pfbench.report.summary import summary_table
from pfbench.report.tally import Tally
from pfbench.runs.store import Store

RECORD = next(Store.open(DATA / "format1").records())
ATTEMPTS = {  # seconds on four problems
    "A": [1, 2, "diverged", "diverged"],
    "B": [4, 2, 5, "singular"],
    "C": ["wrong_solution", 8, "diverged", "diverged"],
}


RECORDS = [
    altered(RECORD, method_label=method, case_label=str(k), restarts=int(attempt == 5), **outcome)
    for k in range(4)
    for method, attempts in ATTEMPTS.items()
    for attempt in [attempts[k]]
    for outcome in [{"status": attempt} if isinstance(attempt, str) else {"time_s": attempt}]
]


def summary(records):
    return summary_table(Tally(records), {r.solver.method_label: "" for r in records}, "", "", {})


def profile(records):
    KINDS["profile"].draw(canvas := Canvas({}, method_styles("ABC"), asked_for=True), records)
    return canvas


def test_summary_worked_by_hand():
    assert [row[:6] for row in summary(RECORDS).rows] == [
        ["A", "3", "2 (67 %)", "2 (67 %)", "0 (0 %)", "1.00 (of 2)"],
        ["B", "3", "3 (100 %)", "2 (67 %)", "0 (0 %)", "2.00 (of 2)"],
        ["C", "3", "1 (33 %)", "1 (33 %)", "1 (33 %)", "4.00 (of 1)"],
    ]


def test_a_problem_with_only_wrong_answers_is_not_left_out():
    ends = {"easy": "converged", "hard": "wrong_solution"}
    records = [altered(RECORD, case_label=case, status=end) for case, end in ends.items()]
    assert summary(records).rows[0][1:5] == ["2", *["1 (50 %)"] * 3]


def test_performance_profiles_worked_by_hand():
    rows = [line.split(",") for line in profile(RECORDS).points_csv.splitlines()[1:]]
    assert [(method, float(ratio), float(share)) for method, ratio, share in rows] == [
        *(("A", 1, 2 / 3), ("B", 1, 2 / 3), ("B", 4, 1), ("C", 1, 0), ("C", 4, 1 / 3))
    ]


def test_the_table_and_the_figure_count_the_unsolved_problems_alike():
    only_wrong = [altered(r, case_label="4", status="wrong_solution") for r in RECORDS[:3]]
    records = [*RECORDS, *only_wrong]
    for notes in summary(records).notes, profile(records).notes:
        (note,) = (note for note in notes if "no method solved" in note)
        assert re.findall(r"\d+", note) == ["2", "1"]  # the other is left out


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = Counter(), [], ""
        self.feed(Path(path).read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags[tag] += 1
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_names_stay_text(run_spec):
    label = '<script>x</script><b a="&amp;">'
    results = run_spec(
        f"title: '{label}'\ncases: [{{name: case9, label: '{label}'}}, case14, case57]\n"
        f"methods: [nr, {{name: heun, label: '{label}'}}]"
    )
    page = Page(cli("report").stdout.strip())
    assert [page.tags[tag] for tag in ("script", "b", "link", "svg")] == [1, 0, 0, 0]
    assert page.text.count(label) >= 4
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in page.links)
    assert {"img", "table", "pre"} <= page.tags.keys()
    assert "numba" in page.text
    assert "Scorecard" not in page.text
    cli("plot", "--kind", "profile")
    assert (
        (results.path / "figures" / "profile.csv")
        .read_text(encoding="utf-8")
        .startswith("method,time_ratio")
    )


def test_the_page_opens_with_the_summary_and_describes_only_built_in_methods(run_spec, write):
    write(
        "mine.py",
        "import pathlib, pfbench\npathlib.Path('loaded').touch()\n"
        "@pfbench.black_box('mine')\ndef mine(problem):\n    'Secret.'\n    return problem.v0",
    )
    results = run_spec("{cases: case9, methods: [nr, mine.py]}")
    Path("loaded").unlink()
    text = Page(cli("report").stdout.strip()).text
    (summary,) = summary_of(Store.open(results.path))
    assert text.index(summary) < text.index("Median time in ms")
    assert built_in_methods()["nr"].summary in text
    assert "Secret" not in text
    assert not Path("loaded").exists()


def test_a_papers_experiment_gets_its_scorecard():
    pfbench.run("textbook", repeats=1)
    assert "0.86215 = 0.86215" in Page(cli("report", "--out", "r.html").stdout.strip()).text


def test_wilson_interval_worked_by_hand():
    """With no success in n trials, it ends at z² / (n + z²)."""
    assert wilson_interval(0, 20) == pytest.approx((0, 1.96**2 / (20 + 1.96**2)), abs=1e-4)
