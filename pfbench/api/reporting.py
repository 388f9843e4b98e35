"""Gathers what a run's HTML report shows."""

from collections.abc import Callable

from pfbench.api.edited_spec import has_the_cells_of
from pfbench.bench.store import Store
from pfbench.formats.locate import named_experiments
from pfbench.report.figures.draw import pictures
from pfbench.report.files import spec_text
from pfbench.report.page import page
from pfbench.report.scoring.papers import load_papers
from pfbench.report.scoring.score import score_paper
from pfbench.report.scoring.scorecard import LEGEND, scorecard_tables, totals
from pfbench.report.table import Table
from pfbench.report.tables import build_tables


def report_page(store: Store, skipped: Callable[[str], None]) -> str:
    drawn = list(pictures(store, "svg", skipped))
    return page(store, build_tables(store), drawn, _scorecard(store), spec_text(store))


def _scorecard(store: Store) -> list[Table]:
    """Only for a run of a bundled experiment: a user's spec may merely share its name."""
    name, bundled = store.manifest["name"], named_experiments()
    if name not in bundled or not has_the_cells_of(store, bundled[name]):
        return []
    tables = []
    for paper in load_papers():
        if any(table.experiment == name for table in paper.tables):
            scores = score_paper(paper, {name: list(store.records())})
            tables += [summary := totals(scores, by_method=True), *scorecard_tables(paper, scores)]
            summary.notes += [paper.source.strip(), LEGEND]
    return tables
