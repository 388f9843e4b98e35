"""Whether a tool can run: it may not be installed, be too old, or not take the network."""

import importlib
import re
import sys
from collections.abc import Callable
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

from pfbench.errors import NotApplicableError
from pfbench.grid.network import Network
from pfbench.linalg.compiled import CLOCK


class Floor(NamedTuple):
    """The oldest release of a tool that has all that pfbench uses, and the Python that it needs."""

    version: str
    python: tuple[int, int] = (3, 11)


FLOORS = {
    "lightsim2grid": Floor("1.3.1"),
    "rustpower": Floor("0.5.4"),
    "power-grid-model": Floor("1.13.185", (3, 12)),
    "parallel-pandapower-solver": Floor("1.2.1", (3, 12)),
}
"""As in `pyproject.toml`, whose extras do not upgrade a tool that was installed without them."""


def require(
    module: str,
    install: str = "",
    load: Callable[[str], Any] = importlib.import_module,
    *,
    any_release: bool = False,
) -> Any:
    """Import a module, or raise `NotApplicableError` with the command that installs it.

    `install` is the name of its distribution, if that is not the name of its package. With
    `any_release`, one below its floor will do.
    """
    package = module.partition(".")[0]
    install = install or package
    if install in FLOORS and not any_release and (state := shortfall(install)):
        raise _missing(install, state)
    if module not in sys.modules or sys.modules[module] is None:
        try:
            with CLOCK.paused():
                load(module)
        except ImportError as error:
            state = "is not installed" if error.name == package else f"cannot be used ({error})"
            raise _missing(install, state) from None
    return sys.modules[module]


@cache
def shortfall(distribution: str) -> str:
    """Say that a distribution is missing or below its floor, or return "" if it is neither."""
    try:
        found = metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "is not installed"
    floor = FLOORS.get(distribution, Floor("0"))
    own, least = (
        [int(number) for number in re.findall(r"\d+", version)[:3]]
        for version in (found, floor.version)
    )
    return f"{found} is too old" if own < least else ""


def _missing(distribution: str, state: str) -> NotApplicableError:
    command = f"`pip install {distribution}`"
    if floor := FLOORS.get(distribution):
        command = f'`pip install "{distribution}>={floor.version}"`'
        if sys.version_info < floor.python:
            command += ", which needs Python {}.{} or later".format(*floor.python)
    return NotApplicableError(f"{distribution} {state}; install it with {command}")


def refuse_self_loops(network: Network, tool: str) -> None:
    """Raise `NotApplicableError` for a tool whose model has no branch from a bus to itself."""
    own = network.branches
    if len(loops := own.rows[own.start == own.end]):
        raise NotApplicableError(
            f"branch {loops[0] + 1} joins a bus to itself, which {tool} cannot model"
        )


def refuse_zero_reactances(network: Network, routine: str) -> None:
    """Raise `NotApplicableError` for a tool's routine that divides by each branch's reactance."""
    rows = network.branches.rows
    if len(zero := rows[network.case.branches.x[rows] == 0]):
        raise NotApplicableError(f"{routine} divides by X, which is 0 in branch {zero[0] + 1}")
