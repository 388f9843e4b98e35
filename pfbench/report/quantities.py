"""What a table can show: how each figure is read from a record, and how it is printed."""

import math
from collections.abc import Callable
from typing import NamedTuple

from pfbench.bench.batch_statistics import FIGURES, STATISTICS
from pfbench.bench.spread import Estimate
from pfbench.runs.record import Record

UNKNOWN = "unknown"
_ROUNDING = 1e-10


def significant(value: float, digits: int = 3) -> str:
    """Fixed notation with at least `digits` significant digits."""
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{value:.{max(0, decimals)}f}"


def _milliseconds(seconds: float) -> str:
    return significant(1000 * seconds)


def interval_of(ratio: Estimate) -> str:
    return "–".join(map(significant, ratio.interval or ()))


def with_interval(ratio: Estimate) -> str:
    value = significant(ratio.value)
    return f"{value} ({interval_of(ratio)})" if ratio.interval else value


def convergence_order(record: Record) -> float | None:
    """The order of convergence. If it was not measured, the last three mismatches estimate it."""
    if "order" in record.description.procedure.measure:
        return record.near_answer.order
    errors = [error for error in record.curves.history if error and error > _ROUNDING][-3:]
    if len(errors) < 3 or not errors[0] > errors[1] > errors[2]:
        return None
    return math.log(errors[2] / errors[1]) / math.log(errors[1] / errors[0])


def _throughput(record: Record) -> float | None:
    solved = (record.verdict.scenarios_solved or 0) if record.problem.scenarios else 1
    return solved / record.cost.time_s if record.cost.time_s else None


def _voltage_error(record: Record) -> float | None:
    """That of an approximation, or else that of a contingency study's short cut."""
    own = record.verdict.magnitude_error
    return record.findings.voltage_error if own is None else own


class Reading(NamedTuple):
    """How one figure is read from a record, and how it is printed."""

    read: Callable[[Record], float | None]
    shown: Callable[[float], str] = "{:.8g}".format
    absent: str = "–"


class Quantity(NamedTuple):
    caption: str
    figures: tuple[Reading, ...]
    """The figures that an entry shows. Any after the first stand in brackets."""
    best: int = 0
    """−1 if the least is the best, and 1 if the greatest is."""
    samples: Callable[[Record], list[float]] | None = None
    """For a quantity that is timed, a function that gives a record's timing samples."""


def _one(
    caption: str,
    read: Callable[[Record], float | None],
    shown: Callable[[float], str] = "{:.8g}".format,
    best: int = 0,
) -> Quantity:
    return Quantity(caption, (Reading(read, shown),), best)


def _count(caption: str, read: Callable[[Record], int | None]) -> Quantity:
    return Quantity(caption, (Reading(read, absent=UNKNOWN),), -1)


_TIME = Reading(lambda r: r.cost.time_s, _milliseconds)
_ITERATIONS = Reading(lambda r: r.work.iterations, absent=UNKNOWN)
_POWER_OF_TEN = "{:.1e}".format

OF_THE_ANSWER = {
    "time_iterations": Quantity(
        "Median time in ms (iterations)", (_TIME, _ITERATIONS), -1, lambda r: r.cost.samples
    ),
    "time": Quantity("Median time in ms", (_TIME,), -1, lambda r: r.cost.samples),
    "time_spread": Quantity(
        "Median time in ms (interquartile range)",
        (_TIME, Reading(lambda r: r.cost.time_iqr_s, _milliseconds, UNKNOWN)),
        -1,
        lambda r: r.cost.samples,
    ),
    "time_warm": Quantity(
        "Median warm time in ms",
        (Reading(lambda r: r.cost.time_warm_s, _milliseconds),),
        -1,
        lambda r: r.cost.warm_samples,
    ),
    "throughput": Quantity(
        "Scenarios solved a second",
        (Reading(_throughput, significant),),
        1,
        lambda r: r.cost.samples,
    ),
    "memory": _one("Peak memory in MB", lambda r: r.cost.peak_mb, "{:.1f}".format, -1),
    "loss_mw": _one("Losses in MW", lambda r: r.verdict.loss_mw, lambda mw: significant(mw, 6)),
    "vm_min": _one("Lowest voltage in p.u.", lambda r: r.verdict.vm_min, "{:.4f}".format),
    "order": _one("Measured order of convergence", convergence_order, "{:.1f}".format, 1),
    "stability": _one(
        "Largest real part of an eigenvalue of −A·J", lambda r: r.near_answer.stability, significant
    ),
    "stability_imaginary": _one(
        "Largest imaginary part of an eigenvalue of −A·J",
        lambda r: r.near_answer.stability_imaginary,
        "{:.3f}".format,
    ),
    "distance": _one(
        "Largest distance from the reference solution in p.u.",
        lambda r: r.verdict.distance,
        _POWER_OF_TEN,
        -1,
    ),
    "iterations": Quantity("Iterations", (_ITERATIONS,), -1),
    "factorizations": _count("Factorisations", lambda r: r.work.factorizations),
    "solves": _count("Linear solves", lambda r: r.work.solves),
    "mismatch_evaluations": _count("Mismatch evaluations", lambda r: r.work.mismatch_evaluations),
    "jacobian_evaluations": _count("Jacobian evaluations", lambda r: r.work.jacobian_evaluations),
    "jacobian_products": _count("Products with the Jacobian", lambda r: r.work.jacobian_products),
    "inner_iterations": _count("Inner iterations", lambda r: r.work.inner_iterations),
    "fallbacks": _count("Factorisations redone with pivoting", lambda r: r.work.fallbacks),
    "rounds": _count("Rounds of Q limits", lambda r: r.work.rounds),
    "restarts": _one("Restarts", lambda r: r.findings.restarts),
    "repeats": _one("Timed solves", lambda r: r.cost.repeats),
    "scenarios_solved": _one("Scenarios solved", lambda r: r.verdict.scenarios_solved, best=1),
    "mismatch": _one("Final mismatch in p.u.", lambda r: r.verdict.mismatch, _POWER_OF_TEN, -1),
    "own_test": _one("Final value of its own test", lambda r: r.findings.own_test, _POWER_OF_TEN),
    "angle_error_deg": _one(
        "Largest angle error in degrees", lambda r: r.verdict.angle_error_deg, significant
    ),
    "flow_error_mw": _one(
        "Largest flow error in MW", lambda r: r.verdict.flow_error_mw, significant
    ),
    "wrong_side": _one("Buses at a Q limit on the wrong side", lambda r: r.verdict.wrong_side),
    "outages": _one("Outages solved", lambda r: r.findings.outages),
    "overloading": _one("Outages with a new overload", lambda r: r.findings.overloading),
    "missed": _one("Such outages missed", lambda r: r.findings.missed),
    "false_alarms": _one("False alarms", lambda r: r.findings.false_alarms),
    "voltage_error": _one("Largest voltage error in p.u.", _voltage_error, significant),
}
# What each figure of a scenario is called after "Mean", and how it is printed.
_OF_A_SCENARIO: dict[str, tuple[str, Callable[[float], str]]] = {
    "iterations": ("iterations", "{:.2f}".format),
    "mismatch": ("mismatch in p.u.", _POWER_OF_TEN),
    "distance": ("distance in p.u.", _POWER_OF_TEN),
    "voltage_error": ("voltage error in p.u.", _POWER_OF_TEN),
    "angle_error_deg": ("angle error in degrees", significant),
    "flow_error_mw": ("flow error in MW", significant),
}


def _statistic(figure: str, ending: str) -> Quantity:
    """A statistic over a batch's scenarios. For a single problem, it is the figure itself."""
    (words, shown), single = _OF_A_SCENARIO[figure], OF_THE_ANSWER[figure].figures[0].read

    def read(record: Record) -> float | None:
        statistics = record.verdict.statistics
        return statistics.get(f"{figure}_{ending}") if record.problem.scenarios else single(record)

    return _one(f"{STATISTICS[ending]} {words}", read, shown, -1)


OF_THE_ANSWER |= {
    f"{figure}_{ending}": _statistic(figure, ending) for figure in FIGURES for ending in STATISTICS
}
OF_THE_CASE = {
    "buses": _one("Buses", lambda r: r.facts.buses),
    "branches": _one("Branches", lambda r: r.facts.branches),
    "generators": _one("Generators", lambda r: r.facts.generators),
    "load_mw": _one("Load in MW", lambda r: r.facts.load_mw),
    "load_mvar": _one("Load in MVAr", lambda r: r.facts.load_mvar),
    "unknowns": _one("Unknowns", lambda r: r.facts.unknowns),
}
OF_THE_PROBLEM = OF_THE_CASE | {
    "loading": _one("Loading level", lambda r: r.facts.loading),
    "condition_start": _one(
        "Condition number of J at the start", lambda r: r.facts.condition_start, _POWER_OF_TEN
    ),
    "condition": _one(
        "Condition number of J at the solution", lambda r: r.facts.condition, _POWER_OF_TEN
    ),
}
SUCCESS = Quantity("Share of draws that reach the right solution (95 % Wilson interval)", (), 1)
SPEEDUP = Quantity("Speed-up (95 % interval)", (_TIME,), 1, lambda r: r.cost.samples)

QUANTITIES = OF_THE_ANSWER | OF_THE_PROBLEM | {"success": SUCCESS, "speedup": SPEEDUP}
