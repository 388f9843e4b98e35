"""Checks what a caller passes to the public functions."""

import os
from collections.abc import Callable, Mapping
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pfbench.arrays import Integers, Phasors
from pfbench.catalogue.names import built_in_methods
from pfbench.catalogue.python_function import PythonFunction
from pfbench.driver.q_limits import QRule, own_q_rule
from pfbench.driver.settings import Limits, Solver, check_tolerance
from pfbench.equations.starts import StartName, named_start
from pfbench.errors import InputError, unknown
from pfbench.formats.start_file import read_start
from pfbench.grid.case import SLACK, Case
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE
from pfbench.spec.base import validated
from pfbench.spec.conditions import QLimits
from pfbench.spec.method_entry import MethodEntry

MethodGiven = str | os.PathLike[str] | Callable[..., Any] | Mapping[str, Any]
Start = str | os.PathLike[str] | ArrayLike
_STARTS: dict[str, StartName] = {name: name for name in get_args(StartName)}


def solver_for(method: MethodGiven, options: Mapping[str, Any]) -> Solver:
    """Return the solver for a method in any form that a spec takes, with its options checked."""
    if not options and isinstance(method, str) and method in built_in_methods():
        return _built_in(method)
    return _solver(method, options)


@cache
def _built_in(method: str) -> Solver:
    return _solver(method, {})


def _solver(method: MethodGiven, options: Mapping[str, Any]) -> Solver:
    written = dict(method) if isinstance(method, Mapping) else MethodEntry.expand(method)
    if twice := options.keys() & written.keys() - {"name", "file"}:
        raise InputError(f"{min(twice)}: it is given twice, with the method and beside it")
    entry = validated(MethodEntry, {**options, **written})
    if entry.sweep:
        raise InputError("sweep: that is for a spec; here, give one value of each option")
    return entry.solver


def as_in_a_file(value: Any, *place: str) -> Any:
    """Return a spec's value in the types that YAML gives. A declared method stays as it is."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: as_in_a_file(each, *place, str(key)) for key, each in value.items()}
    if isinstance(value, list | tuple | range):
        return [as_in_a_file(each, *place) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if callable(value):
        try:
            PythonFunction(value)
        except InputError as error:
            raise InputError(f"{'.'.join(place)}: {error}") from None
    elif not isinstance(value, str | int | float | None):
        raise InputError(
            f"{'.'.join(place)}: a run is stored with its spec, so give a name, a path or plain "
            f"data here, and not a {type(value).__name__}"
        )
    return value


def q_rule(q_limits: bool | Mapping[str, Any] | None, case: Case, solver: Solver) -> QRule | None:
    """Turn the argument `q_limits` into a rule, or into None if the limits are not enforced.

    None stands for the file's own rule, which does not bind a method that cannot follow any.
    """
    if q_limits is None:
        return own_q_rule(case) if solver.methods[-1].takes_q_limits else None
    given = dict(q_limits) if isinstance(q_limits, Mapping) else bool(q_limits)
    return None if given is False else validated(QLimits, given, "q_limits").rule


def limits(tolerance: float, max_iterations: int) -> Limits:
    check_tolerance(tolerance)
    if not isinstance(max_iterations, Real):
        raise InputError(f"the iteration limit must be a number, not {max_iterations!r}")
    if max_iterations < 0:
        raise InputError(f"the iteration limit cannot be negative, as {max_iterations} is")
    return Limits(tolerance, max_iterations)


def given_start(network: Network, start: Start) -> Phasors:
    """Return the initial voltages that a start's name, a file's path or an array stands for."""
    if isinstance(start, str) and start in _STARTS:
        return named_start(network, _STARTS[start])
    if isinstance(start, str | os.PathLike):
        if not Path(start).suffix:
            raise InputError(unknown("start", start, _STARTS))
        return read_start(Path(start), network)
    return voltages(network, _one_per_bus("start", "a voltage", start, network))


def voltages(network: Network, given: NDArray[Any], first_row: int = 0) -> Phasors:
    """Check one start or rows of starts, and return a copy with the slacks at their own angles."""
    v, slack = np.array(given, complex, order="C"), np.flatnonzero(network.types == SLACK)
    if not (np.isfinite(v).all() and v.all()):
        *row, bus = np.argwhere(~np.isfinite(v) | (v == 0))[0]
        place = f"start, row {first_row + row[0]}" if row else "start"
        raise InputError(f"{place}: the voltage of bus {network.ids[bus]} is {v[(*row, bus)]}")
    v[..., slack] = np.abs(v[..., slack]) * np.exp(1j * np.angle(network.stored[slack]))
    return v


def injections(network: Network, given: ArrayLike) -> Phasors:
    s = _one_per_bus("injections", "an injection", given, network)
    if not np.isfinite(s).all():
        bus = np.argmin(np.isfinite(s))
        raise InputError(f"injections: that of bus {network.ids[bus]} is {s[bus]}")
    return s


def rows_of_buses(
    name: str, given: ArrayLike, network: Network, count: int | None = None
) -> NDArray[Any]:
    """Check that the argument `name` has a row for each scenario and a column for each bus."""
    rows = numbers(name, given)
    labels = list(getattr(given, "columns", ()))  # of a data frame
    if labels and set(labels) == set(network.ids) and labels != list(network.ids):
        raise InputError(f"{name}: its columns must be in the order of bus_ids")
    if not rows.size:
        raise InputError(f"{name}: there are no scenarios")
    if rows.ndim != 2 or rows.shape != (count or len(rows), len(network)):
        raise InputError(
            f"{name}: expected a row for each scenario and a column for each energised bus, "
            f"that is shape ({count or 'T'}, {len(network)}); got {rows.shape}"
        )
    return rows


def outages(network: Network, given: ArrayLike) -> Integers:
    """Turn each scenario's branch number, counted from 1 in the file, into its position in service.

    A 0, or a branch that is out of service already, becomes `NO_OUTAGE`.
    """
    total = len(network.case.branches)
    expected = f"a branch's row in the case file, from 1 to {total}, or 0 for none"
    try:
        branches = np.asarray(given)
    except ValueError:
        branches = np.array(None)
    if branches.ndim != 1 or branches.dtype.kind not in "iuf":
        raise InputError(f"outages: expected one number for each scenario, which is {expected}")
    if (wrong := ~((branches >= 0) & (branches <= total) & (branches == branches.round()))).any():
        row = wrong.argmax()
        raise InputError(f"outages, row {row}: expected {expected}, not {branches[row]:g}")
    positions = np.full(total + 1, NO_OUTAGE)
    positions[network.branches.rows + 1] = np.arange(len(network.branches.rows))
    return positions[branches.astype(int)]


def numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    """Convert the argument `name` to an array, without copying one of real or complex numbers."""
    try:
        array = np.asarray(values)
        return array if array.dtype.kind in "fc" else array.astype(complex)
    except (TypeError, ValueError):
        raise InputError(f"{name}: expected an array of complex numbers") from None


def _one_per_bus(name: str, what: str, given: ArrayLike, network: Network) -> NDArray[Any]:
    if (values := numbers(name, given)).shape != (len(network),):
        raise InputError(
            f"{name}: expected {what} for each of the {len(network)} energised buses, "
            f"got shape {values.shape}"
        )
    return values
