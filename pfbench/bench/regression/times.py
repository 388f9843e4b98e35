"""How much a cell's time has changed: between two stored runs, or over the rounds of the gate."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from pfbench.bench.spread import Estimate

Round = tuple[float, float]
"""The old and the new time of a cell, in seconds, as one pair of processes measured them."""


class TimeChange(NamedTuple):
    before: float
    after: float
    ratio: Estimate
    """`after` over `before`."""
    p_value: float
    """Of a one-sided test, towards the side to which the ratio leans."""


def between_runs(before: Sequence[float], after: Sequence[float]) -> TimeChange:
    """From the samples of two separate runs, by their medians and Mann and Whitney's test."""
    from scipy import stats  # slow to import

    old, new = Estimate.median_of(before), Estimate.median_of(after)
    side = "greater" if new.value > old.value else "less"
    p_value = float(stats.mannwhitneyu(after, before, alternative=side).pvalue)
    return TimeChange(old.value, new.value, new.over(old).with_process_effect(), p_value)


def round_of(turns: Sequence[tuple[float, float]]) -> Round:
    """The geometric mean of each side, over the middle third of the turns by their ratio.

    The other turns are those in which something else may have disturbed one side.
    """
    ordered, dropped = sorted(turns, key=lambda turn: turn[1] / turn[0]), len(turns) // 3
    return mean_of(ordered[dropped : len(turns) - dropped])


def mean_of(rounds: Sequence[Round]) -> Round:
    before, after = map(statistics.geometric_mean, zip(*rounds, strict=True))
    return before, after


def over_rounds(rounds: Sequence[Round]) -> TimeChange:
    """By Student's t on the logarithms of the rounds' ratios.

    A process keeps its own speed for all of its turns, so only whole rounds are independent.
    """
    from scipy.special import stdtr  # slow to import

    logs = [math.log(after / before) for before, after in rounds]
    error = statistics.stdev(logs) / math.sqrt(len(logs))
    distance = abs(statistics.fmean(logs)) / max(error, 1e-12)
    p_value = float(stdtr(len(logs) - 1, -distance))
    return TimeChange(*mean_of(rounds), Estimate.mean_of_logs(logs), p_value)
