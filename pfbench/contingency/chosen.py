"""Checks the outages and new lines that a user names, and turns them into contingencies."""

import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any, TypeGuard

import numpy as np

from pfbench.arrays import Integers
from pfbench.contingency.changes import Elements, NewLine
from pfbench.contingency.lists import listed
from pfbench.errors import InputError
from pfbench.grid.network import Network

Outage = int | str | Iterable[int | str]
"""A branch's number, a generator's name such as "G2", or several of them that are lost together."""


def chosen_contingencies(
    network: Network, elements: Elements, outages: Iterable[Outage]
) -> Integers:
    """Return the list of these outages, followed by each new line of `elements`."""
    if not _several(outages):
        raise InputError(f"outages: expected a list such as [3, (3, 7), 'G2']; found {outages!r}")
    case = network.case
    in_file = {"branch": len(case.branches), "generator": len(case.generators)}
    positions = {("branch", row + 1): k for k, row in enumerate(network.branches.rows.tolist())}
    for k, row in enumerate(elements.units.rows.tolist()):
        positions["generator", row + 1] = len(elements) + k

    contingencies = []
    for outage in outages:
        together: list[int] = []
        for name in outage if _several(outage) else [outage]:
            kind, number = _kind_and_number(name)
            if not 1 <= number <= in_file[kind]:
                kinds = "branches" if kind == "branch" else "generators"
                raise InputError(f"{case.name} has {kinds} 1 to {in_file[kind]}, and no {number}")
            if (position := positions.get((kind, number))) is None:
                raise InputError(f"{kind} {number} of {case.name} is already out of service")
            if position in together:
                raise InputError(f"{kind} {number} is named twice in one outage")
            together.append(position)
        if not together:
            raise InputError("an outage needs at least one branch or generator")
        contingencies.append(sorted(together, key=lambda position: position >= len(elements)))
    return listed(contingencies + [[k] for k in np.flatnonzero(elements.sign > 0).tolist()])


def new_lines(network: Network, additions: Iterable[Sequence[float]]) -> tuple[NewLine, ...]:
    return tuple(_new_line(network, v) for v in (additions if _several(additions) else [additions]))


def _several(value: object) -> TypeGuard[Iterable[Any]]:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _kind_and_number(name: object) -> tuple[str, int]:
    if isinstance(name, Integral | str) and (
        parts := re.fullmatch(r" *([Gg]?)([-+]?\d+) *", str(name))
    ):
        return "generator" if parts[1] else "branch", int(parts[2])
    raise InputError(
        f"the outage {name!r} is neither a branch's number, such as 3, nor a generator's name, "
        "such as G2"
    )


def _new_line(network: Network, given: object) -> NewLine:
    values: list[Any] = list(given) if _several(given) else []
    if not (4 <= len(values) <= 6 and all(isinstance(value, Real) for value in values)):
        raise InputError(
            "an added line is (from bus, to bus, R, X), and optionally B and a rating; "
            f"found {given!r}"
        )
    line = NewLine(*values)
    for bus in line[:2]:
        if bus not in network.ids:
            raise InputError(f"added line: {network.case.name} has no energised bus {bus}")
    if (
        line.from_bus == line.to_bus
        or line.x == 0
        or line.rating < 0
        or not np.isfinite(line).all()
    ):
        raise InputError("an added line needs two different buses, a reactance and finite values")
    if len(set(network.island[np.isin(network.ids, line[:2])])) > 1:
        raise InputError("the added line would join two islands, each with a slack of its own")
    return line
