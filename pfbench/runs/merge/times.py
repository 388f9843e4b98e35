"""Puts the times of one problem on the scale of one machine, which is called the home machine.

A time from another machine is known here only as its ratio to the time of a yardstick: a method
that both machines timed on this very problem. It becomes that ratio times the yardstick's time at
home. Without a yardstick there is no time. So whatever reads a merged run's records cannot set the
milliseconds of two machines against each other.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from pfbench.runs.merge.results import Result, disagreement
from pfbench.runs.record import Cost, Record


class Yardstick(NamedTuple):
    at_home: Record
    away: Record


class Beside(NamedTuple):
    """What a result's machine timed on the same problem."""

    newton_time_s: float | None
    yardstick: Yardstick | None


class Scales:
    """Finds what was timed beside each result of one problem, once for each run and machine."""

    def __init__(self, results: list[Result], at_home: list[Result]) -> None:
        self._timed = [result for result in results if result.record.cost.time_s]
        self._at_home: dict[str, list[Result]] = {}
        for result in at_home:
            if result.record.cost.time_s:
                self._at_home.setdefault(result.method.family, []).append(result)
        self._found: dict[Hashable, Beside] = {}

    def beside(self, result: Result) -> Beside:
        if (place := (result.source.number, result.machine.get("processor"))) not in self._found:
            timed = [other for other in self._timed if other.machine == result.machine]
            timed.sort(
                key=lambda other: (not other.method.is_newton, other.source is not result.source)
            )
            newton = (other.record.cost.time_s for other in timed if other.method.is_newton)
            yardsticks = (
                Yardstick(home.record, away.record)
                for away in timed
                for home in self._at_home.get(away.method.family, ())
                if not home.method.difference_in_solver(away.method)
                and not disagreement(home.record, away.record)  # they must have done the same work
            )
            self._found[place] = Beside(next(newton, None), next(yardsticks, None))
        return self._found[place]


def cost_at_home(cost: Cost, yardstick: Yardstick | None) -> Cost:
    if yardstick is None:
        on_any_machine = "repeats", "self_timed", "peak_mb", "time_steps"
        return Cost(**{name: getattr(cost, name) for name in on_any_machine})
    home, away = yardstick.at_home.cost, yardstick.away.cost
    cold = _ratio(home.time_s, away.time_s) or 1.0
    warm = _ratio(home.time_warm_s, away.time_warm_s) or cold
    return replace(
        cost,
        samples=[cold * sample for sample in cost.samples],
        warm_samples=[warm * sample for sample in cost.warm_samples],
        time_s=cost.time_s and cold * cost.time_s,
        time_mean_s=cost.time_mean_s and cold * cost.time_mean_s,
        time_min_s=cost.time_min_s and cold * cost.time_min_s,
        time_iqr_s=cost.time_iqr_s and cold * cost.time_iqr_s,
        time_warm_s=cost.time_warm_s and warm * cost.time_warm_s,
        phases={phase: cold * seconds for phase, seconds in cost.phases.items()},
    )


def _ratio(time: float | None, other: float | None) -> float | None:
    return time / other if time and other else None
