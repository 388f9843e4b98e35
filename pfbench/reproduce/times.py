"""Compares published run times with ours, as ratios, since times depend on the machine."""

import statistics
from collections.abc import Sequence
from typing import NamedTuple

from pfbench.bench.spread import Estimate
from pfbench.report.marks import FAILURES, mark_of
from pfbench.report.quantities import significant
from pfbench.reproduce.pairs import Runs, Timings, selected
from pfbench.reproduce.papers import Cell, Paper, PublishedCell
from pfbench.reproduce.printed import number_in
from pfbench.reproduce.values import doubt_about, why_crashed, why_untested
from pfbench.reproduce.verdicts import BASE, CLOSE, DIFFERS, NO_DATA, Score
from pfbench.spec.outputs import Average

NO_TIME = "Our run does not converge, so it has no time to compare."
OTHER_COUNTS = (
    "Our iterations differ from the paper's. With its iterations, at our time for each, the "
    "ratios would agree."
)


class Span(NamedTuple):
    """The range within which a ratio may lie."""

    least: float
    greatest: float

    def meets(self, other: "Span", scaled_by: float = 1.0) -> bool:
        return scaled_by * self.least <= other.greatest and other.least <= scaled_by * self.greatest


def score_time(paper: Paper, cell: PublishedCell, timings: Timings, counts: list[Score]) -> Score:
    """Score one time. `counts` are the paper's other scores, which may explain a difference."""
    base, runs = paper.base_cell(cell), next(iter(timings.values()))
    (record,) = selected(runs[cell.table.experiment], cell.selector)
    if reason := why_untested(record, "time"):
        return Score(cell=cell, verdict=NO_DATA, cause=reason)
    if base is None or not (number_in(cell.printed) and number_in(base.printed)):
        return Score(cell=cell, verdict=NO_DATA, cause="The paper has no two times to divide.")
    if record.cost.time_s is None and cell is not base:
        theirs = _printed_ratio([cell], [base])[0]
        ours, cause = FAILURES.get(record.status, "no time"), why_crashed(record) or NO_TIME
        score = Score(
            cell=cell, verdict=DIFFERS, ours=ours, theirs=significant(theirs, 2), cause=cause
        )
    else:
        own_work, base_work = (_their_iterations_over_ours(each, counts) for each in (cell, base))
        score = score_ratio(paper, cell, [cell], [base], timings, own_work / base_work)
        score.mark = mark_of(record) if score.ours else ""
    both = [record, *selected(runs[cell.table.experiment], base.selector)]
    # The order is fixed, so that a ratio and its inverse are known to be of the same runs.
    score.record, score.runs = record, sorted(both, key=lambda r: (*r.description.labels.values(),))
    score.doubt = doubt_about(both)
    return score


def score_ratio(
    paper: Paper,
    cell: Cell,
    own: Sequence[PublishedCell],
    base: Sequence[PublishedCell],
    timings: Timings,
    more_work: float = 1.0,
) -> Score:
    """Score the mean of the times `own` over the mean of the times `base`."""
    average = paper.written.average
    ratios = {
        solver: ours / of_base
        for solver, runs in timings.items()
        if (ours := _time_of(own, runs, average)) and (of_base := _time_of(base, runs, average))
    }
    if not ratios:
        return Score(cell=cell, verdict=NO_DATA, cause="Our run of the base method has no time.")
    if own == base:
        return Score(cell=cell, verdict=BASE, ours="1", theirs="1")
    theirs, printed_span = _printed_ratio(own, base)
    spans = [Estimate(ratio, 0, 0).with_process_effect().interval for ratio in ratios.values()]
    ends = [end for span in spans for end in span or ()]
    measured = Span(min(ends), max(ends))
    verdict = CLOSE if measured.meets(printed_span) else DIFFERS
    looks_equal = significant(theirs, 2) in (significant(ratio, 2) for ratio in ratios.values())
    digits = 3 if verdict == DIFFERS and looks_equal else 2
    shown = {solver: significant(ratio, digits) for solver, ratio in ratios.items()}
    explained = verdict == DIFFERS and measured.meets(printed_span, scaled_by=more_work)
    return Score(
        cell=cell,
        verdict=verdict,
        ours=next(iter(shown.values())),
        theirs=significant(theirs, digits),
        by_solver=shown,
        cause=OTHER_COUNTS if explained else None,
    )


def _time_of(cells: Sequence[PublishedCell], runs: Runs, average: Average) -> float | None:
    """The mean of our times for these cells, or None unless each of them has one."""
    found = (selected(runs.get(cell.table.experiment, []), cell.selector) for cell in cells)
    costs = [record.cost for records in found for record in records]
    times = [time for c in costs if (time := c.time_mean_s if average == "mean" else c.time_s)]
    return statistics.fmean(times) if cells and len(times) == len(cells) else None


def _printed_ratio(
    own: Sequence[PublishedCell], base: Sequence[PublishedCell]
) -> tuple[float, Span]:
    """The paper's ratio, and the range that the rounding of its times leaves for it."""

    def mean(cells: Sequence[PublishedCell], end: str) -> float:
        return statistics.fmean(getattr(cell.number(), end) for cell in cells)

    span = Span(
        mean(own, "least") / mean(base, "greatest"), mean(own, "greatest") / mean(base, "least")
    )
    return mean(own, "value") / mean(base, "value"), span


def _their_iterations_over_ours(cell: PublishedCell, counts: list[Score]) -> float:
    """That quotient for the run behind a time. It is 1 if the paper gives no count for the run."""
    for score in counts:
        count = score.cell
        if (
            not isinstance(count, PublishedCell)
            or count.quantity != "iterations"
            or count.counted_as
        ):
            continue
        same = (count.table.experiment, count.selector) == (cell.table.experiment, cell.selector)
        ours, theirs = number_in(score.ours), number_in(count.printed)
        if same and ours and theirs and ours.value and theirs.value:
            return theirs.value / ours.value
    return 1.0
