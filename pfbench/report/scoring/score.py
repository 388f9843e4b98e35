"""Decides how each published cell compares with ours."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.marks import FAILURES, mark_of
from pfbench.report.quantities import OF_THE_CASE, QUANTITIES, significant
from pfbench.report.scoring.papers import Evidence, Paper, PublishedCell

EXACT, CLOSE, DIFFERS, NO_DATA, BASE = "exact", "close", "differs", "no data", "base"
CLOSE_SHARE = 0.1  # a count is close within 1, or within this share of the paper's
CLOSE_MANTISSA = 0.001

Runs = Mapping[str, list[Record]]
"""The records of each experiment."""
Timings = Mapping[str, Runs]
"""The runs on each linear solver, ours first. The other solvers' hold only the timed cells."""


@dataclass(frozen=True)
class Agreement:
    """Our value and the published one, with how well they agree."""

    verdict: str
    ours: str = ""
    theirs: str = ""
    """The published value. It is empty where we measured nothing to show it beside."""
    mark: str = ""
    by_solver: dict[str, str] = field(default_factory=dict)
    """Our ratio of times on each linear solver."""


@dataclass(frozen=True, kw_only=True)
class Score(Agreement):
    paper: str
    cell: PublishedCell
    cause: str | None = None
    evidence: Evidence | None = None

    @property
    def unexplained(self) -> bool:
        return self.verdict == DIFFERS and self.cause is None


def score_paper(paper: Paper, runs: Runs, timings: Timings | None = None) -> list[Score]:
    """Score the tables whose experiments are in `runs`; their times too, if there are `timings`."""
    cells = [cell for cell in paper.cells() if cell.table.experiment in runs]
    times = {(c.table.number, c.row, c.column): c for c in cells if c.quantity == "time"}
    scores = []
    for cell in cells:
        if cell.quantity == "time" and not timings:
            continue
        record = _record_of(cell, runs)
        if record is None or record.status is Status.NO_DATA:
            found = Agreement(NO_DATA)
        elif cell.quantity == "time":
            base = times[cell.table.number, cell.table.base or paper.base, cell.column]
            found = _time_ratio(cell, record, base, timings or {})
        else:
            found = replace(_figure(paper, cell, record), theirs=cell.printed)
        score = Score(**vars(found), paper=paper.key, cell=cell)
        if score.verdict == DIFFERS:
            causes = (entry.cause.strip() for entry in paper.differences if entry.covers(cell))
            score = replace(score, cause=next(causes, None))
        elif score.verdict in (EXACT, CLOSE):
            score = replace(score, evidence=next(g.kind for g in paper.evidence if g.covers(cell)))
        scores.append(score)
    return scores


def _record_of(cell: PublishedCell, runs: Runs) -> Record | None:
    found = [r for r in runs.get(cell.table.experiment, []) if r.matches(cell.selector)]
    if len(found) > 1:
        raise LookupError(f"{len(found)} records answer to {cell.selector}")
    return found[0] if found else None


def _figure(paper: Paper, cell: PublishedCell, record: Record) -> Agreement:
    printed = cell.printed
    if cell.series:
        return _traced(cell, record.curves.trace.get(cell.series, []))
    if cell.quantity not in OF_THE_CASE and not record.met_tolerance:
        return _failure(printed, FAILURES[record.status])
    mark = "" if cell.quantity in OF_THE_CASE else mark_of(record)
    if cell.quantity == "mismatch":
        error = record.findings.own_test or record.verdict.mismatch or 0
        return Agreement(_mantissas(error, printed), f"{error:.4e}", mark=mark)

    value = QUANTITIES[cell.quantity].figures[0].read(record) or 0
    if cell.quantity == "iterations":
        value += paper.counts_more.get(cell.method, 0)
    wrong = record.status is Status.WRONG_SOLUTION and cell.quantity not in OF_THE_CASE
    if printed == "?":
        verdict = NO_DATA
    elif printed in ("fail", "diverge"):
        verdict = CLOSE if wrong else DIFFERS
    elif paper.checks_solutions and wrong != printed.endswith("*"):
        verdict = DIFFERS
    else:
        verdict = _compare(value, printed.rstrip("*"), cell.table.close)
    return Agreement(verdict, f"{value:.10g}", mark=mark)


def _traced(cell: PublishedCell, values: list[float | None]) -> Agreement:
    if cell.step >= len(values):
        return Agreement(DIFFERS, "stopped earlier")
    figure = values[cell.step] or 0.0
    return Agreement(
        _compare(figure, cell.printed, cell.table.close), f"{round(figure, 5) + 0:.5f}"
    )


def _failure(printed: str, ours: str) -> Agreement:
    if printed == "?":
        return Agreement(NO_DATA, ours)
    if printed not in ("fail", "diverge") or ours not in ("fail", "diverge"):
        return Agreement(DIFFERS, ours)
    # A paper's "fail" covers divergence, but its "diverge" says more than our "fail".
    return Agreement(EXACT if printed in ("fail", ours) else CLOSE, ours)


def _mantissas(error: float, printed: str) -> str:
    """Compare only the mantissas, for a published value whose exponent is illegible."""
    ours, theirs = float(f"{error:.4e}".partition("e")[0]), float(printed.partition("e")[0])
    if ours == theirs:
        return EXACT
    return CLOSE if math.isclose(ours, theirs, rel_tol=CLOSE_MANTISSA) else DIFFERS


def _compare(value: float, printed: str, close: float | None) -> str:
    decimals = len(printed.partition(".")[2])
    error, unit = abs(value - float(printed)), 10.0**-decimals
    if error <= 0.500001 * unit:
        return EXACT
    allowed = 1.000001 * (close or unit) if decimals else max(1, CLOSE_SHARE * float(printed))
    return CLOSE if error <= allowed else DIFFERS


def _time_ratio(
    cell: PublishedCell, record: Record, base: PublishedCell, timings: Timings
) -> Agreement:
    theirs = float(cell.printed) / float(base.printed)
    if record.cost.time_s is None:
        return Agreement(DIFFERS, FAILURES[record.status], significant(theirs, 2))
    if cell is base:
        return Agreement(BASE, "1", "1")
    ratios = {
        solver: own.cost.time_s / other.cost.time_s
        for solver, runs in timings.items()
        if (own := _record_of(cell, runs)) and (other := _record_of(base, runs))
        if own.cost.time_s and other.cost.time_s
    }
    if not ratios:
        return Agreement(NO_DATA)
    verdict = CLOSE if min(ratios.values()) <= theirs <= max(ratios.values()) else DIFFERS
    shown = {solver: significant(ratio, 2) for solver, ratio in ratios.items()}
    first = next(iter(shown.values()))
    return Agreement(verdict, first, significant(theirs, 2), mark_of(record), shown)
