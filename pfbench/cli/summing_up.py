"""A run's findings in words, with how it compares with any paper that it reproduces."""

from pfbench.files.locate import named_experiments
from pfbench.ranking.in_words import ranking_in_words
from pfbench.ranking.runs import ranking_of
from pfbench.report.in_words import run_in_words
from pfbench.reproduce.in_words import run_against_paper
from pfbench.reproduce.papers import Paper, load_papers
from pfbench.reproduce.score import score_paper
from pfbench.reproduce.verdicts import Score
from pfbench.runs.edited_spec import has_the_cells_of
from pfbench.runs.store import Store

Scores = list[tuple[Paper, list[Score]]]


def summary_of(store: Store, scores: Scores | None = None) -> list[str]:
    """A few lines, all computed from the run's records. `scores` saves finding those again."""
    if ranking := ranking_of(store):
        return ranking_in_words(ranking)
    scores = scores_of(store) if scores is None else scores
    return [
        *run_in_words(store.shown_records(), store.manifest.spec["tables"]),
        *(run_against_paper(*scored) for scored in scores),
    ]


def scores_of(store: Store) -> Scores:
    """The published values that a run of a bundled experiment reproduces, run times aside.

    A user's spec may merely share the experiment's name, so the cells are compared too.
    """
    name, bundled = store.manifest.name, named_experiments()
    if name not in bundled or not store.finished or not has_the_cells_of(store, bundled[name]):
        return []
    papers = [p for p in load_papers() if any(cell.table.experiment == name for cell in p.cells)]
    return [(paper, score_paper(paper, {name: list(store.records())})) for paper in papers]
