"""Scores a figure that shows each method's mean over some of the paper's tables."""

import statistics
from collections.abc import Iterator

from pfbench.reproduce.pairs import Timings
from pfbench.reproduce.paper_format import PublishedMeans
from pfbench.reproduce.papers import Cell, Paper, PublishedCell
from pfbench.reproduce.printed import Rounded, number_in
from pfbench.reproduce.times import score_ratio
from pfbench.reproduce.values import count_verdict
from pfbench.reproduce.verdicts import DIFFERS, NO_DATA, Score, gravest
from pfbench.wording import listed

_FROM_THE_TABLES = "It is the mean of values that are scored, with their causes, in those tables."


def score_means(
    paper: Paper, means: PublishedMeans, scores: list[Score], timings: Timings | None
) -> list[Score]:
    """Each mean is over the runs for which both the paper and we have a number."""
    numbers: dict[tuple[str, str], list[Score]] = {}
    for score in scores:
        cell = score.cell
        if cell.table.number in means.tables and number_in(score.ours) and number_in(cell.printed):
            numbers.setdefault((cell.quantity, cell.method), []).append(score)
    found = list(_of_iterations(means, numbers))
    if timings:
        found += _of_times(paper, means, numbers, timings)
    for score in found:
        score.repeat_of = f"Tables {listed(means.tables)}"
        if score.verdict == DIFFERS:
            score.cause = _FROM_THE_TABLES
    return found


def _mean_cell(means: PublishedMeans, method: str, quantity: str, printed: str) -> Cell:
    column = f"Mean {quantity}"
    return Cell(
        table=means, row=method, column=column, quantity=quantity, printed=printed, method=method
    )


def _of_iterations(
    means: PublishedMeans, numbers: dict[tuple[str, str], list[Score]]
) -> Iterator[Score]:
    for method in means.methods:
        if terms := numbers.get(("iterations", method)):
            ours = statistics.fmean(float(score.ours) for score in terms)
            theirs = statistics.fmean(float(score.cell.printed.rstrip("*")) for score in terms)
            cell = _mean_cell(means, method, "iterations", f"{theirs:.1f}")
            verdict = count_verdict(round(ours, 1), Rounded(round(theirs, 1), 0.1))
            doubt = gravest(score.doubt for score in terms)
            yield Score(
                cell=cell, verdict=verdict, ours=f"{ours:.1f}", theirs=cell.printed, doubt=doubt
            )


def _of_times(
    paper: Paper,
    means: PublishedMeans,
    numbers: dict[tuple[str, str], list[Score]],
    timings: Timings,
) -> Iterator[Score]:
    def cells(method: str) -> list[PublishedCell]:
        terms = (score.cell for score in numbers.get(("time", method), []))
        return [cell for cell in terms if isinstance(cell, PublishedCell)]

    base = cells(means.base or means.methods[0])
    for method in means.methods:
        score = score_ratio(
            paper, _mean_cell(means, method, "time", ""), cells(method), base, timings
        )
        if score.verdict != NO_DATA:
            yield score
