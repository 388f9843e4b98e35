"""Sorts the differences between two runs' cells into regressions and improvements."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.regression.quality import changes, quality_of
from pfbench.regression.times import TimeChange, between_runs
from pfbench.runs.align import Differs, paired_cells
from pfbench.runs.record import SOLVED, Record, distinct

KRYLOV_COUNTS = ("jacobian_products", "inner_iterations")
COUNTS = ("iterations", "factorizations", *KRYLOV_COUNTS)
"""The counts that are compared, wherever both sides know them."""
WORK_SHARE, LEAST_WORK = 0.01, 0.01
"""A change in `work` counts if it is over that share and this amount, which cover rounding."""
STABLE = (*SOLVED, Status.ERROR, Status.NO_DATA)
"""The statuses that are the same on every processor. All the others count as one: failed."""


class Kind(StrEnum):
    NEWLY_FAILING = "newly failing"
    WORSE_ANSWERS = "worse answers"
    MORE_WORK = "more work"
    SLOWER = "slower"
    MISSING = "missing"
    NEWLY_SOLVED = "newly solved"
    BETTER_ANSWERS = "better answers"
    LESS_WORK = "less work"
    FASTER = "faster"
    ADDED = "added"
    NOT_COMPARABLE = "not comparable"


REGRESSIONS = (Kind.NEWLY_FAILING, Kind.WORSE_ANSWERS, Kind.MORE_WORK, Kind.SLOWER, Kind.MISSING)


@dataclass(frozen=True)
class Finding:
    kind: Kind
    record: Record
    detail: str
    ratio: float | None = None
    p_value: float | None = None
    accepted: bool = False
    """Whether the baseline records this change as intended."""

    @property
    def is_regression(self) -> bool:
        return self.kind in REGRESSIONS and not self.accepted


@dataclass(frozen=True)
class TimingRule:
    ratio: float = 1.1
    alpha: float = 0.05
    obstacle: str = ""
    """Why no timing of these two runs can be compared, if there is a reason."""


@dataclass
class Comparison:
    timing: TimingRule | None
    findings: list[Finding] = field(default_factory=list)
    outcomes: int = 0
    """How many cells had their outcome and counts compared."""
    ratios: list[tuple[Record, Estimate]] = field(default_factory=list)
    """Each new time over the old one, whether or not it has changed."""
    mean_ratio: Estimate | None = None
    """The geometric mean of those ratios."""
    notes: list[str] = field(default_factory=list)
    is_first: bool = False
    """Whether the old side lacks the suite, so that the new one only has to have an answer."""

    @property
    def timings(self) -> int:
        return len(self.ratios)

    @property
    def verdict(self) -> str:
        """`regression`, `pass`, or `inconclusive` when nothing was measured."""
        if any(finding.is_regression for finding in self.findings):
            return "regression"
        if self.is_first or any(finding.accepted for finding in self.findings):
            return "pass"
        return "pass" if (self.timings if self.timing else self.outcomes) else "inconclusive"


Pair = tuple[Record, Record]
"""A cell's old record and its new one."""
Timer = Callable[[list[Pair], Comparison, TimingRule], None]
"""A function that takes each timed cell's old and new record, and adds the changes in time."""


def stored_times(pairs: list[Pair], comparison: Comparison, rule: TimingRule) -> None:
    """Compare the samples that the records hold."""
    ratios = []
    for old, new in pairs:
        before, after, obstacle = old.cost.samples, new.cost.samples, rule.obstacle
        if old.provenance.other_machine or new.provenance.other_machine:
            obstacle = obstacle or "timed on another machine"
        elif old.provenance.parallel or new.provenance.parallel:
            obstacle = obstacle or "timed in parallel with other cells"
        elif 1 / math.comb(len(before) + len(after), len(after)) > rule.alpha:
            obstacle = obstacle or "too few repeats to tell a change from noise"
        if obstacle:
            comparison.findings.append(Finding(Kind.NOT_COMPARABLE, new, obstacle))
            continue
        add_change(comparison, new, between_runs(before, after), rule)
        ratios.append(Estimate.median_of(after).over(Estimate.median_of(before)))
    if ratios:  # the cells of a run share their process, so its effect does not average out
        comparison.mean_ratio = Estimate.geometric_mean(ratios).with_process_effect()


def add_change(comparison: Comparison, new: Record, change: TimeChange, rule: TimingRule) -> None:
    comparison.ratios.append((new, change.ratio))
    ratio = change.ratio.value
    if not 1 / rule.ratio <= ratio <= rule.ratio and change.p_value <= rule.alpha:
        times = " → ".join(f"{1000 * seconds:.4g}" for seconds in (change.before, change.after))
        detail = f"{ratio:.2f}× ({times} ms, p = {change.p_value:.1g})"
        kind = Kind.SLOWER if ratio > 1 else Kind.FASTER
        comparison.findings.append(Finding(kind, new, detail, ratio, change.p_value))


def compare(
    old: Iterable[Record],
    new: Iterable[Record],
    timing: TimingRule | None,
    *,
    same_spec: bool = False,
    timer: Timer = stored_times,
) -> Comparison:
    """With `same_spec`, a change in a method's options or limits is part of what is under test."""
    comparison, timed, unmeasured = Comparison(timing), [], 0
    findings = comparison.findings
    obstacles = {Differs.DATA} if same_spec else {Differs.DATA, Differs.OPTIONS, Differs.LIMITS}
    sides = ([r for r in distinct(side) if r.status is not Status.NO_DATA] for side in (old, new))
    for before, after, differences in paired_cells(*sides):
        if before is None or after is None:
            findings.append(_unpaired(before, after))
        elif cause := next((d.words for d in differences if d.kind in obstacles), ""):
            findings.append(Finding(Kind.NOT_COMPARABLE, after, cause))
        else:
            comparison.outcomes += has_an_answer(before) or has_an_answer(after)
            findings += _outcome_and_counts(before, after)
            findings += _quality(before, after)
            unmeasured += _has_no_quality_to_compare(before, after)
            if timing and before.status is after.status and after.met_tolerance:
                timed.append((before, after))
    if unmeasured:
        comparison.notes.append(
            f"The quality of {unmeasured} of the answers was not compared, as the old side "
            "does not record it. To add it to a baseline, use --update."
        )
    if timing:
        timer(timed, comparison, timing)
    return comparison


def _unpaired(old: Record | None, new: Record | None) -> Finding:
    if new:
        return Finding(Kind.ADDED, new, new.status)
    assert old
    return Finding(Kind.MISSING, old, f"it was {'' if old.status in SOLVED else 'not '}solved")


def has_an_answer(record: Record) -> bool:
    """Return whether the result could get worse: a batch may be solved in part."""
    return record.met_tolerance or bool(record.verdict.scenarios_solved or record.findings.served)


def outcome_word(record: Record) -> str:
    return str(record.status) if record.status in STABLE else "failed"


def work_differs(one: float | None, other: float | None) -> bool:
    """Return whether both amounts of `work` are known, and differ by more than rounding can."""
    if one is None or other is None:
        return False
    return abs(one - other) > max(WORK_SHARE * min(one, other), LEAST_WORK)


def _outcome_and_counts(old: Record, new: Record) -> list[Finding]:
    change = f"{outcome_word(old)} → {new.status}"
    if new.verdict.detail:
        change += f" ({new.verdict.detail})"
    if old.status is new.status and new.status in SOLVED:
        pairs = [(name, getattr(old.work, name), getattr(new.work, name)) for name in COUNTS]
        moved = [(n, a, b) for n, a, b in pairs if a != b and a is not None and b is not None]
        before, after = old.work.work, new.work.work
        # It is named only where no count already says the same.
        if work_differs(before, after) and before is not None and after is not None:
            is_said = any((b > a) == (after > before) for _, a, b in moved)
            moved += [] if is_said else [("work", round(before, 2), round(after, 2))]
        kind = Kind.MORE_WORK if any(b > a for _, a, b in moved) else Kind.LESS_WORK
        detail = ", ".join(f"{name} {a:.10g} → {b:.10g}" for name, a, b in moved)
        found = [Finding(kind, new, detail)] if moved else []
        if lost := [n for n, a, b in pairs if a and b is None and n not in KRYLOV_COUNTS]:
            words = f"its {' and '.join(lost)} are now unknown"
            found.append(Finding(Kind.MISSING, new, f"{words}: {new.work.reason_unknown(lost[0])}"))
        elif before and (why := new.work.why_unknown.get("work")):
            found.append(Finding(Kind.MISSING, new, f"its work is now unknown: {why}"))
        return found
    if new.status is Status.CONVERGED:
        return [Finding(Kind.NEWLY_SOLVED, new, change)]
    if old.status in SOLVED or new.status is Status.ERROR is not old.status:
        return [Finding(Kind.NEWLY_FAILING, new, change)]
    return [Finding(Kind.NEWLY_SOLVED, new, change)] if new.status in SOLVED else []


def _has_no_quality_to_compare(old: Record, new: Record) -> bool:
    needs_it = new.status is not Status.CONVERGED and outcome_word(old) == outcome_word(new)
    needs_it &= has_an_answer(new)
    return needs_it and bool(quality_of(new)) and not quality_of(old)


def _quality(old: Record, new: Record) -> list[Finding]:
    """Compare the quality of two results, unless their outcomes say which is the better."""
    if outcome_word(old) != outcome_word(new):
        return []
    moved = list(changes(quality_of(old), quality_of(new)))
    kind = Kind.WORSE_ANSWERS if any(change.is_worse for change in moved) else Kind.BETTER_ANSWERS
    return [Finding(kind, new, ", ".join(change.words for change in moved))] if moved else []
