"""Gathers what a run's HTML report shows."""

from collections.abc import Callable
from typing import Any

from pfbench.cli.summing_up import Scores, scores_of, summary_of
from pfbench.ranking.presentation import pictures_of, tables_of
from pfbench.ranking.runs import ranking_of
from pfbench.ranking.standings import Ranking
from pfbench.ranking.tables import FAILURES, STANDING
from pfbench.report.files import spec_text
from pfbench.report.page.document import Contents, PaperTables, page
from pfbench.report.page.errors import errors_table
from pfbench.report.page.methods import method_in_words
from pfbench.reproduce.scorecard import LEGEND, scorecard_tables, totals
from pfbench.runs.align import given_options
from pfbench.runs.manifest import Manifest
from pfbench.runs.merge.notes import machine_in_words
from pfbench.runs.store import Store


def report_page(store: Store, tell: Callable[[str], None]) -> str:
    """The run as HTML. `tell` is given a sentence about each figure or method that is left out."""
    scores, ranking, tables = scores_of(store), ranking_of(store), tables_of(store, detailed=True)
    at_the_top = {t.name: [t] for t in tables if ranking and t.name in (STANDING, FAILURES)}
    errors = errors_table(store.shown_records())
    contents = Contents(
        manifest=store.manifest,
        machines=_machines(store.manifest),
        summary=[*summary_of(store, scores), *store.manifest.caveats],
        standing=at_the_top.get(STANDING, []),
        failures=[*filter(None, [errors]), *at_the_top.get(FAILURES, [])],
        tables=[table for table in tables if table.name not in at_the_top],
        methods=_methods_in_words(store, ranking),
        pictures=list(pictures_of(store, "svg", tell, with_hotspots=True)),
        scorecards=_scorecards(scores),
        spec=spec_text(store),
    )
    return page(contents)


def _machines(manifest: Manifest) -> dict[str, Any]:
    """The machine and the libraries of the run, or of each run that it was merged from."""
    if not manifest.merged:
        commits = {"commit": ", ".join(map(str, manifest.commits))} if manifest.commits else {}
        return {**manifest.machine, **manifest.versions, **commits}
    return {
        f"run {number} ({run.folder})": f"{machine_in_words(run.machine)}; "
        + ", ".join(f"{name} {version}" for name, version in run.versions.items())
        + "".join(f"; {commit}" for commit in run.commits)
        for number, run in enumerate(manifest.merged.runs, 1)
    }


def _methods_in_words(store: Store, ranking: Ranking | None) -> dict[str, str]:
    """A line on each method that was run, and on each that is ranked beside them."""
    solvers = {record.solver.method_label: record.solver for record in store.shown_records()}
    entries = {
        label: {"name": solver.method, "file": solver.file}
        | given_options(solver, store.manifest.plugin_defaults)
        for label, solver in solvers.items()
    }
    if ranking:
        entries |= {entrant.label: entrant.entry for entrant in ranking.entrants}
    return {label: method_in_words(entry) for label, entry in entries.items()}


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
