"""How repeats and draws become one figure, and the unit in which times are given."""

import statistics
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pfbench.bench.spread import NOISY_BEYOND, Estimate, is_noisy, mean_reach, median_interval
from pfbench.runs.record import Record
from pfbench.spec.outputs import Average

_PER_SECOND = {"s": 1, "ms": 1000, "µs": 1_000_000}


class Averaging(NamedTuple):
    average: Average = "median"
    unit: str = "ms"

    @classmethod
    def of(cls, *entries: Mapping[str, Any]) -> "Averaging":
        """Take each key from the first of these tables or figures that gives it."""
        average, unit = (
            next((entry[key] for entry in entries if entry.get(key)), default)
            for key, default in cls._field_defaults.items()
        )
        return cls(average, "µs" if unit == "us" else unit)

    @property
    def per_second(self) -> int:
        return _PER_SECOND[self.unit]

    def over(self, values: Sequence[float]) -> float:
        return statistics.fmean(values) if self.average == "mean" else statistics.median(values)

    def time_s(self, record: Record) -> float | None:
        return record.cost.time_mean_s if self.average == "mean" else record.cost.time_s

    def warm_time_s(self, record: Record) -> float | None:
        if self.average == "mean":
            return self.over(samples) if (samples := record.cost.warm_samples) else None
        return record.cost.time_warm_s

    def spread_s(self, record: Record) -> float | None:
        """The standard deviation beside a mean, and the interquartile range beside a median."""
        if self.average == "mean":
            return statistics.stdev(samples) if len(samples := record.cost.samples) > 1 else None
        return record.cost.time_iqr_s

    def estimate(self, samples: Sequence[float], value: float | None = None) -> Estimate:
        """The average of positive samples, with its noise. `value` gives it, if it is known."""
        return (Estimate.mean_of if self.average == "mean" else Estimate.median_of)(samples, value)

    def time_of(self, record: Record) -> Estimate | None:
        seconds = self.time_s(record)
        return self.estimate(record.cost.samples, seconds) if seconds else None

    def interval(self, values: Sequence[float]) -> tuple[float, float]:
        """The 95 % interval of the average of any values, such as counts."""
        if self.average == "median":
            return median_interval(values)
        mean, reach = self.over(values), mean_reach(values) if len(values) > 1 else 0
        return mean - reach, mean + reach

    def is_noisy(self, samples: Sequence[float]) -> bool:
        if self.average == "median" or not samples:
            return is_noisy(samples)
        low, high = self.interval(samples)
        return high - low > NOISY_BEYOND * self.over(samples)

    def ratio_over_draws(self, pairs: Sequence[tuple[Estimate, Estimate]]) -> Estimate:
        """The first times over the second: the median of their ratios, or the ratio of means."""
        if len(pairs) == 1:
            return pairs[0][0].over(pairs[0][1])
        if self.average == "median":
            return Estimate.median_of([upper.value / lower.value for upper, lower in pairs])
        uppers, lowers = ([time.value for time in side] for side in zip(*pairs, strict=True))
        upper, lower = self.over(uppers), self.over(lowers)
        reach = mean_reach([u / upper - v / lower for u, v in zip(uppers, lowers, strict=True)])
        return Estimate(upper / lower, reach, reach)


USUAL = Averaging()
