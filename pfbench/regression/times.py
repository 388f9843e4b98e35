"""How much a cell's time has changed: between two stored runs, or over the rounds of the gate."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from pfbench.bench.spread import Estimate, student_quantile

RoundTimes = tuple[float, float]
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


def round_of(turns: Sequence[tuple[float, float]]) -> RoundTimes:
    """The geometric mean of each side, over the middle third of the turns by their ratio.

    The other turns are those in which something else may have disturbed one side.
    """
    return mean_of(_middle(turns, len(turns) // 3))


def _middle(rounds: Sequence[RoundTimes], dropped: int) -> list[RoundTimes]:
    """In the order of their ratios, without that many at each end."""
    return sorted(rounds, key=lambda times: times[1] / times[0])[dropped : len(rounds) - dropped]


def mean_of(rounds: Sequence[RoundTimes]) -> RoundTimes:
    before, after = map(statistics.geometric_mean, zip(*rounds, strict=True))
    return before, after


def over_rounds(rounds: Sequence[RoundTimes]) -> TimeChange:
    """By Tukey and McLaughlin's trimmed t, on the logarithms of the rounds' ratios.

    A process keeps its own speed for all of its turns, so only whole rounds are independent. The
    highest and the lowest fifth are trimmed, so that one disturbed round decides nothing.
    """
    from scipy.special import stdtr  # slow to import

    kept = _middle(rounds, dropped := len(rounds) // 5)
    logs, freedom = [math.log(after / before) for before, after in kept], len(kept) - 1
    winsorised = logs + dropped * [logs[0], logs[-1]]
    squares = statistics.pvariance(winsorised) * len(rounds)
    mean, error = statistics.fmean(logs), math.sqrt(squares / (len(kept) * freedom))
    p_value = float(stdtr(freedom, -abs(mean) / max(error, 1e-12)))
    reach = student_quantile(freedom) * error
    return TimeChange(*mean_of(kept), Estimate(math.exp(mean), reach, reach), p_value)


def one_of_many(change: TimeChange, cells: int) -> TimeChange:
    """The change with Bonferroni's correction, since every cell is a chance of a false alarm."""
    return change._replace(p_value=min(1.0, cells * change.p_value))
