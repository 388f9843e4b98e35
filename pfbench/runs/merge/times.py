"""Puts the times of one problem on the scale of one machine, which is called the home machine.

A time from another machine is known here only as its ratio to the time of a yardstick: a method
that both machines timed on this very problem. It becomes that ratio times the yardstick's time at
home. Without a yardstick there is no time. So whatever reads a merged run's records cannot set the
milliseconds of two machines against each other.
"""

from dataclasses import replace
from typing import NamedTuple

from pfbench.runs.merge.matching import all_options, default_options
from pfbench.runs.merge.results import Result, disagreement
from pfbench.runs.record import Cost, Record


class Yardstick(NamedTuple):
    at_home: Record
    away: Record


def is_newton(record: Record) -> bool:
    """Whether it is a record of the built-in `nr` with its default options."""
    solver = record.solver
    return (
        solver.method == "nr" and not solver.file and all_options(solver) == default_options("nr")
    )


def timed_beside(result: Result, results: list[Result]) -> list[Result]:
    """The results that were timed on the same machine as this one. Those of its run come first."""
    timed = [r for r in results if r.record.cost.time_s and r.machine == result.machine]
    return sorted(timed, key=lambda other: other.source is not result.source)


def yardstick_for(result: Result, results: list[Result], at_home: list[Result]) -> Yardstick | None:
    """The method through which a result's time comes home: `nr` if possible, or else the first.

    It must have done the same work on both machines. `results` are all those of the problem.
    """
    found = [
        Yardstick(home.record, away.record)
        for away in timed_beside(result, results)
        for home in at_home
        if home.record.cost.time_s
        and not home.method.difference_in_solver(away.method)
        and not disagreement(home.record, away.record)
    ]
    return min(found, key=lambda yardstick: not is_newton(yardstick.away), default=None)


def cost_at_home(cost: Cost, yardstick: Yardstick | None) -> Cost:
    if yardstick is None:
        return Cost(repeats=cost.repeats, self_timed=cost.self_timed, peak_mb=cost.peak_mb)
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
