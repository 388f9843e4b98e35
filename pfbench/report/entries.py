"""The text of one table entry, from the record or the draws behind it."""

import math
from abc import ABC, abstractmethod
from array import array
from collections import Counter
from collections.abc import Sequence
from typing import Self

from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.averaging import USUAL, Averaging
from pfbench.report.details import STATUS_WORDS, batch_heading, cell_details
from pfbench.report.marks import APPROXIMATE, FAILURES, FOOTNOTES, NOISY, RESTARTED, footnotes_of
from pfbench.report.quantities import (
    OF_THE_PROBLEM,
    UNKNOWN,
    quantity_of,
    with_interval,
)
from pfbench.report.statistics import percentages, wilson_interval
from pfbench.report.table import Ending, EntryInfo
from pfbench.runs.record import SOLVED, Record

# What `robust` has shown, by whether the served share is proved to be the limit.
_SHORTFALLS = {
    True: ("limit", "there is no solution, and"),
    False: ("limit ≥", "no solution was found, and at least"),
}


def _served(record: Record) -> float | None:
    """A run that timed out or crashed may have a share too, but must show how it ended."""
    return record.findings.served if record.status is Status.SINGULAR else None


class Entry(ABC):
    """Gathers the records of one place in a table: one, or all the draws of a perturbed start."""

    def __init__(self, name: str, averaging: Averaging, marks_noise: bool) -> None:
        self._quantity, self._averaging = quantity_of(name, averaging), averaging
        self._marks_noise = marks_noise
        self._values = [(figure, array("d")) for figure in self._quantity.figures]
        self._statuses: Counter[Status] = Counter()
        self.marks: dict[str, str] = {}
        self.reasons: dict[str, str] = {}
        """For each word that stands in place of a figure, the first cause met."""
        self.why_unknown: dict[str, None] = {}
        """The causes of any count that is unknown."""
        self.repeats: set[int] = set()
        self.drawn = self.parallel = self.batched = False
        self.random = False
        """Whether its draws are a random sample, as the points of a plane are not."""
        self.self_timed: set[str] = set()
        self.method = self.label = ""
        self._details: tuple[str, ...] = ()

    def add(self, record: Record) -> None:
        self._details = self._details or cell_details(record, self._averaging)
        self._statuses[record.status] += 1
        self.random = bool(record.problem.sampled and record.problem.start.perturbed)
        self.parallel |= record.provenance.parallel
        self.drawn = record.problem.sampled
        self.method, self.label = record.solver.method, record.solver.method_label
        if record.verdict.detail and record.verdict.scenarios_solved is not None:
            self.reasons[batch_heading(record)] = record.verdict.detail
        self.batched = bool(record.problem.scenarios)
        self._gather(record)

    def __str__(self) -> str:
        if self._statuses.keys() in ({Status.NO_DATA}, {Status.NOT_APPLICABLE}):
            return self._failure()
        return self._text()

    def info(self) -> EntryInfo:
        details = self._details
        if self.drawn:
            total, ends = self._statuses.total(), self._statuses.most_common()
            details = (details[0], *(f"{n} of {total} {STATUS_WORDS[end]}." for end, n in ends))
        return EntryInfo(self._ending(), self._value(), details)

    def _ending(self) -> Ending:
        ends = self._statuses.keys()
        if ends <= {Status.NO_DATA, Status.NOT_APPLICABLE}:
            return "absent"
        if not ends.isdisjoint(SOLVED):
            return "solved" if ends <= {*SOLVED} else "partly"
        elsewhere = not ends.isdisjoint([Status.WRONG_SOLUTION, Status.UNDECIDED])
        return "wrong" if elsewhere and not self.drawn else "failed"

    def _value(self) -> float | None:
        values = self._values[0][1] if self._values else ()
        return self._averaging.over(values) if values else self.merit

    @property
    def merit(self) -> float | None:
        """A number that is greater for a better entry. Only a right answer has one."""
        return None

    @property
    def reliability(self) -> float:
        """The share of its draws that its figure is over. A figure over fewer is never the best."""
        return 1

    @property
    def wrong_draws(self) -> int:
        """How many of its draws it shows as having ended at a wrong solution."""
        return 0

    @property
    def is_exact(self) -> bool:
        """Whether another run, or other random draws, would give the same figure."""
        return not (self.random or self._quantity.samples)

    def clearly_beats(self, other: Self) -> bool:
        """Whether its merit exceeds the other's by more than their noise."""
        return (self.merit or 0) > (other.merit or 0)

    @abstractmethod
    def _gather(self, record: Record) -> None: ...

    @abstractmethod
    def _text(self) -> str: ...

    def _failure(self) -> str:
        return FAILURES.get(self._statuses.most_common(1)[0][0], "fail")

    def _keep_figures(self, record: Record) -> None:
        for figure, values in self._values:
            if (value := figure.read(record)) is not None:
                values.append(value)
            elif figure.count_name and figure is self._values[0][0]:
                why = record.work.reason_unknown(figure.count_name)
                self.why_unknown[why] = None

    def _figures(self) -> str:
        first, *rest = (
            figure.shown(self._averaging.over(values)) if values else figure.absent
            for figure, values in self._values
        )
        return first + "".join(f" ({text})" for text in rest if text != UNKNOWN)


class _OfTheProblem(Entry):
    """A figure of the problem, which is shown whether or not the method solved it."""

    def _ending(self) -> Ending:
        return "neutral"

    def _gather(self, record: Record) -> None:
        self._keep_figures(record)

    def _text(self) -> str:
        return self._figures()


class _OfTheMethod(Entry):
    """An entry that depends on how the method's runs ended."""

    _restarted = 0

    def _gather(self, record: Record) -> None:
        self._restarted += record.status is Status.CONVERGED and bool(record.findings.restarts)
        if record.status in (Status.ERROR, Status.NOT_APPLICABLE):
            self.reasons.setdefault(FAILURES[record.status], record.verdict.detail)

    @property
    def wrong_draws(self) -> int:
        return self._statuses[Status.WRONG_SOLUTION] if self.drawn else 0

    def _doubtful(self) -> str:
        counts = {"wrong": self.wrong_draws, "undecided": self._statuses[Status.UNDECIDED]}
        return "".join(f", {count} {word}" for word, count in counts.items() if count)


class _Success(_OfTheMethod):
    """The share of the draws that reached the right solution."""

    @property
    def merit(self) -> float | None:
        return self._statuses[Status.CONVERGED] / self._statuses.total() or None

    @property
    def _interval(self) -> tuple[float, float]:
        return wilson_interval(self._statuses[Status.CONVERGED], self._statuses.total())

    def clearly_beats(self, other: Self) -> bool:
        """Whether the difference of the two shares is beyond chance, by Newcombe's interval."""
        own, theirs = self.merit or 0, other.merit or 0
        noise = math.hypot(own - self._interval[0], other._interval[1] - theirs)
        return own - theirs > (0 if self.is_exact else noise)

    def _text(self) -> str:
        if self._statuses[Status.APPROXIMATE]:
            return "n/a"
        solved, total = self._statuses[Status.CONVERGED], self._statuses.total()
        decimals = 1 if total > 300 else 0  # so that the ends of a narrow interval differ
        share, unaided = percentages(solved / total, (solved - self._restarted) / total, decimals=1)
        text = f"{share} % ({'–'.join(percentages(*self._interval, decimals=decimals))})"
        if self._restarted:
            text += f", {unaided} % without a restart"
        return text + self._doubtful()


class _OfTheAnswer(_OfTheMethod):
    """A figure of the answer. Among draws, only those that reach the right solution count."""

    _shortfall: tuple[float, bool] | None = None
    """The share of the load that can be served, and whether that is proved to be the limit."""
    _samples: Sequence[float] = ()

    def _gather(self, record: Record) -> None:
        super()._gather(record)
        served = _served(record)
        self._shortfall = (served, bool(record.findings.served_is_limit)) if served else None
        if record.status in SOLVED or (record.met_tolerance and not self.drawn):
            self.repeats.add(record.cost.repeats)
            self.marks |= footnotes_of(record)
            # How a wrong answer was reached, or how well it was timed, is of no interest.
            is_remarked = record.status in SOLVED and not self.drawn
            if is_remarked and record.findings.restarts:
                self.marks[RESTARTED] = FOOTNOTES[RESTARTED]
            if samples := self._quantity.samples:
                self._samples = samples(record)
                self.self_timed |= {record.solver.method_label} if record.cost.self_timed else set()
                if is_remarked and self._marks_noise and self._averaging.is_noisy(self._samples):
                    self.marks[NOISY] = FOOTNOTES[NOISY]
            self._keep_figures(record)

    @property
    def reliability(self) -> float:
        return self._statuses[Status.CONVERGED] / self._statuses.total() if self.drawn else 1

    @property
    def merit(self) -> float | None:
        """The figure is taken as it is printed, so that what looks like a tie is one."""
        figure, values = self._values[0]
        if not (values and self._statuses[Status.CONVERGED] and self._quantity.best):
            return None
        return self._quantity.best * float(figure.shown(self._averaging.over(values)))

    def clearly_beats(self, other: Self) -> bool:
        if self.is_exact or not super().clearly_beats(other):
            return super().clearly_beats(other)
        if self._quantity.samples:
            interval = self._estimate().over(other._estimate()).with_process_effect().interval
            return interval is not None and not interval[0] <= 1 <= interval[1]
        own, theirs = (self._averaging.interval(entry._values[0][1]) for entry in (self, other))
        return own[1] < theirs[0] or theirs[1] < own[0]

    def _estimate(self) -> Estimate:
        """A timed figure with its noise: over its draws, or else over its one cell's samples."""
        return self._averaging.estimate(self._values[0][1] if self.drawn else self._samples)

    def _text(self) -> str:
        if self.repeats:
            text = self._figures()
            if not (text == "–" and APPROXIMATE in self.marks):  # there is no figure to qualify
                text += "".join(mark for mark in FOOTNOTES if mark in self.marks)
        elif self._shortfall:
            served, is_limit = self._shortfall
            sign, found = _SHORTFALLS[is_limit]
            self.reasons[sign] = f"{found} this share of the load can be served"
            text = f"{sign} {math.floor(1000 * served) / 10:.1f} %"
        else:
            text = self._failure()
        return text + self._share()

    def _share(self) -> str:
        if not self.drawn or self._statuses[Status.APPROXIMATE]:
            return ""
        restarted = f", {self._restarted} restarted" if self._restarted else ""
        solved, total = self._statuses[Status.CONVERGED], self._statuses.total()
        return f" [{solved}/{total}{restarted}{self._doubtful()}]"


class Speedup(_OfTheAnswer):
    """The base method's time over this method's, on each draw that both solved."""

    def __init__(self, name: str, averaging: Averaging, marks_noise: bool) -> None:
        super().__init__(name, averaging, marks_noise)
        self._times: dict[int | None, Estimate] = {}
        self.base: Speedup | None = None

    def _gather(self, record: Record) -> None:
        super()._gather(record)
        if record.status is Status.CONVERGED and (time := self._averaging.time_of(record)):
            self._times[record.problem.draw] = time

    @property
    def ratio(self) -> Estimate | None:
        theirs = self.base._times if self.base else {}
        pairs = [(theirs[draw], own) for draw, own in self._times.items() if draw in theirs]
        return self._averaging.ratio_over_draws(pairs).with_process_effect() if pairs else None

    @property
    def merit(self) -> float | None:
        return ratio.value if (ratio := self.ratio) else None

    def _value(self) -> float | None:
        return self.merit

    def _figures(self) -> str:
        if (ratio := self.ratio) is None:
            self.reasons["–"] = "a speed-up needs both methods to reach the right solution"
            return "–"
        return "1" if self.base is self else with_interval(ratio)


def entry_for(name: str, averaging: Averaging = USUAL, marks_noise: bool = True) -> Entry:
    kinds: dict[str, type[Entry]] = {"speedup": Speedup, "success": _Success}
    kind = _OfTheProblem if name in OF_THE_PROBLEM else kinds.get(name, _OfTheAnswer)
    return kind(name, averaging, marks_noise)


def best_entries(group: list[Entry]) -> list[Entry]:
    """The best entry, with those that it does not clearly beat. Noise alone makes no winner.

    Only those that solved the most draws compete, since the others are spared the hard ones.
    """
    merits = {entry: merit for entry in group if (merit := entry.merit) is not None}
    most = max((entry.reliability for entry in group), default=0)
    contenders = [entry for entry in merits if entry.reliability == most]
    if len(group) < 2 or not contenders:
        return []
    top = max(contenders, key=merits.__getitem__)
    tied = [entry for entry in contenders if not top.clearly_beats(entry)]
    return [] if len(tied) == len(merits) > 1 and not top.is_exact else tied
