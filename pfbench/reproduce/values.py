"""Compares one published value, other than a time, with ours."""

import math
from collections.abc import Iterable
from fractions import Fraction

from pfbench.driver.outcome import Status
from pfbench.errors import unknown
from pfbench.report.marks import FAILURES, LOOSE, UNDECIDED, mark_of
from pfbench.report.quantities import OF_THE_PROBLEM, QUANTITIES
from pfbench.report.statistics import wilson_interval
from pfbench.reproduce.counting import iterations_of
from pfbench.reproduce.paper_format import COUNTS
from pfbench.reproduce.papers import Paper, PublishedCell
from pfbench.reproduce.printed import (
    FAILURE_WORDS,
    ILLEGIBLE,
    SLACK,
    WRONG_MARK,
    Rounded,
    evaluated,
    mantissa_in,
)
from pfbench.reproduce.verdicts import CLOSE, CRASHED, DIFFERS, EXACT, NO_DATA, Doubt, Score
from pfbench.runs.record import Record
from pfbench.wording import counted

CLOSE_SHARE = 0.1  # a count is close within 1, or within this share of the paper's
CLOSE_MANTISSA = 0.001
_DIGITS_STORED = {"history": 4, "vm": 6}  # a paper's further digits cannot be checked
_NO_HISTORY = "The method reports no mismatch for each iteration."


def why_untested(record: Record, quantity: str) -> str | None:
    """Why this run says nothing about the paper's value, if that is so."""
    if record.status is Status.NO_DATA:
        return f"We lack the network data of {record.problem.case}."
    if record.status is Status.NOT_APPLICABLE and quantity not in OF_THE_PROBLEM:
        return f"{record.solver.method_label} could not be run: {record.verdict.detail}."
    return None


def why_crashed(record: Record) -> str | None:
    if record.status is not Status.ERROR:
        return None
    return f"{record.solver.method_label} ended in an error: {record.verdict.detail.rstrip('.')}."


def doubt_about(records: Iterable[Record]) -> Doubt | None:
    """The gravest doubt about the answers of some runs. A run that failed has given none."""
    answered = [record for record in records if record.met_tolerance]
    if any(record.status is Status.WRONG_SOLUTION for record in answered):
        return Doubt.WRONG
    marks = set(map(mark_of, answered))
    if UNDECIDED in marks:
        return Doubt.UNDECIDED
    return Doubt.STOPPED_EARLY if LOOSE in marks else None


def _doubt_about_value(cell: PublishedCell, record: Record) -> Doubt | None:
    doubt = doubt_about([record])
    if doubt is Doubt.WRONG and cell.printed.endswith(WRONG_MARK):
        return None
    # Where a run stops has no bearing on its value at a given step.
    return None if doubt is Doubt.STOPPED_EARLY and cell.step is not None else doubt


def score_value(paper: Paper, cell: PublishedCell, records: list[Record]) -> Score:
    """Score a value against the records that it stands for."""
    if reason := next(filter(None, (why_untested(r, cell.quantity) for r in records)), None):
        return Score(cell=cell, verdict=NO_DATA, cause=reason)
    crash = next(filter(None, map(why_crashed, records)), None)
    if crash and cell.quantity not in OF_THE_PROBLEM:
        score = Score(cell=cell, verdict=DIFFERS, ours=CRASHED, cause=crash)
    elif cell.table.symbols:
        score = _formula(cell, records)
        score.doubt = doubt_about(records)
    elif cell.quantity == "success":
        score = _success(cell, records)
        score.runs = records
    else:
        (record,) = records
        score = _of_one_run(paper, cell, record)
        score.record = record
        if record.met_tolerance and cell.quantity not in OF_THE_PROBLEM and score.ours:
            score.mark, score.doubt = mark_of(record), _doubt_about_value(cell, record)
    if cell.printed == ILLEGIBLE:
        score.verdict, score.cause = NO_DATA, "The published value is illegible."
    score.theirs = cell.printed if score.ours else ""
    return score


def count_verdict(ours: float, theirs: Rounded, close: float | None = None) -> str:
    return _verdict(ours, theirs, close or max(1, CLOSE_SHARE * theirs.value))


def _verdict(ours: float, theirs: Rounded, close: float) -> str:
    if theirs.stands_for(ours):
        return EXACT
    return CLOSE if abs(ours - theirs.value) <= close + SLACK * theirs.unit else DIFFERS


def _of_one_run(paper: Paper, cell: PublishedCell, record: Record) -> Score:
    if cell.quantity in ("trace", "history"):
        return _step(cell, record)
    if cell.quantity in OF_THE_PROBLEM:
        return _number(cell, QUANTITIES[cell.quantity].figures[0].read(record))
    if not record.met_tolerance:
        return _failure(cell, FAILURES[record.status])
    if cell.quantity == "vm":
        ours = record.curves.vm_at(cell.bus or 0)
    elif cell.quantity == "iterations":
        ours = iterations_of(paper, cell, record)
    else:
        ours = QUANTITIES[cell.quantity].figures[0].read(record)
    score = _number(cell, ours)
    # A paper's run has succeeded if it met the tolerance, at whichever solution. Only a paper that
    # marks its wrong solutions says which one that was.
    wrong = record.status is Status.WRONG_SOLUTION
    if cell.printed in FAILURE_WORDS:
        score.verdict, score.ours, score.cause = DIFFERS, score.ours or "solved", None
    elif (
        paper.written.checks_solutions and score.ours and wrong != cell.printed.endswith(WRONG_MARK)
    ):
        score.verdict = DIFFERS
    return score


def _step(cell: PublishedCell, record: Record) -> Score:
    """Score the value at one iteration, which a run has even if it fails later."""
    values = (
        record.curves.history
        if cell.quantity == "history"
        else record.curves.trace.get(cell.series or "")
    )
    if not values and not record.met_tolerance:
        return _failure(cell, FAILURES[record.status])
    if not values or (cell.quantity == "history" and len(values) <= (record.work.iterations or 0)):
        misnamed = f"Our run has an {unknown('series', cell.series, record.curves.trace)}"
        cause = _NO_HISTORY if cell.quantity == "history" else misnamed
        return Score(cell=cell, verdict=NO_DATA, cause=cause)
    step = cell.step or 0
    if step >= len(values):
        return Score(cell=cell, verdict=DIFFERS, ours="stopped earlier")
    if values[step] is None:
        return Score(cell=cell, verdict=DIFFERS, ours="not finite")
    return _number(cell, values[step])


def _number(cell: PublishedCell, ours: float | None) -> Score:
    if ours is None:
        lacking = f"the counts in {cell.counted_as!r}" if cell.counted_as else None
        cause = f"Our run does not report {lacking or f'the quantity {cell.quantity!r}'}."
        return Score(cell=cell, verdict=NO_DATA, cause=cause)
    if mantissa := mantissa_in(cell.printed, truncated=cell.table.truncated):
        own, _, exponent = f"{ours:.16e}".partition("e")
        verdict = _verdict(float(own), mantissa, CLOSE_MANTISSA * mantissa.value)
        digits = _shown_like(float(own), mantissa, "")
        return Score(cell=cell, verdict=verdict, ours=f"{digits}e{exponent}")
    theirs = cell.number(_DIGITS_STORED.get(cell.quantity))
    if theirs is None:
        return Score(cell=cell, verdict=DIFFERS, ours=f"{ours:.6g}")
    if cell.quantity in COUNTS:
        verdict = count_verdict(ours, theirs, cell.table.close)
        if ours % 1 and ours != theirs.value and verdict == EXACT:  # 4.5 is no rounded 4
            return Score(cell=cell, verdict=CLOSE, ours=f"{ours:g}")
    else:
        last_digit = min(theirs.unit, CLOSE_SHARE * abs(theirs.value))
        verdict = _verdict(ours, theirs, cell.table.close or last_digit)
    shown = _shown_like(ours, theirs, cell.printed)
    if verdict == EXACT and float(shown) != theirs.value:
        verdict = CLOSE  # the paper prints digits that could not be checked
    return Score(cell=cell, verdict=verdict, ours=shown)


def _shown_like(ours: float, theirs: Rounded, printed: str) -> str:
    """Our value in the paper's notation and to its last digit, with enough digits to read it.

    It is rounded or truncated as the paper's is, and a tie is rounded the paper's way.
    """
    is_exact, unit = theirs.stands_for(ours), theirs.unit
    if is_exact:
        ours = round(theirs.value / unit) * unit
    elif isinstance(ours, int):
        return str(ours)
    elif theirs.is_truncated and unit <= abs(ours) < 1e15 * unit:
        ours = math.trunc(ours / unit + math.copysign(SLACK, ours)) * unit
    if ours and ("e" in printed.lower() or abs(ours) >= 1e6 * max(1, abs(theirs.value))):
        decimals = math.floor(math.log10(max(abs(theirs.value) / unit, 10)) + SLACK)
        return f"{ours:.{decimals}e}"
    decimals = max(0, round(-math.log10(unit)))
    if not is_exact and (
        (theirs.value and abs(ours) < unit) or round(ours, decimals) == theirs.value
    ):
        return f"{ours:.2g}" if abs(ours) < unit else f"{ours:.{decimals + 1}f}"
    return f"{round(ours, decimals) + 0:.{decimals}f}"


def _failure(cell: PublishedCell, ours: str) -> Score:
    if cell.printed not in FAILURE_WORDS or ours not in FAILURE_WORDS:
        return Score(cell=cell, verdict=DIFFERS, ours=ours)
    # A paper's "fail" covers divergence, but its "diverge" says more than our "fail".
    return Score(cell=cell, verdict=EXACT if cell.printed in ("fail", ours) else CLOSE, ours=ours)


def _success(cell: PublishedCell, records: list[Record]) -> Score:
    """Score a success rate in per cent. Other draws give other rates, within our interval."""
    solved = sum(record.status is Status.CONVERGED for record in records)
    ours, theirs = 100 * solved / len(records), cell.number()
    verdict, shown = NO_DATA, f"{ours:.4g}"
    if theirs:
        low, high = wilson_interval(solved, len(records))
        reach = 100 * high - ours if theirs.value > ours else ours - 100 * low
        verdict = _verdict(ours, theirs, cell.table.close or reach)
        shown = f"{theirs.value:g}" if verdict == EXACT else shown
    return Score(cell=cell, verdict=verdict, ours=f"{shown} % of {len(records)}")


def _formula(cell: PublishedCell, records: list[Record]) -> Score:
    """Score a formula for a count, which must be true of every run that converged."""
    outcomes, formulas = [], " ".join([cell.quantity, *cell.table.symbols.values()])
    for record in records:
        counts = {name: getattr(record.work, name) for name in COUNTS if name in formulas}
        if record.met_tolerance and None not in counts.values():
            exact = {name: Fraction(count) for name, count in counts.items()}
            symbols = {name: evaluated(text, exact) for name, text in cell.table.symbols.items()}
            outcomes.append(evaluated(cell.printed, symbols) == counts[cell.quantity])
    if not outcomes:
        return Score(
            cell=cell, verdict=NO_DATA, cause="No run converged with all its work counted."
        )
    ours = f"{cell.printed} in {sum(outcomes)} of {counted(len(outcomes), 'run')}"
    return Score(cell=cell, verdict=EXACT if all(outcomes) else DIFFERS, ours=ours)
