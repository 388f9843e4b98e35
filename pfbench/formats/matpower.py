"""Reads a MATPOWER `.m` case file, of version 1 or 2."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from pfbench.errors import InputError
from pfbench.files.text import first_text, read_text
from pfbench.formats.locate import find_case
from pfbench.formats.matlab import scanner, syntax
from pfbench.formats.matlab.interpreter import Interpreter
from pfbench.formats.matlab.parser import parse
from pfbench.formats.matlab.unknowns import drop_unknowns
from pfbench.formats.ppc import READ, case_from_ppc
from pfbench.formats.textbook import is_textbook, needed_variables, textbook_case
from pfbench.formats.variables import case_fields
from pfbench.grid.case import Case

MOST_NESTED = 20


class _Parents:
    """The cases that one file starts from, directly or not. Each is read once."""

    def __init__(self, base_mva: float | None, read_other: Callable[[Path], Case]) -> None:
        self._base_mva, self._read_other, self._open = base_mva, read_other, list[Path]()
        self.read: dict[Path, Case] = {}
        self._fields: dict[Case, dict[str, Any]] = {}

    def case(self, path: Path) -> Case:
        if (real := path.resolve()) in self._open:
            names = [file.name for file in (*self._open[self._open.index(real) :], real)]
            raise InputError(f"a case cannot start from itself: {' loads '.join(names)}")
        if len(self._open) == MOST_NESTED:
            raise InputError(f"cases start from one another more than {MOST_NESTED} deep")
        if real not in self.read:
            self._open.append(real)
            own = path.suffix.lower() == ".m"
            self.read[real] = _read(path, self._base_mva, self) if own else self._read_other(path)
            self._open.pop()
        return self.read[real]

    def fields(self, folder: Path, name: str) -> dict[str, Any]:
        """Return another case's fields. As in MATLAB, a file in `folder` hides a standard case."""
        beside = [folder / f"{name}{suffix}" for suffix in (".mat", ".m")]
        path = next((file for file in beside if os.path.isfile(file)), None)  # noqa: PTH113
        case = self.case(
            path
            or find_case(
                name.removesuffix(".m") if _is_on_matlab_path(folder, name) else name, folder
            )
        )
        if case not in self._fields:  # one copy serves every spelling of the file's path
            self._fields[case] = case.to_ppc() | {
                "baseMVA": np.array([[case.base_mva]]),
                "gen": case.generators.to_matrix(),
                "branch": case.branches.to_matrix(),
            }
        return self._fields[case]


def _is_on_matlab_path(folder: Path, name: str) -> bool:
    """Return whether `name.m` stands for a case on MATLAB's path, rather than a file here."""
    return Path(name).name == name and not os.path.isfile(folder / name)  # noqa: PTH113


def read_matpower(path: Path, base_mva: float | None, read_other: Callable[[Path], Case]) -> Case:
    """Read a `.m` case. `read_other` reads any file of another format that this one loads."""
    parents = _Parents(base_mva, read_other)
    case = parents.case(path)
    notes = (note for parent in parents.read.values() for note in parent.notes)
    left_out = (
        what if each is case else f"{Path(each.source).name}, {what}"
        for each in parents.read.values()
        for what in each.left_out
    )
    return replace(case, notes=tuple(dict.fromkeys(notes)), left_out=tuple(left_out))


def _read(path: Path, base_mva: float | None, parents: _Parents) -> Case:
    text = scanner.without_block_comments(read_text(path))

    def line_at(offset: int) -> int:
        return text.count("\n", 0, offset) + 1

    interpreter = Interpreter(cache(partial(parents.fields, path.parent)))
    try:
        program = parse(text)
        interpreter.run(program.body)
        textbook = is_textbook(interpreter.variables)
        if textbook:
            interpreter.variables = needed_variables(interpreter.variables)
        dropped = drop_unknowns(interpreter.variables, [name.lower() for name in READ])
    except syntax.MatlabError as error:
        raise InputError(f"{path}, line {line_at(error.at)}: {error}") from None

    def line_of(variable: tuple[str, ...], height: int, row: int) -> int | None:
        match interpreter.origins.get(variable):
            case syntax.Constant(at):
                return line_at(scanner.row_offset(text, at, row))
            case syntax.Rows(_, rows) if len(rows) == height:
                return line_at(rows[row][0].at)
        return None

    def line_that_sets(variable: tuple[str, ...]) -> int | None:
        """Return the line that last set this variable, a part of it or a struct that holds it."""
        offsets = [
            expression.at
            for target, expression in interpreter.origins.items()
            if target[: len(variable)] == variable[: len(target)]
        ]
        return line_at(max(offsets)) if variable and offsets else None

    found = interpreter.variables
    notes = [f"{name} is left out (line {line_at(e.at)}: {e})" for name, e in dropped.items()]
    if textbook:
        case = textbook_case(
            found, path, text, base_mva, lambda name, k: line_of((name,), len(found[name]), k)
        )
    else:
        fields, origins = case_fields(found, str(path), program.outputs)
        case = case_from_ppc(
            fields,
            path.stem,
            str(path),
            lambda table, row: line_of(origins.get(table, ()), len(fields[table]), row),
            lambda field: line_that_sets(origins.get(field, ())),
        )
    if program.unread is not None:
        notes.append(f"nothing is read from line {line_at(program.unread)} on")
    return replace(case, notes=(*case.notes, *notes))


def first_comment(path: Path) -> str:
    """Return MATLAB's one-line description of a file, without the name that it starts with."""
    lines = first_text(path, 4096).split("\n")[:10] if path.suffix.lower() == ".m" else []
    text = next((line.strip("% \t") for line in lines if line.startswith("%")), "")
    name, _, rest = text.partition(" ")
    return rest.strip() if name.lower().startswith("case") else text
