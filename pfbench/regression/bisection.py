"""Finds the commits of a range at which a suite's results change, running as few as it can."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from pfbench.regression.commit_range import Revision
from pfbench.regression.compare import Comparison, Finding, Kind, TimingRule
from pfbench.regression.past_runs import PastRun, PastRuns
from pfbench.regression.report import cell_labels
from pfbench.runs.record import Record

Cell = tuple[str, str, str]
"""A cell's method, case and conditions, as a table gives them."""


@dataclass
class Change:
    """What happened at one commit. Commits are given by their places in the range."""

    at: int
    findings: list[Finding] = field(default_factory=list)
    failure: str = ""
    """Why the suite cannot be run from this commit on."""
    runs_again: bool = False


@dataclass
class Point:
    """A commit that was run."""

    at: int
    since: int
    """The earliest commit that is known to run the same code."""
    run: PastRun
    times: dict[Cell, float] = field(default_factory=dict)
    """Each cell's time, over its time at the first commit that solved it."""


@dataclass
class History:
    revisions: Sequence[Revision]
    points: list[Point]
    changes: list[Change]
    passed_over: int
    """How many commits may change the run, and were not run since their neighbours agree."""
    notes: list[str]

    @cached_property
    def names(self) -> dict[Cell, str]:
        """Each cell's name, with only those of its conditions that tell it from the others."""
        records = (record for point in self.points for record in point.run.records)
        cells = {cell: cell[2].split(", ") for cell in map(cell_labels, records)}
        common = set.intersection(*map(set, cells.values())) if cells else set()
        return {
            cell: f"{cell[0]} on {cell[1]}" + f" ({own})" * bool(own)
            for cell, conditions in cells.items()
            for own in [", ".join(each for each in conditions if each and each not in common)]
        }


class Search:
    def __init__(
        self,
        revisions: Sequence[Revision],
        runs: PastRuns,
        rule: TimingRule | None,
        steps: int | None,
        baseline: Path | None = None,
    ) -> None:
        """The range is first cut into `steps` even pieces. With None, no commit is passed over."""
        self._revisions, self._runs, self._rule = revisions, runs, rule
        self._steps, self._baseline = steps, baseline
        self._points: dict[int, PastRun] = {}
        self._compared: dict[tuple[int, int, bool], Comparison] = {}
        self._suspects: dict[tuple[int, int], list[int]] = {}
        self._drift, self._notes = _Drift(), dict[str, None]()

    def history(self) -> History:
        for at, revision in enumerate(self._revisions):
            if run := self._runs.stored(revision):
                self._points[at] = run
        wanted: int | None
        for wanted in 0, len(self._revisions) - 1:
            self._points[wanted] = self._runs.run(self._revisions[wanted])
        while (wanted := next(self._wanted(), None)) is not None:
            self._points[wanted] = self._runs.run(self._revisions[wanted])
        return self._summed_up()

    def _wanted(self) -> Iterator[int]:
        """Yield commits that should be run. Times come last, since they cost the most."""
        gaps = [(a, b, self._suspects_in(a, b)) for a, b in pairwise(sorted(self._points))]
        total = sum(len(suspects) for *_, suspects in gaps)
        widest = math.ceil(total / self._steps) if self._steps else 1
        gaps = [gap for gap in gaps if len(gap[2]) > 1]
        for a, b, suspects in gaps:
            yield from self._hinted(a, b, suspects)
            if len(suspects) > widest:
                yield suspects[widest - 1]
        for timed in False, True:
            for a, b, suspects in gaps:
                if self._differ(a, b, timed):
                    yield suspects[len(suspects) // 2 - 1]

    def _suspects_in(self, a: int, b: int) -> list[int]:
        """The commits after `a`, up to `b`, that change something on which either run depends."""
        if (a, b) not in self._suspects:
            between, ends = range(a + 1, b + 1), (self._points[a], self._points[b])
            found = [
                at
                for at in between
                if any(end.dependence.is_touched_by(self._revisions[at]) for end in ends)
            ]
            unexplained = not found and self._differ(a, b, False)  # it read something unseen
            self._suspects[a, b] = list(between) if unexplained else found
        return self._suspects[a, b]

    def _hinted(self, a: int, b: int, suspects: list[int]) -> Iterator[int]:
        """A change that was undone leaves two equal ends, but may leave a trace in git."""
        for at in range(suspects[0], suspects[-1] + 1):
            revision = self._revisions[at]
            undone = replace(revision, changed=revision.restored, added_or_removed=set())
            places = [at] if self._baseline in revision.changed else []
            if any(self._points[end].dependence.is_touched_by(undone) for end in (a, b)):
                places = [at - 1, at]
            for place in places:
                if suspects[0] <= place < suspects[-1]:
                    yield max(suspect for suspect in suspects if suspect <= place)

    def _differ(self, a: int, b: int, timed: bool) -> bool:
        failed = [bool(self._points[at].failure) for at in (a, b)]
        return not all(failed) if any(failed) else bool(self._compare(a, b, timed).findings)

    def _compare(self, a: int, b: int, timed: bool) -> Comparison:
        if (key := (a, b, timed and bool(self._rule))) not in self._compared:
            sides = self._revisions[a], self._revisions[b]
            self._compared[key] = self._runs.compare(*sides, self._rule if timed else None)
        return self._compared[key]

    def _summed_up(self) -> History:
        points, changes, passed_over = [Point(0, 0, self._points[0])], list[Change](), 0
        points[0].times = self._drift.follow(0, points[0].run.records, Comparison(None))
        for a, b in pairwise(sorted(self._points)):
            suspects, before = self._suspects_in(a, b), points[-1]
            passed_over += len(suspects[1:])
            point = Point(b, suspects[-1] if suspects else before.since, self._points[b])
            if point.run.failure and not before.run.failure:
                changes.append(Change(point.since, failure=point.run.failure))
            elif not point.run.failure:
                sound = next((each for each in reversed(points) if not each.run.failure), None)
                findings = self._findings(sound if suspects else None, point)
                if findings or before.run.failure:
                    changes.append(Change(point.since, findings, "", bool(before.run.failure)))
            points.append(point)
        for point in points if not self._rule else ():
            point.times = {}
        return History(self._revisions, points, changes, passed_over, list(self._notes))

    def _findings(self, before: Point | None, point: Point) -> list[Finding]:
        """What has changed at a point, whose times this also fills in."""
        step = self._compare(before.at, point.at, True) if before else Comparison(None)
        point.times = self._drift.follow(point.at, point.run.records, step)
        if not before:
            return []
        self._notes |= dict.fromkeys(step.notes)
        found = replace(step, findings=[*step.findings, *self._gradual(point)], notes=[])
        self._runs.accept(
            found, *(self._revisions[at] for at in (before.at, point.at, point.since))
        )
        return found.findings

    def _gradual(self, point: Point) -> Iterator[Finding]:
        """Time a cell against an earlier commit, if small steps add up or it failed in between."""
        drift = self._drift
        for cell, since in drift.in_doubt(self._rule.ratio).items() if self._rule else ():
            found = self._compare(since, point.at, True)
            for record, ratio in found.ratios:
                if cell_labels(record) == cell:
                    point.times[cell] = drift.correct(cell, ratio.value)
            for finding in _of_times(found):
                if cell_labels(finding.record) == cell:
                    drift.settle(cell, point.at)
                    words = f"{finding.detail}, in all since {self._revisions[since].short}"
                    yield replace(finding, detail=words)


def _of_times(comparison: Comparison) -> list[Finding]:
    return [each for each in comparison.findings if each.kind in (Kind.SLOWER, Kind.FASTER)]


class _Drift:
    """Each cell's time along the range, as the product of the ratios of neighbouring commits."""

    def __init__(self) -> None:
        self._level: dict[Cell, float] = {}
        self._settled: dict[Cell, tuple[int, float]] = {}
        """The commit at which a cell's time was last seen to change, and its level there."""
        self._solved: set[Cell] = set()
        self._returned: set[Cell] = set()

    def follow(self, at: int, records: list[Record], step: Comparison) -> dict[Cell, float]:
        """Go on to the next commit, and return the levels there."""
        solved = {cell_labels(record) for record in records if record.met_tolerance}
        self._returned = (solved - self._solved) & self._level.keys()
        self._solved = solved
        for cell in solved - self._level.keys():
            self._level[cell] = 1
            self.settle(cell, at)
        for record, ratio in step.ratios:
            self._level[cell_labels(record)] *= ratio.value
        for finding in _of_times(step):
            self.settle(cell_labels(finding.record), at)
        return {cell: self._level[cell] for cell in solved}

    def settle(self, cell: Cell, at: int) -> None:
        self._settled[cell] = at, self._level[cell]

    def in_doubt(self, threshold: float) -> dict[Cell, int]:
        """The cells that may have changed unreported, each with the commit to compare it with."""
        return {
            cell: since
            for cell in sorted(self._solved)
            for since, then in [self._settled[cell]]
            if cell in self._returned or not 1 / threshold <= self._level[cell] / then <= threshold
        }

    def correct(self, cell: Cell, ratio: float) -> float:
        """Take a direct measurement in place of a product, whose errors add up."""
        self._level[cell] = self._settled[cell][1] * ratio
        return self._level[cell]
