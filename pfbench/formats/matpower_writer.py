"""Writes a case as a MATPOWER version 2 `.m` file that reads back to the last bit."""

import re
from collections.abc import Iterator, Mapping
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.files.text import UNDECODED
from pfbench.formats.ppc import REQUIRED, TABLES
from pfbench.grid import model_fields
from pfbench.grid.case import Case

_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,62}")
_KEYWORDS = re.compile(
    "break|case|catch|classdef|continue|do|else|elseif|end|for|function|global|if|otherwise|parfor"
    "|persistent|return|spmd|switch|try|until|while"
)
_BUS_COLUMNS = {
    "bus": slice(1),
    "gen": slice(1),
    "branch": slice(2),
    "dcline": slice(2),
    "areas": slice(1, 2),
}
_ASYMMETRY = "impedances that differ by direction", "those seen from the from end hold"
# The fields that MATPOWER would ignore: what each holds, and what the plain case has instead.
_BEYOND_MATPOWER = {
    model_fields.LOADS: ("voltage-dependent loads", "they are fixed at the stored voltages"),
    model_fields.REMOTE: ("remote voltage control", "generators hold their own bus"),
    model_fields.SHARED_SLACK: ("a shared slack", "the slack bus alone balances the power"),
    **dict.fromkeys(("branch_r_asym", "branch_x_asym"), _ASYMMETRY),
}


def write_matpower(case: Case, path: Path, simplify: bool = False) -> list[str]:
    """Write a new file, and return a note for each thing that it could not hold as it was."""
    if path.suffix != ".m":
        raise InputError(f"{path}: the target's name must end in .m")
    if not _IDENTIFIER.fullmatch(path.stem) or _KEYWORDS.fullmatch(path.stem):
        raise InputError(
            f"{path}: MATLAB could not call a file of this name; use a letter and then up to 62 "
            "letters, digits and underscores, and no keyword"
        )
    ppc = case.to_ppc()
    notes = [*_make_plain(ppc, case, simplify), *_renumber_bus_zero(ppc)]
    if case.has_set(model_fields.ENFORCE):
        notes.append("MATPOWER enforces the Q limits only with its own option pf.enforce_q_lims")
    if case.branches.end_shunts is not None:
        notes.append("shunts at branch ends became bus shunts: no losses, and no part of an outage")
    fields = {key: ppc[key] for key in ("version", *REQUIRED)} | ppc
    comments = [f"{path.stem.upper()}  Converted by pfbench from {Path(case.source).name}."]
    comments += [f"  Note: {note}" for note in (*case.notes, *notes)]
    lines = [
        f"function mpc = {path.stem}",
        *("%" + "".join(c if c.isprintable() else " " for c in line) for line in comments),
        *_assignments("mpc", fields, notes),
    ]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("x", encoding="utf-8", errors="replace", newline="\n")
    except OSError as error:
        cause = "already exists; remove it or choose another name" if path.is_file() else None
        raise InputError(f"{path}: {cause or f'cannot be written: {error.strerror}'}") from None
    try:
        with file:
            file.writelines(f"{line}\n" for line in lines)
    except BaseException:
        path.unlink()  # half a file could pass for a whole case
        raise
    return notes


def _make_plain(ppc: dict[str, Any], case: Case, simplify: bool) -> list[str]:
    """Remove the terms that MATPOWER would not solve, if that is allowed, and return the notes."""
    found = dict(words for key, words in _BEYOND_MATPOWER.items() if np.any(ppc.pop(key, 0)))
    if found and not simplify:
        raise InputError(
            f"{case.source}: MATPOWER cannot model {', or '.join(found)}; to write the case "
            "without, give --simplify"
        )
    loads, vm = case.model_field(model_fields.LOADS), np.where(case.buses.vm > 0, case.buses.vm, 1)
    rows = case.buses.rows_of(loads[:, 0].astype(np.int64))
    v = vm[rows, None]
    ppc["bus"][rows, 2:4] *= 1 + loads[:, 1:3] * (v - 1) + loads[:, 3:] * (v * v - 1)
    return [f"left out: {what}; {instead}" for what, instead in found.items()]


def _renumber_bus_zero(ppc: dict[str, Any]) -> list[str]:
    """Give bus 0 a new number. PYPOWER allows it, but MATPOWER uses bus numbers as indices."""
    if ppc["bus"][:, 0].all():
        return []
    number = ppc["bus"][:, 0].max() + 1
    for key, columns in _BUS_COLUMNS.items():
        if isinstance(table := ppc.get(key), np.ndarray) and table.ndim == 2:
            table[:, columns][table[:, columns] == 0] = number
    return [f"bus 0 is now bus {number:.0f}, since MATPOWER numbers buses from 1"]


def _assignments(struct: str, fields: Mapping[str, Any], notes: list[str]) -> Iterator[str]:
    for key, value in fields.items():
        name = f"{struct}.{key}"
        try:
            if not _IDENTIFIER.fullmatch(str(key)):
                raise TypeError
            if isinstance(value, Mapping):
                yield from _assignments(name, value, notes)
                continue
            text = _literal(value)
        except TypeError:
            notes.append(f"{name} is left out: it is not plain numbers or text")
            continue
        if UNDECODED in text:
            notes.append(f"{name} has characters that were not UTF-8, now written as U+FFFD")
        if struct == "mpc" and key in TABLES:
            yield "\n%\t" + "\t".join(TABLES[key].columns())
        yield f"{name} = {text};"


def _literal(value: Any) -> str:
    if isinstance(value, list):
        rows = [row if isinstance(row, list) else [row] for row in value]
        if len(set(map(len, rows))) > 1:
            raise TypeError
        return "{\n" + "".join("\t" + "\t".join(map(_element, row)) + ";\n" for row in rows) + "}"
    if isinstance(value, np.ndarray) and value.size > 1:
        return "[\n" + "".join(f"\t{row};\n" for row in _rows(value)) + "]"
    return _element(value)


def _element(value: Any) -> str:
    if isinstance(value, str) and not re.search(r"[\0\n\r]", value):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, Real):
        return _number(float(value))
    if not isinstance(value, np.ndarray):
        raise TypeError
    rows = _rows(value)
    return rows[0] if value.size == 1 else f"[{'; '.join(rows)}]"


def _rows(array: Any) -> list[str]:
    if array.dtype.kind not in "biuf" or array.ndim > 2:
        raise TypeError
    matrix = np.atleast_2d(array).astype(float)
    return ["\t".join(map(_number, row)) for row in matrix.tolist()] if matrix.size else []


def _number(value: float) -> str:
    return repr(value).removesuffix(".0").replace("inf", "Inf").replace("nan", "NaN")
