"""Pairs the cells of two runs and sorts their differences."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.regression.quality import changes, quality_of
from pfbench.regression.times import TimeChange, between_runs
from pfbench.runs.record import SOLVED, Record, distinct

KRYLOV_COUNTS = ("jacobian_products", "inner_iterations")
COUNTS = ("iterations", "factorizations", *KRYLOV_COUNTS)
"""The counts that are compared, wherever both sides know them."""
STABLE = (*SOLVED, Status.ERROR, Status.NO_DATA)
"""The statuses that are the same on every processor. All the others count as one: failed."""
_LIMITS = {Status.MAX_ITERATIONS: "max_iterations", Status.TIMEOUT: "timeout"}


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

    @property
    def timings(self) -> int:
        return len(self.ratios)

    @property
    def verdict(self) -> str:
        """`regression`, `pass`, or `inconclusive` when nothing was measured."""
        if any(finding.kind in REGRESSIONS for finding in self.findings):
            return "regression"
        return "pass" if (self.timings if self.timing else self.outcomes) else "inconclusive"


Timer = Callable[[list[tuple[Record, Record]], Comparison, TimingRule], None]
"""A function that takes each timed cell's old and new record, and adds the changes in time."""


def stored_times(
    pairs: list[tuple[Record, Record]], comparison: Comparison, rule: TimingRule
) -> None:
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
    earlier = {r.description.identity: r for r in distinct(old) if r.status is not Status.NO_DATA}
    for record in distinct(new):
        if record.status is Status.NO_DATA:
            continue
        if (before := earlier.pop(record.description.identity, None)) is None:
            findings.append(Finding(Kind.ADDED, record, record.status))
        elif obstacle := _other_data(before, record) or (
            "" if same_spec else _other_settings(before, record)
        ):
            findings.append(Finding(Kind.NOT_COMPARABLE, record, obstacle))
        else:
            comparison.outcomes += has_an_answer(before) or has_an_answer(record)
            findings += _outcome_and_counts(before, record)
            findings += _quality(before, record)
            unmeasured += _has_no_quality_to_compare(before, record)
            if timing and before.status is record.status and record.met_tolerance:
                timed.append((before, record))
    if unmeasured:
        comparison.notes.append(
            f"The quality of {unmeasured} of the answers was not compared, as the old side "
            "does not record it. To add it to a baseline, use --update."
        )
    if timing:
        timer(timed, comparison, timing)
    findings += [
        Finding(Kind.MISSING, r, "it was solved" if r.status in SOLVED else "it was not solved")
        for r in earlier.values()
    ]
    return comparison


def has_an_answer(record: Record) -> bool:
    """Return whether the result could get worse: a batch may be solved in part."""
    return record.met_tolerance or bool(record.verdict.scenarios_solved or record.findings.served)


def outcome_word(record: Record) -> str:
    return str(record.status) if record.status in STABLE else "failed"


def _other_data(old: Record, new: Record) -> str:
    """Say which of two cells' data differ, if any. A hash that was not kept rules nothing out."""
    for before, after, cause in (
        (old.problem.case_digest, new.problem.case_digest, "the case's data differ"),
        (old.problem.start_digest, new.problem.start_digest, "the start's voltages differ"),
    ):
        if before and after and before != after:
            return cause
    return ""


def _other_settings(old: Record, new: Record) -> str:
    """Say which setting differs, if any. A new option is ignored, and so is a limit not met."""
    if old.solver.method != new.solver.method:
        return "the method differs"
    before, after = dict(old.solver.options), dict(new.solver.options)
    for limit in (_LIMITS[r.status] for r in (old, new) if r.status in _LIMITS):
        before[limit], after[limit] = (getattr(r.description.procedure, limit) for r in (old, new))
    return next(
        (f"{key} differs" for key in before if before[key] != after.get(key, before[key])), ""
    )


def _outcome_and_counts(old: Record, new: Record) -> list[Finding]:
    change = f"{outcome_word(old)} → {new.status}"
    if new.verdict.detail:
        change += f" ({new.verdict.detail})"
    if old.status is new.status and new.status in SOLVED:
        pairs = [(name, getattr(old.work, name), getattr(new.work, name)) for name in COUNTS]
        moved = [(n, a, b) for n, a, b in pairs if a != b and a is not None and b is not None]
        kind = Kind.MORE_WORK if any(b > a for _, a, b in moved) else Kind.LESS_WORK
        detail = ", ".join(f"{name} {a} → {b}" for name, a, b in moved)
        found = [Finding(kind, new, detail)] if moved else []
        if lost := [n for n, a, b in pairs if a and b is None and n not in KRYLOV_COUNTS]:
            found.append(Finding(Kind.MISSING, new, f"its {' and '.join(lost)} are now unknown"))
        return found
    if new.status is Status.CONVERGED:
        return [Finding(Kind.NEWLY_SOLVED, new, change)]
    if old.status in SOLVED or new.status is Status.ERROR is not old.status:
        return [Finding(Kind.NEWLY_FAILING, new, change)]
    return [Finding(Kind.NEWLY_SOLVED, new, change)] if new.status in SOLVED else []


def _has_no_quality_to_compare(old: Record, new: Record) -> bool:
    needs_it = new.status is not Status.CONVERGED and outcome_word(old) == outcome_word(new)
    return needs_it and bool(quality_of(new)) and not quality_of(old)


def _quality(old: Record, new: Record) -> list[Finding]:
    """Compare the quality of two results, unless their outcomes say which is the better."""
    if outcome_word(old) != outcome_word(new):
        return []
    moved = list(changes(quality_of(old), quality_of(new)))
    kind = Kind.WORSE_ANSWERS if any(change.is_worse for change in moved) else Kind.BETTER_ANSWERS
    return [Finding(kind, new, ", ".join(change.words for change in moved))] if moved else []
