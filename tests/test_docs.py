"""The docs against the product and the committed results."""

import csv
import re
from collections import Counter

import pytest
from conftest import ROOT

from pfbench.bench.stored_form import COLUMNS
from pfbench.catalogue.names import built_in_methods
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
    assert [name for name in names if f"`{name}`" not in text_of(f"docs/{page}.md")] == []


def test_the_readme_repeats_the_committed_results():
    rows = list(csv.DictReader(text_of("results/published/scorecard.csv").splitlines()))
    rows = [row for row in rows if row["quantity"] != "time_ratio"]
    for paper in {row["paper"] for row in rows}:
        count = Counter((r["verdict"], r["evidence"]) for r in rows if r["paper"] == paper)
        kinds = "predicted", "fitted", "selected", "given"
        totals = [f"{count['exact', kind]} + {count['close', kind]}" for kind in kinds]
        totals += [str(count[verdict, ""]) for verdict in ("differs", "no data")]
        assert f"| {' | '.join([paper, *totals])} |" in text_of("README.md")
    (shown,) = re.findall(r"^\| Method .*?\n\n", text_of("README.md"), re.MULTILINE | re.DOTALL)
    assert shown in text_of("results/published/ill_conditioned/tables.md")


def test_the_python_examples_run(capsys):
    examples = re.findall(r"```python\n(.*?)```", text_of("docs/python.md"), re.DOTALL)
    exec("".join(examples).replace('"rx_ratios", repeats=5', '"textbook", repeats=1'), {})
    assert capsys.readouterr().out.splitlines()[-1].startswith("True 0.9")
