"""A network as lightsim2grid's grid model, and the settings of its solver."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from pfbench.arrays import Integers, Mask
from pfbench.errors import NotApplicableError
from pfbench.grid.case import PQ, SLACK
from pfbench.grid.network import Network
from pfbench.peers.optional import require

Algorithm = Literal["newton", "static_pivots", "fdxb", "fdbx"]
Ordering = Literal["amd", "min_fill"]

_CLASSES: dict[Algorithm, str] = {
    "newton": "NRSing_KLU",
    "static_pivots": "NRSing_KLUStaticPivot",
    "fdxb": "FDPF_XB_KLU",
    "fdbx": "FDPF_BX_KLU",
}
# Places in an `AlgoConfig`'s whole numbers, and the bit that stands for the minimum-fill ordering.
_POLICY, _PERIOD, _ORDERING_FLAGS, _MIN_FILL = 1, 3, 4, 2
_HIGH_VOLTAGE = 1.2  # a converted tolerance holds up to this |V| in p.u., or the highest set-point


@dataclass(frozen=True)
class Settings:
    """The options of the method `lightsim2grid`, and how they are passed to the tool."""

    algorithm: Algorithm = "newton"
    refactor: Literal["always", "chord"] | int = "always"
    ordering: Ordering = "amd"
    start_from_base: bool = False

    def __post_init__(self) -> None:
        if self.is_decoupled and not self._is_configured_as_shipped:
            raise NotApplicableError(
                f"`refactor` and `ordering` are for its Newton methods, not for {self.algorithm}"
            )

    @property
    def is_decoupled(self) -> bool:
        return self.algorithm in ("fdxb", "fdbx")

    @property
    def _is_configured_as_shipped(self) -> bool:
        return self.refactor in ("always", 1) and self.ordering == "amd"

    def bare_solver(self) -> Any:
        """Return a Newton solver that takes matrices and needs no grid model."""
        solver = getattr(module(), _CLASSES[self.algorithm])()
        if not self._is_configured_as_shipped:
            solver.set_config(self._applied_to(solver.get_config()))
        return solver

    def configure(self, grid: Any) -> None:
        """Choose a grid model's solver. A batch that is built from the model inherits it."""
        grid.change_algorithm(_CLASSES[self.algorithm])
        if not self._is_configured_as_shipped:
            grid.set_ac_algo_config(self._applied_to(grid.get_ac_algo_config()))

    def tolerance_in_mva(self, network: Network, tolerance: float) -> float:
        """Return the tolerance at which a grid model meets ours.

        The fast-decoupled solvers test the mismatch divided by |V|, which is smaller above 1 p.u.
        """
        highest = network.v_set[network.types != PQ].max(initial=_HIGH_VOLTAGE)
        return tolerance * network.case.base_mva / (highest if self.is_decoupled else 1)

    def _applied_to(self, config: Any) -> Any:
        numbers, policies = list(config.int_params), module().RefactorPolicyType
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
    rows = network.branches.rows
    if settings.is_decoupled and len(zero := rows[network.case.branches.x[rows] == 0]):
        raise NotApplicableError(
            f"its fast-decoupled solvers divide by X, which is 0 in branch {zero[0] + 1}"
        )


def grid_model(network: Network, settings: Settings | None = None) -> Any:
    """Build the same problem as an LSGrid, with one generator at each PV or slack bus."""
    case, own = network.case, network.branches
    numbers, held = np.arange(1, len(network) + 1), np.flatnonzero(network.types != PQ)
    demand = -network.injection * case.base_mva
    bus = case.to_ppc()["bus"][network.rows, :13]
    bus[:, :4] = np.column_stack([numbers, network.types, demand.real, demand.imag])
    bus[:, 9] = 100  # baseKV only scales its reports, but may not be 0
    gen = np.tile([0, 0, 0, 1e9, -1e9, 1.0, 100, 1, 1e9, -1e9, *[0] * 11], (len(held), 1))
    gen[:, 0], gen[:, 5] = numbers[held], network.v_set[held]
    branch = case.to_ppc()["branch"][own.rows]
    branch[:, 0], branch[:, 1], branch[:, 10] = own.start + 1, own.end + 1, 1
    ppc = {"version": "2", "baseMVA": case.base_mva, "bus": bus, "gen": gen, "branch": branch}
    with warnings.catch_warnings(action="ignore"):
        grid = require("lightsim2grid.network").init_from_matpower(ppc)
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
