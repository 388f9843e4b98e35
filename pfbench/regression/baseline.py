"""The committed baseline: what a suite's cells come to on any machine."""

import json
from collections import defaultdict, deque
from collections.abc import Iterable
from pathlib import Path

from pfbench.driver.outcome import Status
from pfbench.errors import InputError
from pfbench.files.atomic import replace_text
from pfbench.files.text import read_text
from pfbench.regression.compare import COUNTS, KRYLOV_COUNTS, outcome_word
from pfbench.regression.quality import quality_of
from pfbench.runs.migration import conditions_in_columns
from pfbench.runs.record import SOLVED, Record, distinct
from pfbench.runs.stored_form import Line, beyond_columns, described, from_line

FORMAT_VERSION = 1
NAMING_COLUMNS = (
    *("case_label", "method_label", "tolerance", "r_scale", "x_scale", "of_max", "to_max"),
    *("loading_rule", "start", "sigma", "seed", "draw", "noise", "q_rule", "scenarios", "loading"),
)
"""The columns by which format 1 names a cell. What they do not say stands under `description`."""
# Left out of a line when they hold these values, which keeps a diff readable.
_USUAL: Line = {
    **dict.fromkeys(("of_max", "to_max", "sigma", "seed", "draw", "loading", *COUNTS)),
    **{"r_scale": 1.0, "x_scale": 1.0, "loading_rule": "loads", "q_rule": "", "noise": ""},
    **{"scenarios": "", "start_digest": "", "description": {}, "quality": {}},
}
# A baseline is only compared with its own spec, whose options and limits are under test.
_NOT_KEPT = {"options": {}, "max_iterations": 0, "timeout": 0.0, "repeats": 1, "measure": []}


def write_baseline(path: Path, records: Iterable[Record]) -> None:
    body = ",\n".join(json.dumps(_line(record)) for record in distinct(records))
    try:
        replace_text(path, f'{{"format": {FORMAT_VERSION}, "cells": [\n{body}\n]}}\n')
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _line(record: Record) -> Line:
    columns, whole = record.description.columns, beyond_columns(record.description)
    line = {name: columns[name] for name in NAMING_COLUMNS} | {"status": outcome_word(record)}
    if record.status in SOLVED:
        line |= {name: getattr(record.work, name) for name in COUNTS}
        line |= {name: line[name] or None for name in KRYLOV_COUNTS}  # most methods have none
    line["quality"] = {name: _rounded(value) for name, value in quality_of(record).items()}
    line |= {name: columns[name] for name in ("method", "method_settings", "case_digest")}
    told = conditions_in_columns(columns)
    known = {name: value for name, value in told.items() if value is not None}
    read_back = beyond_columns(described(columns | {"description": whole | known}))
    line["start_digest"] = record.problem.start_digest
    line["description"] = {
        name: whole[name] for name in told if whole[name] != (told[name] and read_back[name])
    }
    return {name: value for name, value in line.items() if value != _USUAL.get(name, ...)}


def _rounded(value: float) -> float:
    """Keep the digits that machines agree on, so that a new baseline makes a short diff."""
    return value if isinstance(value, int) else float(f"{value:.4g}")


def read_baseline(path: Path, current: Iterable[Record] = ()) -> list[Record]:
    """`current` is a run of the baseline's spec.

    Before release 0.2, a line did not give a plane's ranges or a hard start's growth. Such lines
    take them from the cells of `current` that have the same columns, in order.
    """
    if not path.exists():
        raise InputError(f"{path}: there is no baseline yet; write it with --update")
    text, starts = read_text(path), defaultdict[str, deque[Line]](deque)
    for record in distinct(current):
        starts[_name(record.description.columns)].append(record.problem.start.as_json)
    try:
        baseline = json.loads(text)
        if baseline["format"] > FORMAT_VERSION:
            raise InputError(f"{path}: format {baseline['format']} needs a newer pfbench")
        lines = [_USUAL | line for line in baseline["cells"]]
        return [_record(k, line, starts[_name(line)]) for k, line in enumerate(lines)]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = repr(error).partition("\n")[0]
        raise InputError(f"{path}: not a pfbench baseline: {cause}") from None


def _name(columns: Line) -> str:
    return repr([columns[name] for name in NAMING_COLUMNS])


def _record(number: int, line: Line, starts: deque[Line]) -> Record:
    conditions = conditions_in_columns(line) | line["description"]
    if conditions["start"] is None:
        conditions["start"] = starts.popleft() if starts else _usual_start(line)
    status = Status.MAX_ITERATIONS if line["status"] == "failed" else line["status"]
    place = {"cell": number, "part": "", "case": line["case_label"]}
    quality = line["quality"] | {"statistics": line["quality"]}
    if "mismatch" in quality:
        quality["own_test"] = 0.0  # it is kept only for a method that stops by another test
    return from_line(
        line | quality | place | {"status": status, "description": conditions | _NOT_KEPT}
    )


def _usual_start(line: Line) -> Line:
    """The plane or hard start that has this line's columns, and the defaults for the rest."""
    if line["start"] == "hard":
        return {"hard": {"sigma": line["sigma"], "seed": line["seed"]}}
    return {"plane": {} if line["start"] == "plane" else {"bus": int(line["start"].split()[1])}}
