"""A record laid out flat: as a row of `runs.csv`, and as a line of the store.

A line holds every column, the lists, and under `description` whatever the columns do not say of
the cell. Lines of releases before 0.2 have no such key; `migration.py` supplies it.
"""

from collections.abc import Mapping
from dataclasses import fields
from operator import attrgetter
from typing import Any, get_args, get_type_hints

from pfbench.driver.outcome import Status
from pfbench.runs.record import Record
from pfbench.spec.conditions import Condition
from pfbench.spec.description import CellDescription

# Other programs read these by name and by position, so the list never changes.
COLUMNS = [
    *("case", "method", "tolerance", "r_scale", "x_scale", "loading", "start", "q_limits"),
    *("status", "iterations", "factorizations", "mismatch", "time_s", "solves"),
    *("mismatch_evaluations", "jacobian_evaluations", "fallbacks", "rounds", "repeats"),
    *("time_mean_s", "time_min_s", "time_iqr_s", "time_warm_s", "peak_mb", "distance", "vm_min"),
    *("reference_vm_min", "loss_mw", "condition_start", "condition", "angle_error_deg"),
    *("flow_error_mw", "own_test", "restarts", "served", "outages", "overloading", "missed"),
    *("wrong_side", "scenarios_solved", "detail", "cell", "part", "case_label", "case_digest"),
    *("buses", "branches", "generators", "load_mw", "load_mvar", "unknowns", "method_label"),
    *("method_settings", "of_max", "to_max", "loading_rule", "scenarios", "sigma", "seed", "draw"),
    *("noise", "start_vm", "start_va_deg", "hard_sigma", "q_rule", "max_iterations", "self_timed"),
    *("shared_as", "parallel", "processor", "libraries", "key", "judged_by"),
]
LISTS = ["samples", "warm_samples", "history", "vm", "trace", "phases"]
LATER_COUNTS = ["jacobian_products", "inner_iterations"]
"""The counts that the store, tables and data frames have, but the fixed `COLUMNS` lack."""
LATER_FIGURES = ["magnitude_error", "statistics", "time_to_fail_s"]
"""The same for other measurements."""
LATER_CONDITIONS = ["change"]
"""The same for the words of a cell's description."""

Line = dict[str, Any]
_MOST_CACHED = 2000
_cached: dict[str, Line] = {}


def _members(whole: type, *but: str) -> dict[str, tuple[type, list[str]]]:
    """For each field of a dataclass: its own class, and the names of that class's fields."""
    kinds = {name: kind for name, kind in get_type_hints(whole).items() if name not in but}
    return {name: (kind, [f.name for f in fields(kind)]) for name, kind in kinds.items()}


_RESULTS = _members(Record, "cell", "part", "description")
_RESULT_NAMES = [name for _, names in _RESULTS.values() for name in names]
_result_values = attrgetter(
    *(f"{member}.{name}" for member, (_, names) in _RESULTS.items() for name in names)
)
_DESCRIBED = _members(CellDescription)
_CONDITIONS = {
    name: kind
    for member, _ in _DESCRIBED.values()
    for name, hint in get_type_hints(member).items()
    for kind in (hint, *get_args(hint))
    if isinstance(kind, type) and issubclass(kind, Condition)
}


def flat(record: Record) -> Line:
    """Every column and list of a record, by name."""
    values = {"cell": record.cell, "part": record.part} | record.description.columns
    values.update(zip(_RESULT_NAMES, _result_values(record), strict=True))
    values["status"] = str(record.status)
    return values


def beyond_columns(description: CellDescription) -> Line:
    """The fields of a description that its columns do not hold as they are."""
    found, columns = {}, description.columns
    for member, (_, names) in _DESCRIBED.items():
        for name in names:
            value = getattr(getattr(description, member), name)
            if name in _CONDITIONS:
                found[name] = value and value.as_json
            elif name not in columns:
                found[name] = value
    return found


def as_line(record: Record) -> Line:
    return flat(record) | {"description": beyond_columns(record.description)}


def from_line(line: Line) -> Record:
    """It raises KeyError, TypeError or ValueError if the line is not that of a record."""
    line = line | {"status": Status(line["status"])}
    results = {
        member: kind(**{name: line[name] for name in names if name in line})
        for member, (kind, names) in _RESULTS.items()
    }
    return Record(cell=line["cell"], part=line["part"], description=described(line), **results)


def described(line: Mapping[str, Any]) -> CellDescription:
    values = {**line, **_typed(line["description"])}
    members = {
        member: kind(**{name: values[name] for name in names if name in values})
        for member, (kind, names) in _DESCRIBED.items()
    }
    return CellDescription(**members)


def _typed(written: Line) -> Line:
    """A line's `description` with the spec's own classes. Draws share theirs, so it is cached."""
    if (key := repr(written)) not in _cached:
        if len(_cached) == _MOST_CACHED:
            _cached.clear()
        conditions = {
            name: None if written.get(name) is None else kind.model_validate(written[name])
            for name, kind in _CONDITIONS.items()
        }
        _cached[key] = written | conditions | {"measure": tuple(written["measure"])}
    return _cached[key]
