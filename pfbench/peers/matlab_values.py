"""A `.m` function's arguments and results, as they travel in MAT-files."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.external import PowerFlow, voltages_of_buses
from pfbench.equations.counts import METHODS_COUNTS
from pfbench.errors import InputError
from pfbench.peers.interpreter import as_bytes

FROM_THE_CASE = ("mpc", "Bp", "Bpp")
"""The arguments that need this round's case."""


@dataclass(frozen=True)
class Call:
    """How a function is called."""

    arguments: tuple[str, ...]
    """What it is given, in order. The serving loop knows each by these names."""
    sbus_is_vector: bool = False
    mpopt: Mapping[str, Any] = field(default_factory=dict)
    """MATPOWER's options, by names such as `pf.alg`."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The function's own options."""

    def variables(self, problem: PowerFlow) -> dict[str, Any]:
        """Return the variables from which the serving loop makes the arguments."""
        buses = {"ref": problem.slack, "pv": problem.pv, "pq": problem.pq}
        given = {
            "Ybus": problem.ybus,
            "Sbus": problem.sbus,
            "V0": problem.v0,
            **{kind: (indices + 1.0).reshape(-1, 1) for kind, indices in buses.items()},
            "tolerance": problem.tolerance,
            "max_iterations": float(problem.max_iterations),
            "q_limits": float(problem.q_limits),
            "sbus_is_vector": float(self.sbus_is_vector),
            "wanted": _cell(list(self.arguments)),
        }
        if set(self.arguments) & set(FROM_THE_CASE):
            given["mpc"] = problem.to_ppc()
        for name, values in ("option", self.options), ("mpopt", self.mpopt):
            if values:
                given[f"{name}_names"] = _cell(list(values))
                given[f"{name}_values"] = _cell(list(values.values()))
        return given


NEWTONPF = Call(("Ybus", "Sbus", "V0", "ref", "pv", "pq", "mpopt"))


def checked_option(name: object, value: Any) -> Any:
    """Return an option's value as plain Python, or raise `InputError` if no struct can hold it."""
    is_word = isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,62}", name, re.ASCII)
    if not is_word or name == "function":
        raise InputError(f"{name!r} cannot be the name of a field of a MATLAB struct")
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [checked_option(name, item) for item in value]
    if not isinstance(value, bool | int | float | str):
        raise InputError(f"should be a number, true or false, text or a list; found {value!r}")
    return value


def checked_mpopt(written: Any, prefix: str = "") -> dict[str, Any]:
    """Return MATPOWER's options by their dotted names, whether or not they are written nested."""
    if not isinstance(written, Mapping):
        raise InputError("should map MATPOWER's options to values, as in {pf.alg: FDXB}")
    flat: dict[str, Any] = {}
    for name, value in written.items():
        if isinstance(value, Mapping):
            flat |= checked_mpopt(value, f"{prefix}{name}.")
        else:
            checked = [checked_option(part, value) for part in f"{prefix}{name}".split(".")]
            flat[f"{prefix}{name}"] = checked[-1]
    return flat


def voltages_in(answer: Mapping[str, Any]) -> Phasors:
    """Return the voltages that a function gave, as a vector or in the bus table of its results."""
    return voltages_of_buses(answer["bus"]) if "bus" in answer else np.ravel(answer["v"])


def reported_work(answer: Mapping[str, Any]) -> dict[str, Any]:
    """Return the counts and history in an answer, as arguments of `Answer`.

    A value that cannot be one is left out, since the function may mean something else by the name.
    """
    work: dict[str, Any] = {}
    for name in METHODS_COUNTS:
        count = answer.get(name, np.nan)
        if np.ndim(count) == 0 and count >= 0 and float(count).is_integer():
            work[name] = int(count)
    history = np.atleast_1d(answer.get("history", []))
    if history.ndim == 1 and not (history < 0).any():
        work["history"] = history.tolist()
    return work


def _value(value: Any) -> Any:
    if isinstance(value, str):
        return as_bytes(value)
    if not isinstance(value, list):
        return _value([value])
    if value and all(isinstance(item, bool) for item in value):
        return np.array([value], bool)
    if all(isinstance(item, int | float) and not isinstance(item, bool) for item in value):
        return np.array([value], float)
    return _cell(value)


def _cell(values: list[Any]) -> Any:
    cell = np.empty((1, len(values)), object)
    for place, value in enumerate(values):
        cell[0, place] = _value(value)
    return cell
