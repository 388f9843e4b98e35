"""A race between one of pfbench's batches and every batch mode of the other tools."""

import statistics
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from pfbench.catalogue.names import find_method
from pfbench.driver.batch_mode import BatchJob, Chunk, set_up
from pfbench.driver.external import timed
from pfbench.driver.settings import Solver
from pfbench.equations.balance import largest_mismatches
from pfbench.errors import NotApplicableError
from pfbench.grid.scenarios import ScenarioRows

_STATIC = {"algorithm": "static_pivots", "ordering": "min_fill"}
PLAIN = "lightsim2grid's Newton"
# Each mode's name, with its method, its options, and whether it is run as a time series.
MODES: dict[str, tuple[str, dict[str, Any], bool]] = {
    PLAIN: ("lightsim2grid", {}, False),
    "lightsim2grid's time series": ("lightsim2grid", _STATIC, True),
    "lightsim2grid on static pivots": ("lightsim2grid", _STATIC, False),
    "lightsim2grid, every third step": ("lightsim2grid", _STATIC | {"refactor": 3}, False),
    "lightsim2grid's chord": ("lightsim2grid", _STATIC | {"refactor": "chord"}, False),
    "lightsim2grid's FDXB": ("lightsim2grid", {"algorithm": "fdxb"}, False),
    "lightsim2grid's FDBX": ("lightsim2grid", {"algorithm": "fdbx"}, False),
    "p3s": ("p3s", {}, False),
    "power-grid-model's Newton": ("power_grid_model", {}, False),
    "power-grid-model from flat": ("power_grid_model", {"initializer": "flat"}, False),
    "power-grid-model from its source's voltage": (
        "power_grid_model",
        {"initializer": "average_source"},
        False,
    ),
    "power-grid-model's iterative current": (
        "power_grid_model",
        {"algorithm": "iterative_current"},
        False,
    ),
}
# A mode is in the race if it solves this share of what pfbench solves. The rest costs it nothing.
_ENOUGH = 0.95


class Lead(NamedTuple):
    """How many times as fast pfbench is as a mode, and how many scenarios that mode solves."""

    ratio: float
    mode: str
    solved: int


def leads(
    job: BatchJob,
    rows: ScenarioRows,
    ours: Callable[[], object],
    solved: int,
    rounds: int,
    further: Mapping[str, float] | None = None,
) -> list[Lead]:
    """Return the lead over each mode that solves enough, the smallest first.

    A tool's own calls alone are timed, after one that is not. Each takes turns with `ours`.
    `further` has the seconds that a tool needs, after its solves, to do what `ours` does.
    """
    chunk, found = Chunk(rows.injections, outages=rows.outages), []
    with threadpool_limits(1):
        for mode, (tool, options, series) in MODES.items():
            method = find_method(tool)
            solver = Solver(method, "polar", options=method.defaults | options)
            if series and rows.outages is not None:
                continue
            try:
                run = set_up(job._replace(consecutive=series), solver)
                mismatch = largest_mismatches(job.network, rows, run(chunk).voltages)
            except NotApplicableError:
                continue
            if (own := int(np.sum(mismatch <= 2 * job.limits.tolerance))) >= _ENOUGH * solved:
                more = (further or {}).get(tool, 0)
                ratios = [(run(chunk).seconds + more) / timed(ours)[1] for _ in range(rounds)]
                found.append(Lead(statistics.median(ratios), mode, own))
    return sorted(found)


def in_words(found: list[Lead], solved: int) -> str:
    """Give the lead over the best mode, and over plain Newton in each of the two main tools."""
    best = found[0]
    others = [f"{lead.ratio:.1f}x {lead.mode}" for lead in found[1:] if lead.mode in (PLAIN, "p3s")]
    return "; ".join([f"{best.ratio:.1f}x {best.mode} ({best.solved} of {solved} solved)", *others])
