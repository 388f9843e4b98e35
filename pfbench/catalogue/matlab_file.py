"""A method from a user's `.m` file: a function with the signature of MATPOWER's newtonpf."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from pfbench.driver.external import Answer, Job
from pfbench.driver.method import Method
from pfbench.errors import InputError
from pfbench.formats.matlab.scanner import without_block_comments
from pfbench.formats.text import read_text
from pfbench.peers import octave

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


def _code(text: str) -> str:
    return re.sub(r"(?m)^\s*[%#].*", "", without_block_comments(text))


def _check(path: Path, text: str) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII):
        raise InputError(
            f"{path}: MATLAB can call a file only if its name is letters, digits and _"
        )
    header = re.match(
        r"\s*function\b[^=(]*=[^(\n]*\(([^)]*)\)", re.sub(r"\.\.\..*\n", " ", _code(text))
    )
    if not header or not (header[1].count(",") >= 5 or "varargin" in header[1]):
        raise InputError(f"{path}: a solver must begin with `{_SIGNATURE.format(path.stem)}`")


@cache
def _loaded(file: MatlabFile) -> dict[str, Method]:
    name = file.path.stem

    def solver(job: Job, *, interpreter: str = "octave") -> Answer:
        sources = (name, file.text), *file.siblings
        return octave.call(name, job.problem, interpreter, file.path.parent, sources)

    return {name.lower(): Method(name.lower(), name, solver, kind="peer", elsewhere=True)}
