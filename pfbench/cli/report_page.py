"""Gathers what a run's HTML report shows."""

from collections.abc import Callable
from typing import Any

from pfbench.catalogue.names import built_in_methods
from pfbench.cli.summing_up import Scores, scores_of, summary_of
from pfbench.ranking.presentation import figures_of, tables_of
from pfbench.report.figures.draw import pictures
from pfbench.report.files import spec_text
from pfbench.report.page.document import Contents, PaperTables, page
from pfbench.reproduce.scorecard import LEGEND, scorecard_tables, totals
from pfbench.runs.manifest import Manifest
from pfbench.runs.merge.notes import machine_in_words
from pfbench.runs.store import Store


def report_page(store: Store, tell: Callable[[str], None]) -> str:
    """The run as HTML. `tell` is given a sentence about each figure or method that is left out."""
    scores = scores_of(store)
    contents = Contents(
        manifest=store.manifest,
        machines=_machines(store.manifest),
        summary=[*summary_of(store, scores), *store.manifest.caveats],
        tables=tables_of(store),
        methods=_method_summaries(store),
        pictures=list(pictures(store, "svg", tell, figures_of(store), with_hotspots=True)),
        scorecards=_scorecards(scores),
        spec=spec_text(store),
    )
    return page(contents)


def _machines(manifest: Manifest) -> dict[str, Any]:
    """The machine and the libraries of the run, or of each run that it was merged from."""
    if not manifest.merged:
        return {**manifest.machine, **manifest.versions}
    return {
        f"run {number} ({run.folder})": f"{machine_in_words(run.machine)}; "
        + ", ".join(f"{name} {version}" for name, version in run.versions.items())
        for number, run in enumerate(manifest.merged.runs, 1)
    }


def _method_summaries(store: Store) -> dict[str, str]:
    """Only built-in methods have one, because viewing a run must never load a plug-in."""
    built_in = built_in_methods()
    return {
        method["label"]: built_in[method["name"]].summary
        for part in store.manifest.parts
        for method in part["methods"]
        if method.get("name") in built_in and not method.get("file")
    }


def _scorecards(by_paper: Scores) -> list[PaperTables]:
    cards = []
    for paper, scores in by_paper:
        by_method = totals({paper.key: scores}, by_method=True)
        card = PaperTables(by_method, scorecard_tables(paper, scores))
        card.totals.notes.append(paper.written.source.strip())
        for table in card.tables[:1]:
            table.notes.insert(0, LEGEND)
        cards.append(card)
    return cards
