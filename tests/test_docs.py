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


def readme_says(words):
    return words in " ".join(text_of("README.md").split())


def test_the_readmes_totals_are_the_committed_scorecards():
    count = Counter(row["counted_under"] for row in published_scores())
    agree, wrong = count["exact"] + count["close"], count["wrong"]
    doubtful = count["undecided"] + count["stopped early"]
    tested = agree + wrong + doubtful + count["differs"]
    assert readme_says(f"Of {tested} values that we can test, {agree} agree")
    assert readme_says(f"{wrong} agree at a wrong solution and {doubtful} at a doubtful one")
    assert readme_says(f"and {count['differs']} differ")


def test_the_readmes_leaders_are_the_committed_leaderboards():
    rows = csv.DictReader(text_of("results/published/leaderboard/ranking.csv").splitlines())
    overall = [row for row in rows if row["track"] == "overall"]
    by_time = sorted(overall, key=lambda row: int(row["time_rank"]))
    best_tool = next(row for row in by_time if not row["score"] and row["method"] != "nr_compiled")
    for row in *overall[:3], *by_time[:2], best_tool:
        score, time_score = (
            row[key] and f"{float(row[key]):.3f}" for key in ("score", "time_score")
        )
        cells = row["label"], row["rank"], score, row["time_rank"], time_score
        cells += row["solved"], row["wrong"]
        assert readme_says(f"| {' | '.join(cell or '–' for cell in cells)} |")


def test_the_readmes_solver_runs(write):
    for name, text in re.findall(r"```\w+\n# (\S+)\n(.*?)```", text_of("README.md"), re.DOTALL):
        write(name, text)
    frame = pfbench.run("mine.yaml", repeats=1).to_frame()
    assert list(frame.query("method == 'mine' and start == 'flat'").status) == ["converged"] * 2


def test_the_python_examples_run():
    examples = re.findall(r"```python\n(.*?)```", text_of("docs/python.md"), re.DOTALL)
    exec("".join(examples).replace('"rx_ratios", repeats=5', '"textbook", repeats=1'), {})
    assert list(pfbench.load_results("here").to_frame().status) == ["converged"] * 3


def test_the_batch_examples_run(capsys):
    examples = re.findall(r"```python\n(.*?)```", text_of("docs/batches.md"), re.DOTALL)
    exec("".join(examples), {})
    levels, *outages, _ = capsys.readouterr().out.splitlines()
    assert levels.startswith("True 0.9")
    assert all(f"# {line}" in examples[1] for line in outages)
