"""The figures that say how good a result is beyond its status, and how two results differ there."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

from pfbench.driver.outcome import Status
from pfbench.runs.record import SOLVED, Record


class _Figure(NamedTuple):
    words: str
    sign: int
    """+1 if more is worse, −1 if less is, and 0 if any change shows a fault."""
    share: float = 0.0
    least: float = 0.0
    """A change counts if it is over that `share` of the smaller value, and over this amount."""


# The allowances cover another processor's rounding, also in single precision.
_PER_UNIT, _DEGREES, _MW = (0.05, 1e-5), (0.05, 1e-3), (0.05, 1e-2)
_DIRECT_ITERATIONS, _SETTLING_ITERATIONS = 20, 5
UNKNOWN_FAILURE = "it failed"
"""The detail of a record from a baseline, which does not say how a solve failed."""
_FIGURES = {
    "scenarios_solved": _Figure("scenarios solved", -1),
    "scenarios_wrong": _Figure("wrong answers", 1),
    "iterations_mean": _Figure("mean iterations of the solved scenarios", 1, 0.05),
    "distance": _Figure("distance", 1, *_PER_UNIT),
    "distance_mean": _Figure("mean distance", 1, *_PER_UNIT),
    "magnitude_error": _Figure("voltage error", 1, *_PER_UNIT),
    "voltage_error_mean": _Figure("mean voltage error", 1, *_PER_UNIT),
    "angle_error_deg": _Figure("angle error", 1, *_DEGREES),
    "angle_error_deg_mean": _Figure("mean angle error", 1, *_DEGREES),
    "flow_error_mw": _Figure("flow error", 1, *_MW),
    "flow_error_mw_mean": _Figure("mean flow error", 1, *_MW),
    "mismatch": _Figure("mismatch", 1, 9.0, 1e-8),
    "wrong_side": _Figure("buses on the wrong side of a set-point", 1),
    "served": _Figure("share of the load served", -1, 0.005),
    "outages": _Figure("outages checked", 0),
    "overloading": _Figure("overloading outages", 0),
    "missed": _Figure("overloads missed", 1),
    "false_alarms": _Figure("false alarms", 1),
    "voltage_error": _Figure("voltage error", 1, *_PER_UNIT),
}


class Change(NamedTuple):
    words: str
    is_worse: bool


def quality_of(record: Record) -> dict[str, float]:
    """Return the figures that say something of this result, by their names in a store."""
    verdict = record.verdict
    values = vars(verdict) | verdict.statistics | asdict(record.findings)
    # Where the tolerance was met, any error within it is as good as another.
    if record.status is not Status.APPROXIMATE:
        values["distance"] = values["distance_mean"] = None
    if record.status is not Status.CONVERGED or record.findings.own_test is None:
        values["mismatch"] = None
    if record.status is not Status.CONVERGED:
        values["wrong_side"] = None
    if record.status in SOLVED:  # then no answer is wrong, and the counts are compared exactly
        values["scenarios_wrong"] = values["iterations_mean"] = None
    elif record.attempted and not record.problem.scenarios and verdict.scenarios_wrong is None:
        values["scenarios_wrong"] = _wrong_answers(record)
    return {name: values[name] for name in _FIGURES if values.get(name) is not None}


def _wrong_answers(record: Record) -> int | None:
    """If a solve wanders before it ends at a wrong solution, rounding decides that it does."""
    if record.met_tolerance:
        late = [value or 0.0 for value in record.curves.history[_SETTLING_ITERATIONS:]]
        falls_steadily = bool(late) and late == sorted(late, reverse=True)
        return 1 if falls_steadily or (record.work.iterations or 0) <= _DIRECT_ITERATIONS else None
    return None if record.verdict.detail == UNKNOWN_FAILURE else 0


def changes(before: dict[str, float], after: dict[str, float]) -> Iterator[Change]:
    """Yield each figure's change. A result that lacks a measure of success has had none."""
    for name, old in before.items():
        figure = _FIGURES[name]
        if (new := after.get(name, 0 if figure.sign < 0 else None)) is None:
            continue
        if name == "iterations_mean" and before["scenarios_solved"] != after.get(
            "scenarios_solved"
        ):
            continue
        if abs(new - old) > max(figure.share * min(old, new), figure.least):
            shown = (f"{n:.3g}" if isinstance(n, float) else str(n) for n in (old, new))
            yield Change(f"{figure.words} {' → '.join(shown)}", figure.sign * (new - old) >= 0)
