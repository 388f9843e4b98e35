"""A method from a user's `.m` file: a function such as MATPOWER's newtonpf, fdpf or runpf."""

import re
from dataclasses import dataclass
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import Any

from pfbench.driver.external import Answer, Job
from pfbench.driver.method import Method
from pfbench.driver.outcome import CannotRunError
from pfbench.errors import InputError, unknown
from pfbench.files.text import read_text
from pfbench.formats.matlab.scanner import without_block_comments
from pfbench.peers import octave
from pfbench.peers.matlab_values import NEWTONPF, Call, checked_mpopt, checked_option

_SIGNATURE = "function [V, converged, i] = {}(Ybus, Sbus, V0, ref, pv, pq, mpopt)"
_BY_NAME = {"mpc": "mpc", "casedata": "mpc", "bp": "Bp", "bpp": "Bpp"}
"""The arguments that are known by their names, in lower case. The others go by their order."""
_SBUS_FORMS = ("function", "vector")
_DECOUPLED = ("FDXB", "FDBX")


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

    def loaded_again(self) -> dict[str, Method]:
        """Return a method that begins without any persistent or global variable."""
        return _loaded.__wrapped__(self)

    @property
    def has_state(self) -> bool:
        texts = self.text, *(text for _, text in self.siblings)
        return any(re.search(r"\b(persistent|global)\b", _code(text)) for text in texts)

    def option(self, name: str, value: Any, settings: list[str]) -> Any:
        """Check a key that says how to call the function, or an option of the function's own.

        `settings` are the keys that every method has.
        """
        if name == "mpopt":
            return checked_mpopt(value)
        if name == "sbus" and value not in _SBUS_FORMS:
            raise InputError(unknown("value", value, _SBUS_FORMS))
        if name == "enforces_q_limits" and not isinstance(value, bool):
            raise InputError(f"should be true or false; found {value!r}")
        calling = "sbus", "mpopt", "enforces_q_limits"
        if name not in calling and "options" not in (wanted := _wanted(self.text)):
            place = (
                "an eighth argument" if wanted == NEWTONPF.arguments else "an argument after mpopt"
            )
            raise InputError(
                f"{unknown(f'{self.path.stem.lower()} option', name, [*settings, *calling])}\n"
                f"To take options of its own, {self.path.name} needs {place}, which gets them as "
                "a struct."
            )
        return checked_option(name, value)

    def check(self, options: dict[str, Any]) -> None:
        """Refuse options with which the function cannot be called."""
        algorithm = str(options.get("mpopt", {}).get("pf.alg")).upper()
        if "Bp" in _wanted(self.text) and algorithm not in _DECOUPLED:
            raise InputError(
                f"{self.path.name} takes Bp, so say which: add mpopt: {{pf.alg: FDXB}}, or FDBX"
            )


def _code(text: str) -> str:
    return re.sub(r"(?m)^\s*[%#].*", "", without_block_comments(text))


def _arguments(text: str) -> list[str]:
    """Return the arguments of the function that begins the text, if that has an output."""
    header = re.match(
        r"\s*function\b[^=(]*=[^(\n]*\(([^)]*)\)", re.sub(r"\.\.\..*\n", " ", _code(text))
    )
    return [argument.strip() for argument in header[1].split(",")] if header else []


@cache
def _wanted(text: str) -> tuple[str, ...]:
    """Return what each argument is to be given, up to the first that gets nothing.

    Those that are not known by name are newtonpf's, and then the function's own options. If there
    are too few for that, the function has only the case to go by, and they begin with mpopt.
    """
    arguments = _arguments(text)
    named = [_BY_NAME.get(argument.lower()) for argument in arguments]
    by_case = "mpc" in named and named.count(None) < 6
    usual = iter([*(["mpopt"] if by_case else NEWTONPF.arguments), "options"])
    wanted = [name or next(usual, "") for name in named]
    if "varargin" in arguments:
        wanted += usual
    return tuple(takewhile(bool, wanted))


def _call(text: str, options: dict[str, Any]) -> Call:
    own = {k: v for k, v in options.items() if k not in ("sbus", "mpopt", "enforces_q_limits")}
    wanted = _wanted(text)
    if wanted[-1] == "options" and not own:
        wanted = wanted[:-1]
    return Call(wanted, options.get("sbus") == "vector", options.get("mpopt", {}), own)


def _missing_option(message: str, file: MatlabFile, mpopt: str) -> str:
    """Return the field of mpopt that is read on the line of an error about a missing field."""
    if not (
        place := re.search(
            r"(?:undefined value|no member|field).*\((\w+)\.m, line (\d+)\)", message
        )
    ):
        return ""
    lines = dict(file.siblings).get(place[1], file.text).splitlines()
    line = "".join(lines[int(place[2]) - 1 : int(place[2])])
    return " or ".join(re.findall(rf"\b{re.escape(mpopt)}\.([\w.]*\w)", line))


def _advice(message: str, file: MatlabFile, call: Call) -> str:
    """Return what to write, if a failure looks like one of a function that expects other input."""
    arguments = dict(zip(call.arguments, _arguments(file.text), strict=False))
    if field := _missing_option(message, file, arguments.get("mpopt", "mpopt")):
        return f"; give it with mpopt: {{{field}: ...}}"
    if "Sbus" not in call.arguments:
        return ""
    code = "\n".join(_code(text) for text in (file.text, *(text for _, text in file.siblings)))
    uses = re.findall(rf"\b{re.escape(arguments.get('Sbus', 'Sbus'))}\s*\(\s*(\w+|\[\s*\])", code)
    calls = [bool(re.match(r"(?i)v|abs|ones|\[", use)) for use in uses]
    if call.sbus_is_vector:
        is_called = any(calls) or ("index" in message.lower() and not uses)
        return "; if it calls Sbus as a function of |V|, leave out `sbus: vector`" * is_called
    is_indexed = not all(calls) or bool(re.search("function.handle", message))
    return "; Sbus is a function of |V|, so add `sbus: vector` if it expects a vector" * is_indexed


def _check(path: Path, text: str) -> None:
    if not re.fullmatch(r"[A-Za-z]\w*", path.stem, re.ASCII):
        raise InputError(
            f"{path}: MATLAB can call a file only if its name is letters, digits and _"
        )
    if not {"pq", "mpc"} & set(_wanted(text)):
        raise InputError(
            f"{path}: a solver must begin with `{_SIGNATURE.format(path.stem)}`, or with "
            f"`function results = {path.stem}(mpc, mpopt)`"
        )


@cache
def _loaded(file: MatlabFile) -> dict[str, Method]:
    name, folder, owner = file.path.stem, file.path.parent, object()

    def solver(job: Job, /, *, interpreter: str = "octave", **options: Any) -> Answer:
        sources, call = ((name, file.text), *file.siblings), _call(file.text, options)
        try:
            return octave.call(name, job.problem, interpreter, folder, sources, call, owner)
        except CannotRunError as error:
            raise CannotRunError(
                error.status, f"{error}{_advice(str(error), file, call)}"
            ) from None

    return {name.lower(): Method(name.lower(), name, solver, kind="peer", elsewhere=True)}
