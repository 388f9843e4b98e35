"""Which of the gate's findings a change has declared, by rewriting its baseline.

A line of the baseline accepts a cell's result if it records that result, and the base's own
baseline did not. So a line accepts one change, once, and a line that is out of date accepts none.
"""

import math
from dataclasses import replace
from pathlib import Path

from pfbench.errors import InputError
from pfbench.regression.baseline import Expected, read_lines
from pfbench.regression.compare import (
    COUNTS,
    REGRESSIONS,
    Comparison,
    Finding,
    Kind,
    outcome_word,
    work_differs,
)
from pfbench.regression.quality import changes, quality_of
from pfbench.runs.align import Differs, paired_cells
from pfbench.runs.record import SOLVED, Record


class _Baseline:
    """A baseline's line for each of some records. A file that cannot be read has no lines."""

    def __init__(self, path: Path | None, *runs: list[Record]) -> None:
        self.exists, self._lines, self._other_data = False, dict[int, Expected](), set[int]()
        for records in runs if path else ():
            try:
                lines = read_lines(path or Path(), records)
            except InputError:
                return
            self.exists = True
            for line, record, differences in paired_cells([e.record for e in lines], records):
                if line and record:
                    self._lines[id(record)] = lines[line.cell]
                    if any(difference.kind is Differs.DATA for difference in differences):
                        self._other_data.add(id(record))

    def lists(self, record: Record) -> bool:
        return id(record) in self._lines

    def time_factor(self, record: Record) -> float:
        return self._lines[id(record)].time_factor if self.lists(record) else 1

    def work(self, record: Record) -> float | None:
        return self._lines[id(record)].record.work.work if self.lists(record) else None

    def records(self, record: Record) -> bool:
        """Whether it has this very result."""
        if not self.lists(record) or id(record) in self._other_data:
            return False
        line = self._lines[id(record)].record
        qualities = quality_of(line), quality_of(record)
        return (
            outcome_word(line) == outcome_word(record)
            and (record.status not in SOLVED or _has_the_counts(line, record))
            and not any(changes(*qualities))
        )


def _has_the_counts(line: Record, record: Record) -> bool:
    """A line from before `work` was counted holds for any."""
    is_lost = line.work.work is not None and "work" in record.work.why_unknown
    same_work = not (is_lost or work_differs(line.work.work, record.work.work))
    return same_work and _counts(line) == _counts(record)


def _counts(record: Record) -> list[float]:
    return [getattr(record.work, name) or 0 for name in COUNTS]


class Acceptance:
    def __init__(
        self, old: list[Record], new: list[Record], base: Path | None, own: Path | None
    ) -> None:
        """`base` and `own` are the baselines of the sides that gave `old` and `new`."""
        self._new = new
        self._base, self._own = _Baseline(base, old, new), _Baseline(own, old, new)
        self._twins = {id(b): a for a, b, _ in paired_cells(old, new) if a and b}
        self._is_new = set(map(id, new))

    @staticmethod
    def time_factors_in(path: Path, records: list[Record]) -> dict[int, float]:
        """Return the slowdowns that a baseline has accepted, by these records' cells."""
        baseline = _Baseline(path, records)
        return {record.cell: baseline.time_factor(record) for record in records}

    def time_factors_for(self, comparison: Comparison) -> dict[int, float]:
        """Return the factors with which a new baseline accepts each slowdown that was found."""
        kept = self._own if self._own.exists else self._base
        factors = {record.cell: kept.time_factor(record) for record in self._new}
        for finding in comparison.findings:
            record = finding.record
            if finding.kind is Kind.SLOWER and finding.ratio:
                by_work = 1 if self._base.records(record) else self._growth_of_work(record)
                if (rest := finding.ratio / by_work) > 1:
                    factors[record.cell] = math.ceil(100 * rest * factors[record.cell]) / 100
        return factors

    def apply(self, comparison: Comparison) -> None:
        """Mark the findings that are accepted, and say how to accept any others."""
        margin = comparison.timing.ratio if comparison.timing else 1
        comparison.findings = [self._judged(finding, margin) for finding in comparison.findings]
        left = [finding for finding in comparison.findings if finding.is_regression]
        counted = [f.record for f in left if f.kind not in (Kind.SLOWER, Kind.MISSING)]
        if any(self._base.records(r) and not self._needs_work_recorded(r) for r in counted):
            comparison.notes.append(
                "The base is better than its own baseline. To accept this, first update that there."
            )
        elif any(finding.kind is Kind.SLOWER for finding in left):
            comparison.notes.append("If this is intended, add --update and commit the baseline.")
        elif left:
            comparison.notes.append(
                "If this is intended, run `check --update` and commit the baseline."
            )

    def _judged(self, finding: Finding, margin: float) -> Finding:
        record = finding.record
        if finding.kind is Kind.SLOWER and finding.ratio:
            allowed = self._own.time_factor(record) / self._base.time_factor(record)
            allowed *= self._growth_of_work(record) if self._declares(record) else 1
            if allowed <= 1:
                return finding
            detail = f"{finding.detail}; the baseline allows {allowed:.2f}×"
            return replace(finding, detail=detail, accepted=finding.ratio <= allowed * margin)
        if finding.kind not in (*REGRESSIONS, Kind.NOT_COMPARABLE):
            return finding
        if id(record) in self._is_new:
            return replace(finding, accepted=self._declares(record))
        was_listed = self._base.lists(record) or not self._base.exists  # the cell is gone
        dropped = was_listed and self._own.exists and not self._own.lists(record)
        return replace(finding, accepted=dropped)

    def _declares(self, record: Record) -> bool:
        return self._own.records(record) and not self._was_recorded(record)

    def _was_recorded(self, record: Record) -> bool:
        """Whether the base's baseline had this result. One without `work` lacks a change in it."""
        is_news = self._needs_work_recorded(record) and self._own.work(record) is not None
        return self._base.records(record) and not is_news

    def _needs_work_recorded(self, record: Record) -> bool:
        old = self._twins.get(id(record), record)
        return self._base.work(record) is None and work_differs(old.work.work, record.work.work)

    def _growth_of_work(self, new: Record) -> float:
        """The most that any count has grown by. If no operation costs more, time grows no more."""
        before, after = (
            [*_counts(record), record.work.work or 0, quality_of(record).get("iterations_mean", 0)]
            for record in (self._twins[id(new)], new)
        )
        return max([1.0, *(b / a for a, b in zip(before, after, strict=True) if a)])
