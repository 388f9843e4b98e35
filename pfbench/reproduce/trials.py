"""One measured test of a claim: does the difference that it states stand out from the noise?"""

import math
import operator
import statistics
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from pfbench.bench.spread import Estimate, student_quantile
from pfbench.driver.outcome import Status
from pfbench.report.quantities import QUANTITIES, significant
from pfbench.report.statistics import sign_test
from pfbench.reproduce.pairs import Pairing
from pfbench.reproduce.paper_format import ClaimTest
from pfbench.runs.record import Record
from pfbench.wording import counted, listed

SIGNIFICANCE = 0.05
_RELATIONS = {"<": operator.lt, "<=": operator.le, ">=": operator.ge, ">": operator.gt}
_NOUNS = {
    "time": "times",
    "order": "orders",
    "factorizations": "factorisations",
    "mismatch_evaluations": "mismatch evaluations",
    "jacobian_evaluations": "Jacobian evaluations",
    "jacobian_products": "products with the Jacobian",
    "inner_iterations": "inner iterations",
}


class Ruling(StrEnum):
    HOLDS = "holds"
    IN_PART = "holds in part"
    NOT_SHOWN = "not shown"
    UNTESTED = "untested"
    FAILS = "does not hold"


class Measured(NamedTuple):
    ruling: Ruling
    words: str
    rivals: str = ""
    """Who was measured, as in "for FDXB against NR"."""


def overall(rulings: Iterable[Ruling]) -> Ruling:
    """Sum up the tests of one claim. It is not refuted while one of them could not be made."""
    found = set(rulings)
    made = found - {Ruling.UNTESTED}
    if made & {Ruling.HOLDS, Ruling.IN_PART}:
        return Ruling.HOLDS if made == {Ruling.HOLDS} else Ruling.IN_PART
    if made == {Ruling.NOT_SHOWN}:
        return Ruling.NOT_SHOWN
    return Ruling.FAILS if made and made == found else Ruling.UNTESTED


def compared(test: ClaimTest, pairing: Pairing) -> Measured:
    if test.quantity == "solved_alone":
        measured = _solved_alone(pairing)
    elif test.quantity in ("solved", "wrong"):
        measured = _outcomes(test, pairing)
    else:
        measured = _ratio(test, pairing)
    rivals = f"for {pairing.one} against {pairing.other}"
    if not pairing.tolerance:
        return measured._replace(rivals=rivals)
    words = f"{measured.words}, {pairing.tolerance}"
    return Measured(measured.ruling, words, f"{rivals} {pairing.tolerance}")


def against_bound(test: ClaimTest, label: str, records: list[Record]) -> Measured:
    """Test that a figure is within its bound on every problem that the method solves."""
    values = [value for record in records if (value := _figure(test, record)) is not None]
    if not values:
        return Measured(
            Ruling.UNTESTED, f"It could not be measured in any run of {label}", f"for {label}"
        )
    true = sum(_RELATIONS[test.relation or "<"](value, test.bound) for value in values)
    ruling = Ruling.HOLDS if true == len(values) else Ruling.IN_PART if true else Ruling.FAILS
    low, middle, high = (f"{f(values):.3g}" for f in (min, statistics.median, max))
    words = f"The median for {label} is {middle}, and the range {low} to {high}"
    words += f"; true of {true} of {counted(len(values), 'problem')}"
    return Measured(ruling, words, f"for {label}")


def _figure(test: ClaimTest, record: Record) -> float | None:
    solved = record.status is Status.CONVERGED
    return QUANTITIES[test.quantity].figures[0].read(record) if solved else None


def _ratio(test: ClaimTest, pairing: Pairing) -> Measured:
    """Test a ratio by its geometric mean over the problems that both rivals solve.

    It is decided if the mean's 95 % interval lies on one side of the bound, or if the interval of
    every problem's ratio does.
    """
    estimates = [found for runs in pairing.runs if (found := _ratio_on_one_problem(test, *runs))]
    if not estimates:
        words = f"There is no problem that both {pairing.one} and {pairing.other} solve"
        return Measured(Ruling.UNTESTED, words)

    def passes(ratio: float) -> bool:
        return _RELATIONS[test.relation or "<"](round(ratio / test.bound, 9), 1)

    ratios = [estimate.value for estimate in estimates]
    mean, reach = statistics.geometric_mean(ratios), math.nan
    if len(ratios) > 1:
        error = statistics.stdev(map(math.log, ratios)) / math.sqrt(len(ratios))
        reach = student_quantile(len(ratios) - 1) * error

    def ruled(group: list[Estimate]) -> Ruling | None:
        if test.quantity == "time":
            group = [estimate.with_process_effect() for estimate in group]
        if not all(estimate.interval for estimate in group):
            return None
        ends = [end for estimate in group for end in estimate.interval or ()]
        if all(map(passes, ends)):
            return Ruling.HOLDS
        against = not any(passes(end) or math.isclose(end, test.bound) for end in ends)
        return Ruling.FAILS if against else None

    ruling = ruled(estimates) or ruled([Estimate(mean, reach, reach)])
    low, high = (significant(end, 2) for end in (min(ratios), max(ratios)))
    noun = _NOUNS.get(test.quantity, test.quantity)
    words = (
        f"The ratio of {noun} of {pairing.one} to {pairing.other} is {significant(mean, 2)} ({low} "
        f"to {high}); true of {sum(map(passes, ratios))} of {counted(len(ratios), 'problem')}"
    )
    if not ruling and ruled([Estimate(ratio, 0, 0) for ratio in ratios]):
        words += ", but the repeated timings are too few or too scattered to decide"
    return Measured(ruling or Ruling.NOT_SHOWN, words)


def _ratio_on_one_problem(test: ClaimTest, one: Record, other: Record) -> Estimate | None:
    """A ratio of counts is exact. One of times has an interval, if each was measured twice."""
    own, theirs = _figure(test, one), _figure(test, other)
    if not (own and theirs):
        return None
    if test.quantity != "time":
        return Estimate(own / theirs, 0, 0)
    return Estimate.median_of(one.cost.samples, own).over(
        Estimate.median_of(other.cost.samples, theirs)
    )


def _outcomes(test: ClaimTest, pairing: Pairing) -> Measured:
    """Test a count of problems. Only those on which the rivals end differently tell them apart."""
    wanted = Status.CONVERGED if test.quantity == "solved" else Status.WRONG_SOLUTION
    ends = [(one.status is wanted, other.status is wanted) for one, other in pairing.runs]
    first_alone, second_alone = ends.count((True, False)), ends.count((False, True))
    chance = sign_test(first_alone, second_alone)
    as_claimed = _RELATIONS[test.relation or "<"](first_alone, second_alone)
    if chance < SIGNIFICANCE:
        ruling = Ruling.HOLDS if as_claimed else Ruling.FAILS
    else:  # a claim to be no worse needs no significant lead
        ruling = Ruling.HOLDS if as_claimed and test.relation in ("<=", ">=") else Ruling.NOT_SHOWN
    first, second = (sum(column) for column in zip(*ends, strict=True))
    verb = "solves" if test.quantity == "solved" else "ends at a wrong solution on"
    words = f"Of {counted(len(ends), 'problem')}, {pairing.one} {verb} {first} and {pairing.other}"
    return Measured(ruling, f"{words} {second} (p = {chance:.2g})")


def _solved_alone(pairing: Pairing) -> Measured:
    """Test that there is a problem which the one rival solves and the other does not."""

    def only_by(side: int) -> str:
        alone = [
            runs[side].problem.case_label
            for runs in pairing.runs
            if [run.status is Status.CONVERGED for run in runs] == [side == 0, side == 1]
        ]
        return f"{len(alone)} ({listed(dict.fromkeys(alone), most=4)})" if alone else ""

    gained, lost = only_by(0), only_by(1)
    words = (
        f"Of {counted(len(pairing.runs), 'problem')}, {pairing.one} solves {gained or 'none'} that "
        f"{pairing.other} does not, and misses {lost or 'none'} that {pairing.other} solves"
    )
    return Measured(Ruling.HOLDS if gained else Ruling.NOT_SHOWN, words)
