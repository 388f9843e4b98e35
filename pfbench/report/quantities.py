"""What a table can show: how each figure is read from a record, and how it is printed."""

import math
from collections.abc import Callable
from functools import cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from pfbench.bench.batch_statistics import FIGURES, STATISTICS
from pfbench.bench.spread import Estimate
from pfbench.report.averaging import USUAL, Averaging
from pfbench.runs.record import Record

UNKNOWN = "unknown"
_ROUNDING = 1e-10


def significant(value: float, digits: int = 3) -> str:
    """Fixed notation with at least `digits` significant digits."""
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{value:.{max(0, decimals)}f}"


def plain_number(value: float) -> str:
    """A whole number in full, and any other to eight digits. It never has an exponent."""
    if float(value).is_integer():
        return str(int(value))
    return np.format_float_positional(float(value), 8, fractional=False, trim="-")


def in_two_digits(value: float) -> str:
    """A figure of any size. It has an exponent only where a plain number would be hard to read."""
    if 0.01 <= abs(value) < 1e5:
        return significant(value, 2)
    return f"{value:.1e}".replace("e+", "e").replace("e0", "e") if value else "0"


def _error(value: float) -> str:
    return in_two_digits(value) if 0 < abs(value) < 1e-5 else significant(value)


def _as_count(value: float) -> str:
    """The average of some counts need not be whole."""
    return plain_number(round(value, 2))


def interval_of(estimate: Estimate, scale: float = 1) -> str:
    """Two unlike samples can give ends of any size, which need an exponent."""
    ends = (scale * end for end in estimate.interval or ())
    return "–".join(significant(end) if 1e-5 <= end < 1e5 else in_two_digits(end) for end in ends)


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


def _voltage_error(record: Record) -> float | None:
    """That of an approximation, or else that of a contingency study's short cut."""
    own = record.verdict.magnitude_error
    return record.findings.voltage_error if own is None else own


class Reading(NamedTuple):
    """How one figure is read from a record, and how it is printed."""

    read: Callable[[Record], float | None]
    shown: Callable[[float], str] = plain_number
    absent: str = "–"
    count_name: str = ""
    """The name of the count that it is, by which a record says why it is unknown."""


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
    shown: Callable[[float], str] = plain_number,
    best: int = 0,
) -> Quantity:
    return Quantity(caption, (Reading(read, shown),), best)


def _count(caption: str, name: str, shown: Callable[[float], str] = _as_count) -> Quantity:
    return Quantity(caption, (Reading(attrgetter(f"work.{name}"), shown, UNKNOWN, name),), -1)


_ITERATIONS = _count("Iterations", "iterations")


@cache
def _timed(averaging: Averaging) -> dict[str, Quantity]:
    def shown(seconds: float) -> str:
        return significant(averaging.per_second * seconds)

    def throughput(record: Record) -> float | None:
        solved = (record.verdict.scenarios_solved or 0) if record.problem.scenarios else 1
        return solved / seconds if (seconds := averaging.time_s(record)) else None

    average, unit, is_mean = averaging.average.title(), averaging.unit, averaging.average == "mean"
    caption, time = f"{average} time in {unit}", Reading(averaging.time_s, shown)
    spread, samples = Reading(averaging.spread_s, shown, UNKNOWN), attrgetter("cost.samples")
    return {
        "time_iterations": Quantity(
            f"{caption} (iterations)", (time, *_ITERATIONS.figures), -1, samples
        ),
        "time": Quantity(caption, (time,), -1, samples),
        "time_spread": Quantity(
            f"{caption} ({'standard deviation' if is_mean else 'interquartile range'})",
            (time, spread),
            -1,
            samples,
        ),
        "time_warm": Quantity(
            f"{average} warm time in {unit}",
            (Reading(averaging.warm_time_s, shown),),
            -1,
            attrgetter("cost.warm_samples"),
        ),
        "throughput": Quantity(
            f"Scenarios solved a second{', by the mean time' * is_mean}",
            (Reading(throughput, significant),),
            1,
            samples,
        ),
        "speedup": Quantity(
            f"Speed-up{' in mean time' * is_mean} (95 % interval)", (time,), 1, samples
        ),
    }


OF_THE_ANSWER = {
    **{name: quantity for name, quantity in _timed(USUAL).items() if name != "speedup"},
    "time_steps": _one("Time in Newton steps", lambda r: r.cost.time_steps, significant, -1),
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
        in_two_digits,
        -1,
    ),
    "iterations": _ITERATIONS,
    "work": _count("Work in Newton steps", "work", significant),
    "factorizations": _count("Factorisations", "factorizations"),
    "solves": _count("Linear solves", "solves"),
    "mismatch_evaluations": _count("Mismatch evaluations", "mismatch_evaluations"),
    "jacobian_evaluations": _count("Jacobian evaluations", "jacobian_evaluations"),
    "jacobian_products": _count("Products with the Jacobian", "jacobian_products"),
    "inner_iterations": _count("Inner iterations", "inner_iterations"),
    "sweeps": _count("Sweeps over the branches", "sweeps"),
    "vector_operations": _count("Vector operations", "vector_operations"),
    "fallbacks": _count("Factorisations redone with pivoting", "fallbacks"),
    "rounds": _count("Rounds of Q limits", "rounds"),
    "restarts": _one("Restarts", lambda r: r.findings.restarts, _as_count),
    "repeats": _one("Timed solves", lambda r: r.cost.repeats, _as_count),
    "scenarios_solved": _one("Scenarios solved", lambda r: r.verdict.scenarios_solved, best=1),
    "mismatch": _one("Final mismatch in p.u.", lambda r: r.verdict.mismatch, in_two_digits, -1),
    "own_test": _one("Final value of its own test", lambda r: r.findings.own_test, in_two_digits),
    "angle_error_deg": _one(
        "Largest angle error in degrees", lambda r: r.verdict.angle_error_deg, _error
    ),
    "flow_error_mw": _one("Largest flow error in MW", lambda r: r.verdict.flow_error_mw, _error),
    "wrong_side": _one("Buses at a Q limit on the wrong side", lambda r: r.verdict.wrong_side),
    "outages": _one("Outages solved", lambda r: r.findings.outages),
    "overloading": _one("Outages with a new overload", lambda r: r.findings.overloading),
    "missed": _one("Such outages missed", lambda r: r.findings.missed),
    "false_alarms": _one("False alarms", lambda r: r.findings.false_alarms),
    "voltage_error": _one("Largest voltage error in p.u.", _voltage_error, _error),
}
# What each figure of a scenario is called after "Mean", and how it is printed.
_OF_A_SCENARIO: dict[str, tuple[str, Callable[[float], str]]] = {
    "iterations": ("iterations", "{:.2f}".format),
    "mismatch": ("mismatch in p.u.", in_two_digits),
    "distance": ("distance in p.u.", in_two_digits),
    "voltage_error": ("voltage error in p.u.", in_two_digits),
    "angle_error_deg": ("angle error in degrees", _error),
    "flow_error_mw": ("flow error in MW", _error),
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
        "Condition number of J at the start", lambda r: r.facts.condition_start, in_two_digits
    ),
    "condition": _one(
        "Condition number of J at the solution", lambda r: r.facts.condition, in_two_digits
    ),
}
SUCCESS = Quantity("Share of draws that reach the right solution (95 % Wilson interval)", (), 1)

QUANTITIES = OF_THE_ANSWER | OF_THE_PROBLEM | _timed(USUAL) | {"success": SUCCESS}
"""With times as medians in ms."""


def quantity_of(name: str, averaging: Averaging) -> Quantity:
    return _timed(averaging).get(name) or QUANTITIES[name]
