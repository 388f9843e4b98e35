"""The committed baseline: what a suite's cells come to on any machine."""

import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from pfbench.driver.outcome import Status
from pfbench.errors import InputError
from pfbench.files.atomic import replace_text
from pfbench.files.text import read_text
from pfbench.regression.compare import COUNTS, KRYLOV_COUNTS, outcome_word
from pfbench.regression.quality import UNKNOWN_FAILURE, quality_of
from pfbench.runs.migration import migrated_baseline
from pfbench.runs.record import SOLVED, Record, distinct
from pfbench.runs.stored_form import CONDITIONS, Line, beyond_columns, from_line

FORMAT_VERSION = 2
# A line leaves out what holds these values, which keeps a diff readable.
_USUAL: Line = {
    **dict.fromkeys(("change", "scenarios", "draw", "file", "work", *COUNTS)),
    **{
        "rx": {},
        "loading": {"level": 1.0},
        "loading_rule": "loads",
        "q_limits": {"enforce": False},
    },
    **{"start_digest": "", "quality": {}, "options": {}, "time_factor": 1},
}
# A baseline is only compared with its own spec, whose code and limits are under test.
_NOT_KEPT = {
    "max_iterations": 0,
    "timeout": 0.0,
    "repeats": 1,
    "measure": [],
    "method_settings": "",
}


def write_baseline(
    path: Path, records: Iterable[Record], time_factors: Mapping[int, float] | None = None
) -> None:
    """`time_factors` has, by a cell's number, the product of the slowdowns accepted for it."""
    factors = time_factors or {}
    lines = (_line(record, factors.get(record.cell, 1)) for record in distinct(records))
    body = ",\n".join(map(json.dumps, lines))
    try:
        replace_text(path, f'{{"format": {FORMAT_VERSION}, "cells": [\n{body}\n]}}\n')
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _line(record: Record, time_factor: float) -> Line:
    known = record.description.columns | beyond_columns(record.description)
    names = "case_label", "method_label", "tolerance", *CONDITIONS, "loading_rule", "draw"
    line = {name: known[name] for name in names} | {"status": outcome_word(record)}
    if record.status in SOLVED:
        line |= {name: getattr(record.work, name) for name in COUNTS}
        line |= {name: line[name] or None for name in KRYLOV_COUNTS}  # most methods have none
        line["work"] = record.work.work and round(record.work.work, 3)
    # Only the digits that machines agree on are kept, so that a new baseline makes a short diff.
    quality = quality_of(record).items()
    line["quality"] = {k: n if isinstance(n, int) else float(f"{n:.4g}") for k, n in quality}
    line["time_factor"] = time_factor
    line |= {
        name: known[name] for name in ("method", "file", "options", "case_digest", "start_digest")
    }
    return {name: value for name, value in line.items() if value != _USUAL.get(name, ...)}


class Expected(NamedTuple):
    """One line of a baseline."""

    record: Record
    time_factor: float


def read_baseline(path: Path, current: Iterable[Record] = ()) -> list[Record]:
    return [line.record for line in read_lines(path, current)]


def read_lines(path: Path, current: Iterable[Record] = ()) -> list[Expected]:
    """`current` is a run of the baseline's spec, which supplies what an earlier format lacks."""
    if not path.exists():
        raise InputError(f"{path}: there is no baseline yet; write it with --update")
    text, cells = read_text(path), (record.description for record in distinct(current))
    try:
        baseline = json.loads(text)
        if baseline["format"] > FORMAT_VERSION:
            raise InputError(f"{path}: format {baseline['format']} needs a newer pfbench")
        lines = migrated_baseline(baseline, cells)
        return [
            Expected(_record(number, _USUAL | line), _time_factor(line))
            for number, line in enumerate(lines)
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        cause = repr(error).partition("\n")[0]
        raise InputError(f"{path}: not a pfbench baseline: {cause}") from None


def _time_factor(line: Line) -> float:
    factor = line.get("time_factor", 1)
    if not (isinstance(factor, int | float) and 0 < factor < math.inf):
        raise ValueError(f"time_factor must be a positive number, not {factor!r}")
    return factor


def _record(number: int, line: Line) -> Record:
    status = Status.MAX_ITERATIONS if line["status"] == "failed" else line["status"]
    place = {
        "cell": number,
        "part": "",
        "case": line["case_label"],
        "status": status,
        "detail": UNKNOWN_FAILURE,
    }
    description = {name: line.pop(name) for name in (*CONDITIONS, "options")} | _NOT_KEPT
    means = {name: value for name, value in line["quality"].items() if name.endswith("_mean")}
    quality = line["quality"] | {"statistics": means}
    if "mismatch" in quality:
        quality["own_test"] = 0.0  # it is kept only for a method that stops by another test
    return from_line(line | quality | place | {"description": description})
