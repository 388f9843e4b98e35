"""A record laid out flat: as a row of `runs.csv`, and as a line of the store.

A line holds every column, the lists, and under `description` whatever the columns do not say of
the cell.
"""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from operator import attrgetter
from typing import Any, get_args, get_type_hints

from pydantic import TypeAdapter

from pfbench.runs.record import Curves, Record
from pfbench.spec.conditions import Condition
from pfbench.spec.description import CellDescription
from pfbench.spec.outputs import Quantity

# Other programs read columns by position, so new ones only ever follow these.
_FIRST_COLUMNS = [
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
SERIES = ["samples", "warm_samples", "history", "vm", "trace", "vm_buses"]
"""What has a value for each repeat, iteration or bus, and so is too long for a field of a CSV."""
NAMING_COLUMNS = (
    *("case_label", "method_label", "tolerance", "r_scale", "x_scale", "of_max", "to_max"),
    *("loading_rule", "start", "sigma", "seed", "draw", "noise", "q_rule", "scenarios", "loading"),
)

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
CONDITIONS = {
    name: kind
    for member, _ in _DESCRIBED.values()
    for name, hint in get_type_hints(member).items()
    for kind in (hint, *get_args(hint))
    if isinstance(kind, type) and issubclass(kind, Condition)
}
_STATISTICS = [name for name in get_args(Quantity) if name.endswith(("_mean", "_median", "_p95"))]
COLUMNS = [
    *_FIRST_COLUMNS,
    *("jacobian_products", "inner_iterations", "change", "magnitude_error", "time_to_fail_s"),
    *("order", "stability", "stability_imaginary", "served_is_limit", "false_alarms"),
    *("scenarios_wrong", "voltage_error", *_STATISTICS),
    *("phases", "conditions", "start_digest", "options", "file"),
    *("code_digest", "files_read", "files_rewritten", "timeout", "measure", "source_run"),
    *("source_runs", "other_machine", "scaled_by", "measured_time_s", "newton_time_s", "conflict"),
    *("work", "sweeps", "vector_operations", "why_unknown", "solution_found"),
    *("first_link_iterations", "budget", "time_steps", "black_box"),
]
"""The columns of `runs.csv`."""
FRAME_COLUMNS = [
    *(*_FIRST_COLUMNS, "samples", "warm_samples", "history", "vm", "trace", "phases"),
    *("jacobian_products", "inner_iterations", "change", "magnitude_error", "statistics"),
]
FRAME_COLUMNS += [name for name in (*COLUMNS, *SERIES) if name not in FRAME_COLUMNS]


def as_row(record: Record) -> Line:
    """Return every field of a record by the name of its column, for `runs.csv` and data frames."""
    beyond = beyond_columns(record.description)
    conditions = {name: value for name in CONDITIONS if (value := beyond.pop(name))}
    statistics = dict.fromkeys(_STATISTICS) | record.verdict.statistics
    return beyond | statistics | _flat(record) | {"conditions": conditions}


def _flat(record: Record) -> Line:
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
            if name in CONDITIONS:
                found[name] = value and value.as_json
            elif name not in columns:
                found[name] = value
    return found


def as_line(record: Record) -> Line:
    return _flat(record) | {"description": beyond_columns(record.description)}


def from_line(line: Line) -> Record:
    """It raises KeyError, TypeError or ValueError if the line is not that of a record."""
    results = {member: adapter.validate_python(line) for member, adapter in _adapters().items()}
    curves = Curves(**{name: line[name] for name in _RESULTS["curves"][1] if name in line})
    return Record(
        cell=line["cell"], part=line["part"], description=described(line), curves=curves, **results
    )


@cache
def _adapters() -> dict[str, TypeAdapter[Any]]:
    """They check the type of each count and time. The curves are too long for that."""
    return {name: TypeAdapter(kind) for name, (kind, _) in _RESULTS.items() if name != "curves"}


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
            for name, kind in CONDITIONS.items()
        }
        _cached[key] = written | conditions | {"measure": tuple(written["measure"])}
    return _cached[key]
