"""Puts each of a paper's conclusions to a measured test."""

import operator
import statistics
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from pfbench.bench.record import Record
from pfbench.driver.outcome import Status
from pfbench.report.quantities import QUANTITIES, significant
from pfbench.report.scoring.papers import ClaimTest, Conclusion, Selector
from pfbench.report.scoring.score import Runs, Timings

SOLVER_NAMES = {"block": "our kernel", "klu": "KLU", "superlu": "SuperLU"}
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">=": operator.ge, ">": operator.gt}
_NOUNS = {"time": "time", "iterations": "iterations", "factorizations": "factorisations"}


class Trial(NamedTuple):
    """One test of a conclusion: under which conditions it was made, and what came out."""

    when: str
    holds: bool
    measured: str


class Tested(NamedTuple):
    claim: str
    trials: list[Trial]

    @property
    def verdict(self) -> str:
        held = [trial.when for trial in self.trials if trial.holds]
        if len(held) == len(self.trials):
            return "holds"
        return f"holds only {' and '.join(held)}" if held else "does not hold"


def tested(conclusion: Conclusion, runs: Runs, timings: Timings) -> Tested:
    trials = [found for test in conclusion.tests for found in _trials(test, runs, timings)]
    return Tested(conclusion.claim.strip(), trials)


def _trials(test: ClaimTest, runs: Runs, timings: Timings) -> Iterator[Trial]:
    if test.quantity == "solved":
        yield Trial(test.when, *_solved(test, runs))
    elif test.quantity != "time":
        yield Trial(test.when, *_ratio(test, runs))
    else:
        for solver, timed in timings.items():
            yield Trial(f"{test.when} on {SOLVER_NAMES[solver]}".strip(), *_ratio(test, timed))


def _records(test: ClaimTest, runs: Runs, side: Selector) -> list[Record]:
    records = (record for name in test.experiments for record in runs[name])
    return [r for r in records if r.status is not Status.NO_DATA and r.matches(test.where | side)]


def _ratio(test: ClaimTest, runs: Runs) -> tuple[bool, str]:
    """Test a claim on a ratio, by its geometric mean over the problems that both sides solve."""
    read = QUANTITIES[test.quantity].figures[0].read

    def figures(side: Selector) -> Iterator[tuple[Hashable, float]]:
        for record in _records(test, runs, side):
            if record.status is Status.CONVERGED and (value := read(record)):
                yield (record.description.labels_apart_from(*test.to), _draw(record)), value

    bases = dict(figures(test.to))
    ratios = [value / bases[problem] for problem, value in figures(test.of) if problem in bases]
    if not ratios:
        return False, "no problem is solved by both"
    mean, passes = statistics.geometric_mean(ratios), _RELATIONS[test.relation]
    low, high = (significant(ratio, 2) for ratio in (min(ratios), max(ratios)))
    return passes(mean, test.bound), (
        f"{significant(mean, 2)} times the {_NOUNS[test.quantity]} ({low} to {high}); "
        f"true of {sum(passes(ratio, test.bound) for ratio in ratios)} of {len(ratios)}"
    )


def _draw(record: Record) -> int | None:
    return record.problem.draw if record.problem.sampled else None


def _solved(test: ClaimTest, runs: Runs) -> tuple[bool, str]:
    """Test a claim on problems solved. It must hold for every pair of the two sides' methods."""
    counts: list[list[int]] = []
    texts = []
    for side in test.of, test.to:
        statuses: dict[str, list[Status]] = {}
        for record in _records(test, runs, side):
            statuses.setdefault(record.solver.method_label, []).append(record.status)
        counts.append([ends.count(Status.CONVERGED) for ends in statuses.values()])
        for label, ends in statuses.items():
            elsewhere = f" (+{wrong}†)" if (wrong := ends.count(Status.WRONG_SOLUTION)) else ""
            texts.append(f"{label} {ends.count(Status.CONVERGED)}{elsewhere}")
    holds = all(_RELATIONS[test.relation](a, test.bound * b) for a in counts[0] for b in counts[1])
    return holds, f"solved of {len(ends)}: {', '.join(texts)}"
