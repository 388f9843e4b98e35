"""A `.m` function's options and its report of its work, as they travel in MAT-files."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from pfbench.equations.counts import METHODS_COUNTS
from pfbench.errors import InputError
from pfbench.peers.interpreter import as_bytes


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


def packed(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the variables from which the serving loop makes the struct of options."""
    return {"option_names": _cell(list(options)), "option_values": _cell(list(options.values()))}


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
