"""What a run found, in a few sentences: who solved most, who was fastest, and who was wrong.

Methods are compared only on problems that all of them were given. So parts are taken together only
where they have the same methods.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from pfbench.arrays import Mask
from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.averaging import USUAL, Averaging
from pfbench.report.figures.grouping import by_key
from pfbench.report.quantities import QUANTITIES, significant
from pfbench.report.tally import Tally
from pfbench.report.unsolvable import lacks_solution
from pfbench.runs.record import Record
from pfbench.spec.outputs import Average
from pfbench.wording import counted, for_count, listed

_MOST_CONTESTS = 3
_MOST_NAMED = 3  # more methods or parts than this are counted, and the tables name them
_TIED_WITHIN = 1.2  # a larger lead is reported, with a warning if the times are too noisy
_DOUBTFUL = {
    Status.WRONG_SOLUTION: "a wrong solution",
    Status.UNDECIDED: "a solution that could not be identified",
}


Layouts = Sequence[Mapping[str, Any]]


def run_in_words(records: Iterable[Record], tables: Layouts = ()) -> list[str]:
    """A few short sentences for each set of problems that the same methods were given.

    The records of one problem must follow each other, as they do in a store. Times are means where
    all of the spec's `tables` that time those problems give means, and otherwise medians.
    """
    timed = list(filter(_shows_times, tables))
    contests = defaultdict[frozenset[str], _Contest](lambda: _Contest(timed))
    for _, of_problem in groupby(records, lambda record: record.problem.identity):
        for rivals in by_key(of_problem, lambda record: record.part).values():
            contests[frozenset(record.solver.method_label for record in rivals)].add(rivals)
    held = [contest for contest in contests.values() if contest.methods]
    largest = sorted(held, key=lambda contest: -contest.problems * len(contest.methods))
    told = [contest for contest in held if contest in largest[:_MOST_CONTESTS]]
    paragraphs = [" ".join(contest.sentences(is_alone=len(held) == 1)) for contest in told]
    others = (contest for contest in held if contest not in told)
    if wrong := dict.fromkeys(m for other in others for m in other.having(Status.WRONG_SOLUTION)):
        paragraphs.append(f"In other parts, {_some(wrong)} ended at a wrong solution.")
    if paragraphs:
        return paragraphs
    if contests and all(c.problems and c.unsolvable.all() for c in contests.values()):
        return ["No operating solution was found, so there is nothing to compare."]
    return ["No method attempted an AC solution, so there is nothing to compare."]


def _shows_times(layout: Mapping[str, Any]) -> bool:
    shown = ["time"] if layout.get("summary") else layout.get("show", ["time"])
    return not layout.get("series") and any(QUANTITIES[name].samples for name in shown)


def _some(names: Collection[str], noun: str = "method") -> str:
    return listed(names) if len(names) <= _MOST_NAMED else counted(len(names), noun)


class _Contest:
    """The problems that one set of methods was given."""

    def __init__(self, timed: Layouts) -> None:
        self._timed, self._parallel, self._only_batches = timed, False, True
        averages = {USUAL.average, *(Averaging.of(layout).average for layout in timed)}
        self._tallies = {average: Tally(averaging=Averaging(average)) for average in averages}
        self._averages_shown: set[Average] = set()
        self._without_solution: set[int] = set()
        self._parts: dict[str, None] = {}

    def add(self, rivals: list[Record]) -> None:
        for record in (record for record in rivals if record.status is not Status.NO_DATA):
            for tally in self._tallies.values():
                tally.add(record)
            if len(self._tallies) > 1:
                showing = (each for each in self._timed if record.matches(each.get("where", {})))
                self._averages_shown.update(Averaging.of(each).average for each in showing)
            if lacks_solution(record):
                self._without_solution.add(self.tally.position_of(record))
            self._parts[record.part] = None
            self._only_batches &= bool(record.problem.scenarios)
            self._parallel |= record.provenance.parallel

    @property
    def tally(self) -> Tally:
        return self._tallies["mean" if self._averages_shown == {"mean"} else "median"]

    @cached_property
    def unsolvable(self) -> Mask:
        """Mark the problems for which neither the judge nor any method found a solution."""
        lacking = np.isin(np.arange(self.problems), list(self._without_solution))
        return lacking & ~self.tally.by_any(self.methods, "solved")

    @property
    def problems(self) -> int:
        return len(self.tally)

    @cached_property
    def methods(self) -> list[str]:
        """Those that tried for the AC solution."""
        return [method for method in self.tally.methods if self.tally.attempted(method).any()]

    def having(self, status: Status) -> list[str]:
        """The methods that ever ended so."""
        return [method for method in self.methods if self.tally.having(method, status).any()]

    def sentences(self, is_alone: bool) -> Iterator[str]:
        times = {method: self.tally.times(method) for method in self.methods}
        solved = {method: self.tally.ended(method, "solved") for method in self.methods}
        counts = {method: int(mask.sum()) for method, mask in solved.items()}
        most = max(counts.values())
        leaders = [method for method, count in counts.items() if count == most]
        first = self._who_solved_most(leaders, most)
        if not is_alone:
            parts = [f"“{name}”" for name in self._parts]
            yield f"In {_some(parts, 'part')}, {first}"
        else:
            yield first if first.startswith(tuple(leaders)) else first[0].upper() + first[1:]
        if lacking := int(self.unsolvable.sum()):
            which = f"{lacking:,}" if lacking < self.problems - most else f"the other {lacking:,}"
            if lacking == self.problems:
                which = for_count(lacking, "it", "any")
            yield f"No operating solution was found for {which}."
        not_run = {method: self.tally.having(method, Status.NOT_APPLICABLE) for method in solved}
        if unsuited := [m for m, mask in not_run.items() if (mask & ~self.unsolvable).any()]:
            yield f"{_some(unsuited)} did not apply to some."
        # A time means most beside that of a method which solves as much.
        rivals = leaders if len(leaders) > 1 else [m for m in counts if 2 * counts[m] >= most]
        if most and len(rivals) > 1 and (common := np.all([solved[m] for m in rivals], 0)).any():
            alike = all((solved[method] == common).all() for method in rivals)
            if all(np.isfinite(times[method][common, 0]).all() for method in rivals):
                yield self._who_was_fastest({m: times[m] for m in rivals}, common, alike)
            else:
                yield "Some times are missing, so no method is named as the fastest."
        for status, where in _DOUBTFUL.items():
            if methods := self.having(status):
                yield f"{_some(methods)} ended at {where}."

    def _who_solved_most(self, leaders: list[str], most: int) -> str:
        one, many = ("batch", "batches") if self._only_batches else ("problem", "problems")
        whole = "whole " * self._only_batches
        if not most:
            return f"no method solved {for_count(self.problems, 'the', 'any')} {whole}{one}."
        is_everyone = len(leaders) == len(self.tally.methods) > 2
        who = "every method" if is_everyone else _some(leaders)
        share = f"{most:,} of {self.problems:,} {whole}{many}"
        if most == self.problems:
            share = {1: f"the {one}", 2: f"both {many}"}.get(most, f"all {most:,} {many}")
        if len(leaders) == len(self.methods):
            return f"{who} solved {share}."
        if most == self.problems:
            return f"only {who} solved {share}."
        return f"{who} solved the most: {share}."

    def _who_was_fastest(self, times: dict[str, np.ndarray], common: Mask, alike: bool) -> str:
        """Compare the geometric means of the times on the problems that all these methods solved.

        `alike` says that none of them solved any other problem.
        """
        means = {method: _geometric_mean(table[common]) for method, table in times.items()}
        first, *others = sorted(means, key=lambda method: means[method].value)
        ratios = {m: means[m].over(means[first]).with_process_effect() for m in others}
        unsure = [m for m, ratio in ratios.items() if ratio.interval and ratio.interval[0] <= 1]
        among = "" if len(times) == len(self.methods) else "Of these methods, "
        if not alike:
            who = "all" if len(times) == len(self.methods) > 2 else _some(times)
            among = f"On the {int(common.sum()):,} that {who} solved, "
        if tied := [method for method in unsure if ratios[method].value < _TIED_WITHIN]:
            text = f"{among}{_some([first, *tied])} were fastest, within noise"
        else:
            factor = significant(ratios[others[0]].value, 2)
            text = f"{among}{first} was fastest: {factor} times as fast as {others[0]}"
            if ratios[others[0]].interval is None:
                text += ", in one repeat"
            elif others[0] in unsure:
                text += ", though noisy"
        return f"{text} (timed in parallel)." if self._parallel else f"{text}."


def _geometric_mean(table: np.ndarray) -> Estimate:
    """As `Estimate.geometric_mean`, for the rows of an array."""
    below, above = np.sqrt((table[:, 1:] ** 2).sum(axis=0)) / len(table)
    return Estimate(float(np.exp(np.log(table[:, 0]).mean())), float(below), float(above))
