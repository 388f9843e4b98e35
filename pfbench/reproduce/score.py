"""Scores every value of a paper."""

from pfbench.reproduce.evidence import weakest, weigh
from pfbench.reproduce.means import score_means
from pfbench.reproduce.pairs import Runs, Timings, selected
from pfbench.reproduce.papers import Paper, PublishedCell
from pfbench.reproduce.times import score_time
from pfbench.reproduce.values import score_value
from pfbench.reproduce.verdicts import AGREEING, DIFFERS, Score


def score_paper(paper: Paper, runs: Runs, timings: Timings | None = None) -> list[Score]:
    """Score the tables whose experiments are in `runs`; their times too, if there are `timings`."""
    cells = [cell for cell in paper.cells if cell.table.experiment in runs]
    found = {
        cell: score_value(paper, cell, selected(runs[cell.table.experiment], cell.selector))
        for cell in cells
        if cell.quantity != "time"
    }
    if timings:
        counts, timed = list(found.values()), (cell for cell in cells if cell.quantity == "time")
        found |= {cell: score_time(paper, cell, timings, counts) for cell in timed}
    for cell, score in found.items():
        if score.verdict == DIFFERS and score.cause is None:
            score.cause = _recorded_cause(paper, cell)
    scores = [found[cell] for cell in cells if cell in found]
    weigh(paper, scores)
    return scores + _means(paper, {cell.table.number for cell in cells}, scores, timings)


def _recorded_cause(paper: Paper, cell: PublishedCell) -> str | None:
    for entry in paper.written.differences:
        if cell.is_among(entry) and entry.times == (cell.quantity == "time"):
            return entry.cause.strip()
    return None


def _means(
    paper: Paper, tables: set[str], scores: list[Score], timings: Timings | None
) -> list[Score]:
    """Score each figure of means whose tables are all among `tables`."""
    found = []
    for means in paper.written.means:
        if tables.issuperset(means.tables):
            terms = [score for score in scores if score.cell.table.number in means.tables]
            for score in score_means(paper, means, terms, timings):
                if score.verdict in AGREEING:
                    own = (term for term in terms if term.cell.method == score.cell.method)
                    score.evidence = weakest(own)[0] or "incidental"
                found.append(score)
    return found
