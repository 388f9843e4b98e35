"""A method from a user's `.m` file: a function with the signature of MATPOWER's newtonpf."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from pfbench.driver.external import Answer, Job
from pfbench.driver.method import Method
from pfbench.errors import InputError, unknown
from pfbench.files.text import read_text
from pfbench.formats.matlab.scanner import without_block_comments
from pfbench.peers import octave
from pfbench.peers.matlab_values import checked_option

_SIGNATURE = "function [V, converged, i] = {}(Ybus, Sbus, V0, ref, pv, pq, mpopt)"


@dataclass(frozen=True)
class MatlabFile:
    """A solver's `.m` file. Its text is kept so that it can run on a worker that lacks the file."""

    path: Path
    text: str
    siblings: octave.Sources
    """The `.m` functions in the same folder that the solver names, directly or through others."""

    @classmethod
    def read(cls, path: Path) -> "MatlabFile":
        found = {path.stem: read_text(path)}
        _check(path, found[path.stem])
        beside, unread = {file.stem: file for file in path.parent.glob("*.m")}, [path.stem]
        while unread:
            for name in sorted(
                set(re.findall(r"\w+", _code(found[unread.pop()]))) & beside.keys() - found.keys()
            ):
                found[name] = read_text(beside[name])
                unread.append(name)
        return cls(path.absolute(), found.pop(path.stem), tuple(found.items()))

    @property
    def methods(self) -> dict[str, Method]:
        return _loaded(self)

    def option(self, name: str, value: Any, settings: list[str]) -> Any:
        """Check an option for the eighth argument. `settings` are the spec's own keys."""
        arguments = _arguments(self.text)
        if len(arguments) < 8 and "varargin" not in arguments:
            raise InputError(
                f"{unknown(f'{self.path.stem.lower()} option', name, settings)}\n"
                f"To take options of its own, {self.path.name} needs an eighth argument, which "
                "gets them as a struct."
            )
        return checked_option(name, value)


def _code(text: str) -> str:
    return re.sub(r"(?m)^\s*[%#].*", "", without_block_comments(text))


def _arguments(text: str) -> list[str]:
    """Return the arguments of the function that begins the text, if that has an output."""
    header = re.match(
        r"\s*function\b[^=(]*=[^(\n]*\(([^)]*)\)", re.sub(r"\.\.\..*\n", " ", _code(text))
    )
    return [argument.strip() for argument in header[1].split(",")] if header else []


def _check(path: Path, text: str) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII):
        raise InputError(
            f"{path}: MATLAB can call a file only if its name is letters, digits and _"
        )
    arguments = _arguments(text)
    if len(arguments) < 6 and "varargin" not in arguments:
        raise InputError(f"{path}: a solver must begin with `{_SIGNATURE.format(path.stem)}`")


@cache
def _loaded(file: MatlabFile) -> dict[str, Method]:
    name = file.path.stem

    def solver(job: Job, /, *, interpreter: str = "octave", **options: Any) -> Answer:
        sources = (name, file.text), *file.siblings
        return octave.call(name, job.problem, interpreter, file.path.parent, sources, options)

    return {name.lower(): Method(name.lower(), name, solver, kind="peer", elsewhere=True)}
