"""One measured test of a claim: does the difference that it states stand out from the noise?"""

import math
import operator
import statistics
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from pfbench.bench.spread import Estimate, student_quantile
from pfbench.driver.outcome import Status
from pfbench.report.quantities import QUANTITIES, significant
from pfbench.report.statistics import sign_test
from pfbench.reproduce.pairs import Pairing
from pfbench.reproduce.paper_format import TIMED, ClaimTest
from pfbench.runs.record import Record
from pfbench.wording import counted, listed

SIGNIFICANCE = 0.05
_INVERSION = ("analysis", "factorization", "solve")
_FEWEST_SIZES = 3  # a line through two points has no error
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_NOUNS = {
    "time": "times",
    "order": "orders",
    "mismatch": "final mismatches",
    "inversion_share": "shares",
    "factorizations": "factorisations",
    "mismatch_evaluations": "mismatch evaluations",
    "jacobian_evaluations": "Jacobian evaluations",
    "jacobian_products": "products with the Jacobian",
    "inner_iterations": "inner iterations",
}
_ENDINGS = {
    "solved": (Status.CONVERGED, "solves"),
    "wrong": (Status.WRONG_SOLUTION, "ends at a wrong solution on"),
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
    elif test.quantity in _ENDINGS:
        measured = _outcomes(test, pairing)
    else:
        measured = _ratio(test, pairing)
    rivals = f"for {pairing.one} against {pairing.other}"
    if not pairing.tolerance:
        return measured._replace(rivals=rivals)
    words = f"{measured.words}, {pairing.tolerance}"
    return Measured(measured.ruling, words, f"{rivals} {pairing.tolerance}")


def against_bound(test: ClaimTest, label: str, records: list[Record]) -> Measured:
    """Test the runs of one method, which has no rival."""
    if test.quantity in _ENDINGS:
        return _number_of_problems(test, label, records)._replace(rivals=f"for {label}")
    figures = [(r, value) for r in records if (value := _figure(test, r)) is not None]
    if test.growth:
        measured = _growth(test, label, [(r.facts.buses or 1, y) for r, y in figures if y > 0])
    elif figures:
        measured = _on_every_problem(test, label, [value for _, value in figures])
    else:
        measured = Measured(Ruling.UNTESTED, f"It could not be measured in any run of {label}")
    return measured._replace(rivals=f"for {label}")


def _on_every_problem(test: ClaimTest, label: str, values: list[float]) -> Measured:
    """Test that a figure is within its bound on every problem that the method solves."""
    true = sum(_RELATIONS[test.relation or "<"](value, test.bound) for value in values)
    ruling = Ruling.HOLDS if true == len(values) else Ruling.IN_PART if true else Ruling.FAILS
    if test.quantity in TIMED and test.bound > 0:
        decided = (_ruled(test, [Estimate(value, 0, 0)]) for value in values)
        ruling = overall(each or Ruling.NOT_SHOWN for each in decided)
    low, middle, high = (f"{f(values):.3g}" for f in (min, statistics.median, max))
    if len(values) == 1:
        return Measured(ruling, f"It is {middle} for {label}")
    words = f"The median for {label} is {middle}, and the range {low} to {high}"
    return Measured(ruling, f"{words}; true of {true} of {counted(len(values), 'problem')}")


def _number_of_problems(test: ClaimTest, label: str, records: list[Record]) -> Measured:
    """Test how often a method ends in some way. Finding no example does not refute "it may"."""
    wanted, verb = _ENDINGS[test.quantity]
    found = [record.problem.case_label for record in records if record.status is wanted]
    if _RELATIONS[test.relation or "<"](len(found), test.bound):
        ruling = Ruling.HOLDS
    else:
        asks_for_one = (test.relation, test.bound) in ((">", 0), (">=", 1))
        ruling = Ruling.NOT_SHOWN if asks_for_one else Ruling.FAILS
    return Measured(ruling, f"Of {counted(len(records), 'problem')}, {label} {verb} {_some(found)}")


def _growth(test: ClaimTest, label: str, points: list[tuple[int, float]]) -> Measured:
    """Test the slope of a line through the logarithms of a figure and of the number of buses."""
    sizes = sorted({buses for buses, _ in points})
    if len(sizes) < _FEWEST_SIZES:
        words = f"{label} solves networks of {counted(len(sizes), 'size')}, too few for a trend"
        return Measured(Ruling.UNTESTED, words)
    buses, figures = np.transpose(points)
    (slope, _), covariance = np.polyfit(np.log10(buses), np.log(figures), 1, cov=True)
    reach = student_quantile(len(points) - 2) * math.sqrt(covariance[0, 0])
    growth = Estimate(math.exp(slope), reach, reach)
    low, high = (significant(end, 3) for end in growth.interval or (math.nan, math.nan))
    words = (
        f"With ten times the buses, the {_NOUNS.get(test.quantity, test.quantity)} of {label} are "
        f"multiplied by {significant(growth.value, 3)} (95 % interval {low} to {high}), over "
        f"{counted(len(points), 'problem')} of {sizes[0]:,} to {sizes[-1]:,} buses"
    )
    return Measured(_ruled(test, [growth]) or Ruling.NOT_SHOWN, words)


def _figure(test: ClaimTest, record: Record) -> float | None:
    if record.status is not Status.CONVERGED:
        return None
    if test.quantity != "inversion_share":
        return QUANTITIES[test.quantity].figures[0].read(record)
    phases = record.cost.phases
    return sum(phases[name] for name in _INVERSION) / sum(phases.values()) if phases else None


def _passes(test: ClaimTest, ratio: float) -> bool:
    return bool(_RELATIONS[test.relation or "<"](round(ratio / test.bound, 9), 1))


def _ruled(test: ClaimTest, estimates: list[Estimate]) -> Ruling | None:
    """The ruling, if the intervals of some ratios all lie on one side of the bound."""
    if test.quantity in TIMED:
        estimates = [estimate.with_process_effect() for estimate in estimates]
    if not all(estimate.interval for estimate in estimates):
        return None
    ends = [end for estimate in estimates for end in estimate.interval or ()]
    if all(_passes(test, end) for end in ends):
        return Ruling.HOLDS
    against = not any(_passes(test, end) or math.isclose(end, test.bound) for end in ends)
    return Ruling.FAILS if against else None


def _ratio(test: ClaimTest, pairing: Pairing) -> Measured:
    """Test a ratio by its geometric mean over the problems that both rivals solve.

    It is decided if the mean's 95 % interval lies on one side of the bound, or if the interval of
    every problem's ratio does.
    """
    estimates = [found for runs in pairing.runs if (found := _ratio_on_one_problem(test, *runs))]
    if not estimates:
        words = f"There is no problem that both {pairing.one} and {pairing.other} solve"
        return Measured(Ruling.UNTESTED, words)

    ratios = [estimate.value for estimate in estimates]
    mean, reach = statistics.geometric_mean(ratios), math.nan
    if len(ratios) > 1:
        error = statistics.stdev(map(math.log, ratios)) / math.sqrt(len(ratios))
        reach = student_quantile(len(ratios) - 1) * error

    ruling = _ruled(test, estimates) or _ruled(test, [Estimate(mean, reach, reach)])
    true = sum(_passes(test, ratio) for ratio in ratios)
    low, high = (significant(end, 2) for end in (min(ratios), max(ratios)))
    noun = _NOUNS.get(test.quantity, test.quantity)
    words = (
        f"The ratio of {noun} of {pairing.one} to {pairing.other} is {significant(mean, 2)} ({low} "
        f"to {high}); true of {true} of {counted(len(ratios), 'problem')}"
    )
    if not ruling and _ruled(test, [Estimate(ratio, 0, 0) for ratio in ratios]):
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
    wanted, verb = _ENDINGS[test.quantity]
    ends = [(one.status is wanted, other.status is wanted) for one, other in pairing.runs]
    first_alone, second_alone = ends.count((True, False)), ends.count((False, True))
    chance = sign_test(first_alone, second_alone)
    as_claimed = _RELATIONS[test.relation or "<"](first_alone, second_alone)
    if chance < SIGNIFICANCE:
        ruling = Ruling.HOLDS if as_claimed else Ruling.FAILS
    else:  # a claim to be no worse needs no significant lead
        ruling = Ruling.HOLDS if as_claimed and test.relation in ("<=", ">=") else Ruling.NOT_SHOWN
    first, second = (sum(column) for column in zip(*ends, strict=True))
    words = f"Of {counted(len(ends), 'problem')}, {pairing.one} {verb} {first} and {pairing.other}"
    return Measured(ruling, f"{words} {second} (p = {chance:.2g})")


def _some(cases: list[str]) -> str:
    return f"{len(cases)} ({listed(dict.fromkeys(cases), most=4)})" if cases else "none"


def _solved_alone(pairing: Pairing) -> Measured:
    """Test that one rival solves what the other does not, on more problems than it loses."""

    def only_by(side: int) -> list[str]:
        return [
            runs[side].problem.case_label
            for runs in pairing.runs
            if [run.status is Status.CONVERGED for run in runs] == [side == 0, side == 1]
        ]

    gained, lost = only_by(0), only_by(1)
    words = (
        f"Of {counted(len(pairing.runs), 'problem')}, {pairing.one} solves {_some(gained)} that "
        f"{pairing.other} does not, and misses {_some(lost)} that {pairing.other} solves"
    )
    return Measured(Ruling.HOLDS if len(gained) > len(lost) else Ruling.NOT_SHOWN, words)
