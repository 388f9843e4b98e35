"""Gathers what a run's HTML report shows."""

from collections.abc import Callable

from pfbench.api.summing_up import scores_of
from pfbench.bench.store import Store
from pfbench.report.figures.draw import pictures
from pfbench.report.files import spec_text
from pfbench.report.page import page
from pfbench.report.scoring.scorecard import LEGEND, scorecard_tables, totals
from pfbench.report.table import Table
from pfbench.report.tables import build_tables


def report_page(store: Store, skipped: Callable[[str], None]) -> str:
    drawn = list(pictures(store, "svg", skipped))
    return page(store, build_tables(store), drawn, _scorecard(store), spec_text(store))


def _scorecard(store: Store) -> list[Table]:
    tables = []
    for paper, scores in scores_of(store):
        tables += [summary := totals(scores, by_method=True), *scorecard_tables(paper, scores)]
        summary.notes += [paper.source.strip(), LEGEND]
    return tables
