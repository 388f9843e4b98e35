"""What a run found, in a few sentences: who solved most, who was fastest, and who was wrong.

Methods are compared only on problems that all of them were given. So parts are taken together only
where they have the same methods.
"""

import math
from array import array
from collections import Counter
from collections.abc import Hashable, Iterator

import numpy as np

from pfbench.arrays import Mask
from pfbench.bench.record import Record, SeenCells
from pfbench.bench.spread import Estimate
from pfbench.bench.store import Store
from pfbench.driver.outcome import Status
from pfbench.report.quantities import significant
from pfbench.report.wording import counted, for_count, listed

_MOST_CONTESTS = 3
_MOST_CASES = 4


def run_in_words(store: Store) -> list[str]:
    """A paragraph for each set of problems that the same methods were given."""
    contests, by_part = dict[frozenset[str], _Contest](), {}
    for part in store.manifest["spec"]["parts"]:
        methods = frozenset(method["label"] for method in part["methods"])
        by_part[part["name"]] = contests.setdefault(methods, _Contest())
    for record in store.shown_records():
        by_part[record.part].add(record)
    held = [contest for contest in contests.values() if contest.problems and contest.times]
    largest = sorted(held, key=lambda contest: -contest.problems * len(contest.times))
    told = [contest for contest in held if contest in largest[:_MOST_CONTESTS]]
    paragraphs = [" ".join(contest.sentences()) for contest in told]
    if others := [contest for contest in held if contest not in told]:
        parts = [name for contest in others for name in contest.parts]
        rest = (
            f"The tables also cover the {for_count(len(parts), 'part', 'parts')} {listed(parts)}."
        )
        if wrong := [method for contest in others for method in contest.wrong]:
            rest += (
                f" There, {listed(dict.fromkeys(wrong))} ended at a wrong solution at least once."
            )
        paragraphs.append(rest)
    return paragraphs


class _Contest:
    """Some problems, and the time of each method on each. It keeps 24 bytes for a cell."""

    def __init__(self) -> None:
        self.problems, self.wrong = 0, Counter[str]()
        self.parts: dict[str, None] = {}
        self.times: dict[str, array[float]] = {}
        """By method, the three fields of an `Estimate` for each problem; NaN if it is unsolved."""
        self._cases: dict[str, None] = {}
        self._undecided, self._unsuited = Counter[str](), Counter[str]()
        self._seen, self._parallel = SeenCells(), False
        self._latest: Hashable = None

    def add(self, record: Record) -> None:
        """The records of one problem must follow each other, as they do in a store."""
        if record.status is Status.NO_DATA or not self._seen.is_new(record):
            return
        if record.problem.identity != self._latest:
            self._latest, self.problems = record.problem.identity, self.problems + 1
        self.parts[record.part] = self._cases[record.problem.case_label] = None
        method = record.solver.method_label
        self._unsuited[method] += record.status is Status.NOT_APPLICABLE
        if not record.attempted:
            return
        times = self._padded(self.times.setdefault(method, array("d")), self.problems - 1)
        if record.status is Status.CONVERGED:
            times.extend(Estimate.median_of(record.cost.samples, record.cost.time_s))
            self._parallel |= record.provenance.parallel
        elif record.status is Status.WRONG_SOLUTION:
            self.wrong[method] += 1
        elif record.status is Status.UNDECIDED:
            self._undecided[method] += 1

    @staticmethod
    def _padded(times: "array[float]", problems: int) -> "array[float]":
        times.extend([math.nan] * (3 * problems - len(times)))
        return times

    def sentences(self) -> Iterator[str]:
        times = {
            method: np.array(self._padded(values, self.problems)).reshape(-1, 3)
            for method, values in self.times.items()
        }
        solved = {method: ~np.isnan(table[:, 0]) for method, table in times.items()}
        counts = {method: int(mask.sum()) for method, mask in solved.items()}
        most = max(counts.values())
        leaders = [method for method, count in counts.items() if count == most]
        yield self._who_solved_most(leaders, most)
        unsolved = self.problems - int(np.any(list(solved.values()), axis=0).sum())
        if most and unsolved and len(times) > 1:
            yield f"No method solved {unsolved:,} of them."
        for count in sorted(set(self._unsuited.values()) - {0}):
            unsuited = listed(method for method, own in self._unsuited.items() if own == count)
            yield f"{unsuited} did not apply to {counted(count, 'problem')}."
        # A time means most beside that of a method which solves as much.
        rivals = leaders if len(leaders) > 1 else [m for m in counts if 2 * counts[m] >= most]
        if most and len(rivals) > 1 and (common := np.all([solved[m] for m in rivals], 0)).any():
            alike = all((solved[method] == common).all() for method in rivals)
            yield self._who_was_fastest({m: times[m] for m in rivals}, common, alike)
        if self.wrong:
            yield f"A wrong solution was reached {_by_method(self.wrong)}."
        elif most:
            yield "No run ended at a wrong solution."
        if self._undecided:
            yield f"Which solution was reached is undecided {_by_method(self._undecided, 'for')}."

    def _who_solved_most(self, leaders: list[str], most: int) -> str:
        cases = listed(self._cases) if len(self._cases) <= _MOST_CASES else ""
        where = f"On {cases or counted(len(self._cases), 'case')}"
        if self.problems > len(self._cases):
            where += f" ({counted(self.problems, 'problem')} in all)"
        if not most:
            return f"{where}, no method reached the operating solution."
        share = f"{most:,} of {self.problems:,}"
        if most == self.problems:
            share = {1: "the problem", 2: "both"}.get(most, f"all {most:,}")
        if len(leaders) == len(self.times):
            return f"{where}, {leaders[0] if len(leaders) == 1 else 'every method'} solved {share}."
        if most == self.problems:
            return f"{where}, only {listed(leaders)} solved {share}."
        return f"{where}, {listed(leaders)} solved the most: {share}."

    def _who_was_fastest(self, times: dict[str, np.ndarray], common: Mask, alike: bool) -> str:
        """By the geometric mean of the times on the problems that all of these methods solved."""
        count = int(common.sum())
        means = {method: _geometric_mean(table[common]) for method, table in times.items()}
        first, *others = sorted(means, key=lambda method: means[method].value)
        ratios = {m: means[m].over(means[first]).with_process_effect() for m in others}
        tied = [m for m, ratio in ratios.items() if ratio.interval and ratio.interval[0] <= 1]
        everyone = len(times) == len(self.times)
        if alike:  # they solved just the same problems
            among = "" if everyone else "Of those, "
        else:
            who = f"{listed(times)} {'both' if len(times) == 2 else 'all'}"
            who = "every method" if everyone else who
            among = f"On the {counted(count, 'problem').removeprefix('1 ')} that {who} solved, "
        if tied:
            text = f"{among}{listed([first, *tied])} were the fastest, within noise of each other"
        else:
            second = f"{others[0]} took {significant(ratios[others[0]].value, 2)} times as long"
            text = f"{among}{first} was the fastest, and {second}"
            if ratios[others[0]].interval is None:
                text += " (each was timed only once)"
        return f"{text}, timed in parallel." if self._parallel else f"{text}."


def _geometric_mean(table: np.ndarray) -> Estimate:
    """As `Estimate.geometric_mean`, for the rows of an array."""
    below, above = np.sqrt((table[:, 1:] ** 2).sum(axis=0)) / len(table)
    return Estimate(float(np.exp(np.log(table[:, 0]).mean())), float(below), float(above))


def _by_method(counts: Counter[str], preposition: str = "by") -> str:
    """For example "on 2 problems by NR and RK4; on 1 problem by LM"."""
    groups = [
        f"on {counted(count, 'problem')} {preposition} "
        + listed(method for method in counts if counts[method] == count)
        for count in sorted(set(counts.values()), reverse=True)
    ]
    return "; ".join(groups)
