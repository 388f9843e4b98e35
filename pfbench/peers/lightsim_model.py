"""A network as lightsim2grid's grid model, and the settings of its solver."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pfbench.arrays import Integers, Mask, Phasors
from pfbench.driver.external import timed
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.peers.optional import refuse_zero_reactances, require
from pfbench.peers.tables import tables_of
from pfbench.peers.tolerances import highest_voltage

Algorithm = Literal["newton", "static_pivots", "refactor_retry", "fdxb", "fdbx"]
Ordering = Literal["amd", "min_fill"]
Scaling = Literal["none", "line_search", "max_voltage_change", "iwamoto"]
Initializer = Literal["given", "uniform", "dc"]

_CLASSES: dict[Algorithm, str] = {
    "newton": "NRSing_KLU",
    "static_pivots": "NRSing_KLUStaticPivot",
    "refactor_retry": "NRRefactorRetry_KLU",
    "fdxb": "FDPF_XB_KLU",
    "fdbx": "FDPF_BX_KLU",
}
_SCALINGS: dict[Scaling, str] = {
    "none": "NoScaling",
    "line_search": "LineSearch",
    "max_voltage_change": "MaxVoltageChange",
    "iwamoto": "Iwamoto",
}
# Places in an `AlgoConfig`'s whole numbers, and the bit that stands for the minimum-fill ordering.
_SCALING, _POLICY, _PERIOD, _ORDERING_FLAGS, _MIN_FILL = 0, 1, 3, 4, 2
_UNUSED_DC_LIMITS = 1, 1e-8  # `dc_pf` takes the arguments of `ac_pf`, but does not iterate


@dataclass(frozen=True)
class Settings:
    """The options of the method `lightsim2grid`, and how they are passed to the tool."""

    algorithm: Algorithm = "newton"
    refactor: Literal["always", "chord"] | int = "always"
    ordering: Ordering = "amd"
    start_from_base: bool = False
    scaling: Scaling = "none"
    initializer: Initializer = "given"

    def __post_init__(self) -> None:
        needs_newton = not self._is_configured_as_shipped or self.initializer == "uniform"
        if self.is_decoupled and needs_newton:
            raise NotApplicableError(
                "`refactor`, `ordering`, `scaling` and `initializer: uniform` are for its Newton "
                f"methods, not for {self.algorithm}"
            )

    @property
    def is_decoupled(self) -> bool:
        return self.algorithm in ("fdxb", "fdbx")

    @property
    def needs_a_grid_model(self) -> bool:
        """False if a solver that takes matrices can do a cold solve."""
        return self.is_decoupled or self.initializer != "given"

    @property
    def _is_configured_as_shipped(self) -> bool:
        return self.refactor in ("always", 1) and self.ordering == "amd" and self.scaling == "none"

    def bare_solver(self) -> Any:
        """Return a Newton solver that takes matrices and needs no grid model."""
        solver = getattr(module(), _CLASSES[self.algorithm])()
        if not self._is_configured_as_shipped:
            solver.set_config(self._applied_to(solver.get_config()))
        return solver

    def configure(self, grid: Any) -> None:
        """Choose a grid model's solver. A batch that is built from the model inherits it."""
        grid.change_algorithm(_CLASSES[self.algorithm])
        grid.set_uniform_voltage_start(self.initializer == "uniform")
        if not self._is_configured_as_shipped:
            grid.set_ac_algo_config(self._applied_to(grid.get_ac_algo_config()))

    def start(self, grid: Any, network: Network, given: Phasors) -> tuple[Phasors, float]:
        """Return the voltages to start the tool from, and the seconds that it took to make them.

        Its own starts keep only the slack's angle. `dc` makes the call that its backend makes.
        """
        if self.initializer == "given":
            return given, 0.0
        uniform = np.full_like(given, np.exp(1j * np.angle(given[network.types == SLACK][0])))
        if self.initializer == "uniform":
            return uniform, 0.0
        start, seconds = timed(grid.dc_pf, uniform, *_UNUSED_DC_LIMITS)
        if not len(start):
            raise NotApplicableError("its DC power flow has no solution, and so gives no start")
        return start, seconds

    def tolerance_in_mva(self, network: Network, tolerance: float) -> float:
        """Return the tolerance at which a grid model meets ours.

        The fast-decoupled solvers test the mismatch divided by |V|, which is smaller above 1 p.u.
        """
        ratio = highest_voltage(network) if self.is_decoupled else 1
        return tolerance * network.case.base_mva / ratio

    def _applied_to(self, config: Any) -> Any:
        numbers, policies = list(config.int_params), module().RefactorPolicyType
        numbers[_SCALING] = int(getattr(module().ScalingPolicyType, _SCALINGS[self.scaling]))
        if self.refactor == "chord":
            numbers[_POLICY] = int(policies.Chord)
        elif isinstance(self.refactor, int) and self.refactor > 1:  # its EveryN takes 1 as never
            numbers[_POLICY], numbers[_PERIOD] = int(policies.EveryN), self.refactor
        if self.ordering == "min_fill":
            numbers[_ORDERING_FLAGS] |= _MIN_FILL
        config.int_params = numbers
        return config


def module() -> Any:
    return require("lightsim2grid.lightsim2grid_cpp")


def check_applies(network: Network, settings: Settings) -> None:
    if np.sum(network.types == SLACK) > 1:
        raise NotApplicableError("its single-slack solver takes one slack bus")
    if settings.is_decoupled and not (network.types == PQ).any():
        raise NotApplicableError("its fast-decoupled solvers need a PQ bus")
    if settings.is_decoupled:
        refuse_zero_reactances(network, "its fast-decoupled method")
    if settings.initializer == "dc":
        refuse_zero_reactances(network, "its DC start")


def grid_model(network: Network, settings: Settings | None = None) -> Any:
    """Build the same problem as an LSGrid, with one generator at each PV or slack bus."""
    with warnings.catch_warnings(action="ignore"):
        grid = require("lightsim2grid.network").init_from_matpower(tables_of(network, 1))
    (settings or Settings()).configure(grid)
    return grid


def transformers(network: Network) -> Mask:
    """Mark the branches that the model takes as transformers. It numbers them apart from lines."""
    table, rows = network.case.branches, network.branches.rows
    return (table.tap[rows] != 0) | (table.shift[rows] != 0)


def separate_end_shunts(grid: Any, network: Network) -> Integers:
    """Give the shunts at the ends of branches elements of their own, so that they can be opened.

    `grid_model` adds them to their buses' shunts. The result holds each shunt's branch, as a
    position in `network.branches`. A bus's own shunt has a position beyond the last.
    """
    case, own = network.case, network.branches
    assert case.branches.end_shunts is not None
    at_ends = case.branches.end_shunts[own.rows].ravel() * case.base_mva
    powers = np.append(at_ends, (case.buses.gs + 1j * case.buses.bs)[network.rows])
    buses = np.append(np.column_stack([own.start, own.end]), np.arange(len(network)))
    present = np.flatnonzero(powers)
    grid.init_shunt(powers.real[present], -powers.imag[present], buses[present].astype(np.int32))
    return present // 2
