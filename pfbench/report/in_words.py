"""What a run found, in a few sentences: who solved most, who was fastest, and who was wrong.

Methods are compared only on problems that all of them were given. So parts are taken together only
where they have the same methods.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from itertools import groupby

import numpy as np

from pfbench.arrays import Mask
from pfbench.bench.spread import Estimate
from pfbench.driver.outcome import Status
from pfbench.report.figures.grouping import by_key
from pfbench.report.quantities import significant
from pfbench.report.tally import Tally
from pfbench.runs.record import Record
from pfbench.wording import counted, for_count, listed

_MOST_CONTESTS = 3
_MOST_CASES = 4
_TIED_WITHIN = 1.2  # a larger lead is reported, with a warning if the times are too noisy


def run_in_words(records: Iterable[Record]) -> list[str]:
    """A paragraph for each set of problems that the same methods were given.

    The records of one problem must follow each other, as they do in a store.
    """
    contests = defaultdict[frozenset[str], _Contest](_Contest)
    for _, of_problem in groupby(records, lambda record: record.problem.identity):
        for rivals in by_key(of_problem, lambda record: record.part).values():
            contests[frozenset(record.solver.method_label for record in rivals)].add(rivals)
    held = [contest for contest in contests.values() if contest.methods]
    largest = sorted(held, key=lambda contest: -contest.problems * len(contest.methods))
    told = [contest for contest in held if contest in largest[:_MOST_CONTESTS]]
    cases = Counter(case for contest in held for case in contest.cases)
    paragraphs = [
        " ".join(contest.sentences(name_parts=any(cases[case] > 1 for case in contest.cases)))
        for contest in told
    ]
    if others := [contest for contest in held if contest not in told]:
        rest = f"The tables also cover {_parts_named(p for c in others for p in c.parts)}."
        if wrong := dict.fromkeys(
            method for contest in others for method in contest.count(Status.WRONG_SOLUTION)
        ):
            rest += f" There, {listed(wrong)} ended at a wrong solution at least once."
        paragraphs.append(rest)
    return paragraphs or ["No method attempted an AC solution, so there is nothing to compare."]


def _parts_named(parts: Iterable[str]) -> str:
    names = [f"“{name}”" for name in dict.fromkeys(parts)]
    return f"the {for_count(len(names), 'part', 'parts')} {listed(names)}"


class _Contest:
    """The problems that one set of methods was given."""

    def __init__(self) -> None:
        self.tally, self._parallel, self._has_batches = Tally(), False, False
        self.parts: dict[str, None] = {}
        self.cases: dict[str, None] = {}

    def add(self, rivals: list[Record]) -> None:
        for record in (record for record in rivals if record.status is not Status.NO_DATA):
            self.tally.add(record)
            self.parts[record.part] = self.cases[record.problem.case_label] = None
            self._has_batches |= bool(record.problem.scenarios)
            self._parallel |= record.provenance.parallel

    @property
    def problems(self) -> int:
        return len(self.tally)

    @cached_property
    def methods(self) -> list[str]:
        """Those that tried for the AC solution."""
        return [method for method in self.tally.methods if self.tally.attempted(method).any()]

    def count(self, status: Status) -> dict[str, int]:
        """For each method that ever ended so, how often it did."""
        counts = ((m, int(self.tally.having(m, status).sum())) for m in self.tally.methods)
        return {method: count for method, count in counts if count}

    def sentences(self, name_parts: bool) -> Iterator[str]:
        times = {method: self.tally.times(method) for method in self.methods}
        solved = {method: self.tally.ended(method, "solved") for method in self.methods}
        counts = {method: int(mask.sum()) for method, mask in solved.items()}
        most = max(counts.values())
        leaders = [method for method, count in counts.items() if count == most]
        yield self._who_solved_most(leaders, most, name_parts)
        if self._has_batches:
            yield (
                "A batch counts as solved only if all of its scenarios are, apart from any for "
                "which no operating solution was found."
            )
        if most and (unsolved := self.tally.unsolved) and len(times) > 1:
            there = for_count(unsolved, "There is", "There are")
            yield f"{there} {counted(unsolved, 'problem')} that no method solved."
        unsuited = self.count(Status.NOT_APPLICABLE)
        for count in sorted(set(unsuited.values())):
            who = listed(method for method, own in unsuited.items() if own == count)
            yield f"{who} did not apply to {counted(count, 'problem')}."
        # A time means most beside that of a method which solves as much.
        rivals = leaders if len(leaders) > 1 else [m for m in counts if 2 * counts[m] >= most]
        if most and len(rivals) > 1 and (common := np.all([solved[m] for m in rivals], 0)).any():
            alike = all((solved[method] == common).all() for method in rivals)
            if all(np.isfinite(times[method][common, 0]).all() for method in rivals):
                yield self._who_was_fastest({m: times[m] for m in rivals}, common, alike)
            else:
                yield "Some times are missing, so no method is named as the fastest."
        if wrong := self.count(Status.WRONG_SOLUTION):
            yield from _by_count(wrong, "ended at a wrong solution")
        elif most:
            yield "No run ended at a wrong solution."
        yield from _by_count(
            self.count(Status.UNDECIDED), "ended at a solution that could not be identified"
        )
        if approximate := self.count(Status.APPROXIMATE):
            verbs = "gives only an approximation, and is", "give only approximations, and are"
            verb = for_count(len(approximate), *verbs)
            yield f"{listed(approximate)} {verb} left out."

    def _named(self, methods: Collection[str]) -> str:
        """These methods by name, unless they are many and all that there are."""
        everyone = len(methods) == len(self.tally.methods)
        return "every method" if everyone and len(methods) > 2 else listed(methods)

    def _who_solved_most(self, leaders: list[str], most: int, name_parts: bool) -> str:
        cases = listed(self.cases) if len(self.cases) <= _MOST_CASES else ""
        where = f"In {_parts_named(self.parts)}, on" if name_parts else "On"
        where += f" {cases or counted(len(self.cases), 'case')}"
        if self.problems > len(self.cases):
            where += f" ({counted(self.problems, 'problem')} in all)"
        share = f"{most:,} of {self.problems:,}"
        if most == self.problems:
            share = {1: "the problem", 2: "both"}.get(most, f"all {most:,}")
        if not most:
            return f"{where}, no method solved {for_count(self.problems, 'the', 'any')} problem."
        if len(leaders) == len(self.methods):
            return f"{where}, {self._named(leaders)} solved {share}."
        if most == self.problems:
            return f"{where}, only {listed(leaders)} solved {share}."
        return f"{where}, {listed(leaders)} solved the most: {share}."

    def _who_was_fastest(self, times: dict[str, np.ndarray], common: Mask, alike: bool) -> str:
        """Compare the geometric means of the times on the problems that all these methods solved.

        `alike` says that none of them solved any other problem.
        """
        means = {method: _geometric_mean(table[common]) for method, table in times.items()}
        first, *others = sorted(means, key=lambda method: means[method].value)
        ratios = {m: means[m].over(means[first]).with_process_effect() for m in others}
        unsure = [m for m, ratio in ratios.items() if ratio.interval and ratio.interval[0] <= 1]
        among = "" if len(times) == len(self.methods) else "Of those, "
        if not alike:
            problems = counted(int(common.sum()), "problem").removeprefix("1 ")
            among = f"On the {problems} solved by {self._named(times)}, "
        if tied := [method for method in unsure if ratios[method].value < _TIED_WITHIN]:
            text = f"{among}{listed([first, *tied])} were the fastest, within noise of each other"
        else:
            next_one = others[0] if len(others) == 1 else f"the next, {others[0]},"
            factor = significant(ratios[others[0]].value, 2)
            text = f"{among}{first} was the fastest, and {next_one} took {factor} times as long"
            if ratios[others[0]].interval is None:
                text += ", but each was timed only once"
            elif others[0] in unsure:
                text += ", but the times are too noisy to be sure"
        return f"{text} (timed in parallel)." if self._parallel else f"{text}."


def _geometric_mean(table: np.ndarray) -> Estimate:
    """As `Estimate.geometric_mean`, for the rows of an array."""
    below, above = np.sqrt((table[:, 1:] ** 2).sum(axis=0)) / len(table)
    return Estimate(float(np.exp(np.log(table[:, 0]).mean())), float(below), float(above))


def _by_count(counts: dict[str, int], what: str) -> Iterator[str]:
    """Sentences such as: NR and RK4 each ended at a wrong solution on 2 problems."""
    for count in sorted(set(counts.values()), reverse=True):
        methods = [method for method in counts if counts[method] == count]
        who = listed(methods) if len(methods) == 1 else f"{listed(methods)} each"
        yield f"{who} {what} on {counted(count, 'problem')}."
