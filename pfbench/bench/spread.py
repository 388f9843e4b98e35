"""How far a set of timings can be trusted."""

import math
import statistics
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

NOISY_BEYOND = 0.2  # the width of the median's interval, as a share of the median
# A method runs a little faster or slower in one process than in the next, through the layout of its
# memory alone. No number of repeats within one process shows that, so intervals allow for it.
PROCESS_EFFECT = 0.03  # its standard deviation, as a share of the time
_FEWEST_FOR_ORDER = 6  # with fewer samples, even their whole range covers the median under 95 %


@cache
def _left_out(count: int) -> int:
    """How many samples may be dropped at each end, and the median still be covered at 95 %."""
    term, tail = 1, 0
    for dropped in range(count):
        tail += term
        if 40 * tail > 2**count:
            return max(0, dropped - 1)
        term = term * (count - dropped) // (dropped + 1)
    return 0


@cache
def student_quantile(degrees_of_freedom: int) -> float:
    """How many standard errors a 95 % interval reaches on each side."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(degrees_of_freedom, 0.975))


def median_interval(samples: Sequence[float]) -> tuple[float, float]:
    """The median's 95 % interval, from order statistics. Under 9 samples it is their range."""
    ordered, dropped = sorted(samples), _left_out(len(samples))
    return ordered[dropped], ordered[-1 - dropped]


def mean_reach(samples: Sequence[float]) -> float:
    """How far the mean's 95 % interval reaches on each side, by Student's t."""
    count = len(samples)
    return student_quantile(count - 1) * statistics.stdev(samples) / math.sqrt(count)


def is_noisy(samples: Sequence[float]) -> bool:
    if not samples:
        return False
    low, high = median_interval(samples)
    return high - low > NOISY_BEYOND * statistics.median(samples)


class Estimate(NamedTuple):
    """A positive figure, and how far its 95 % interval reaches on each side, in logarithms."""

    value: float
    below: float
    above: float

    @classmethod
    def median_of(cls, samples: Sequence[float], value: float | None = None) -> "Estimate":
        """The median of some samples, with its interval. A single sample gives NaN for that."""
        value = value or statistics.median(samples)
        if len(samples) < 2:
            return cls(value, math.nan, math.nan)
        low, high = median_interval(samples)
        if len(samples) < _FEWEST_FOR_ORDER:
            logs = list(map(math.log, samples))
            centre, reach = statistics.fmean(logs), mean_reach(logs)
            low, high = min(low, math.exp(centre - reach)), max(high, math.exp(centre + reach))
        return cls(value, math.log(value / low), math.log(high / value))

    @classmethod
    def mean_of(cls, samples: Sequence[float], value: float | None = None) -> "Estimate":
        """The mean, with Student's interval on a logarithmic scale, where it stays positive."""
        value = value or statistics.fmean(samples)
        reach = mean_reach(samples) / value if len(samples) > 1 else math.nan
        return cls(value, reach, reach)

    @classmethod
    def geometric_mean(cls, terms: Sequence["Estimate"]) -> "Estimate":
        values, below, above = zip(*terms, strict=True)
        spread = (math.hypot(*side) / len(terms) for side in (below, above))
        return cls(statistics.geometric_mean(values), *spread)

    def over(self, other: "Estimate") -> "Estimate":
        below, above = math.hypot(self.below, other.above), math.hypot(self.above, other.below)
        return Estimate(self.value / other.value, below, above)

    def with_process_effect(self) -> "Estimate":
        """A ratio of two times, widened so that it also holds for the next process."""
        reach = 1.96 * math.sqrt(2) * PROCESS_EFFECT
        return Estimate(self.value, math.hypot(self.below, reach), math.hypot(self.above, reach))

    @property
    def interval(self) -> tuple[float, float] | None:
        if math.isnan(self.below):
            return None
        return self.value * math.exp(-self.below), self.value * math.exp(self.above)
