"""The docs against the product and the committed results."""

import csv
import re
from collections import Counter

import pytest
from conftest import ROOT

import pfbench
from pfbench.catalogue.names import built_in_methods
from pfbench.runs.stored_form import COLUMNS
from pfbench.spec.schema import Spec

PAGES = [ROOT / "README.md", ROOT / "cases" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(path):
    return (ROOT / path).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    ("page", "names"),
    [("results", COLUMNS), ("spec", Spec.model_fields), ("methods", built_in_methods())],
)
def test_every_column_key_and_method_is_documented(page, names):
    names = [re.sub(r"_(median|p95)$", "_mean", name) for name in names]  # each has all three
    assert [name for name in names if f"`{name}`" not in text_of(f"docs/{page}.md")] == []


def published_scores():
    rows = csv.DictReader(text_of("results/published/scorecard.csv").splitlines())
    return [row for row in rows if row["quantity"] != "time_ratio"]


def readme_row(first):
    (row,) = re.findall(
        rf"^\| {first} (?:\(reconstruction\) )?\|[^|]*\| (.*) \|$",
        text_of("README.md"),
        re.MULTILINE,
    )
    return row.split(" | ")


def test_the_readmes_totals_are_the_committed_scorecards():
    for paper in {row["paper"] for row in published_scores()}:
        rows = [row for row in published_scores() if row["paper"] == paper]
        once = [row for row in rows if not row["repeat_of"]]
        count = Counter(row[key] for row in once for key in ("verdict", "evidence"))
        count["repeats"] = len(rows) - len(once)
        words = "exact", "close", "differs", "no data", "repeats", "predicted"
        assert readme_row(paper) == [str(count[word]) for word in words]


def test_the_readmes_table_is_the_committed_scorecards():
    table = [r for r in published_scores() if (r["paper"], r["table"]) == ("broyden2018", "5")]
    for method in {row["row"] for row in table}:
        rows = [row for row in table if row["row"] == method and row["ours"]]
        assert readme_row(method) == [f"{r['ours']}{r['mark']} ({r['published']})" for r in rows]


def test_the_readmes_solver_runs(write):
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", text_of("README.md"), re.DOTALL):
        write(name, text)
    frame = pfbench.run("mine.yaml", repeats=1).to_frame()
    assert list(frame.query("method == 'mine' and start == 'flat'").status) == ["converged"] * 2


def test_the_python_examples_run(capsys):
    examples = re.findall(r"```python\n(.*?)```", text_of("docs/python.md"), re.DOTALL)
    exec("".join(examples).replace('"rx_ratios", repeats=5', '"textbook", repeats=1'), {})
    *_, levels, outages = capsys.readouterr().out.splitlines()
    assert levels.startswith("True 0.9")
    assert f"# {outages}" in examples[-1]
