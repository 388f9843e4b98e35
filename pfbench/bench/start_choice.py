"""Turns a spec's start into voltages, for one problem or for each scenario of a batch."""

from collections.abc import Mapping

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.equations.starts import NoStartError, named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import SLACK
from pfbench.grid.network import Network
from pfbench.grid.outages import NO_OUTAGE
from pfbench.grid.scenarios import ScenarioRows
from pfbench.grid.starts import perturbed_start
from pfbench.grid.susceptance import series_only
from pfbench.judge.problem import Problem
from pfbench.linalg.matrix import SingularMatrixError, restricted
from pfbench.spec.starts import Hard, Start

_MOST_DRAWS = 1000


def build_start(
    problem: Problem, start: Start, draw: int, from_files: Mapping[str, Phasors]
) -> Phasors:
    if noise := start.perturbed:
        centre = _solution(problem if noise.around == "problem" else problem.unscaled)
        return perturbed_start(
            problem.network, centre, noise.sigma[0], noise.seed, draw, noise.noise
        )
    if plane := start.plane:
        network, (vm, va_deg) = problem.network, plane.point(draw)
        moved = (network.types != SLACK) & (plane.bus is None or network.ids == plane.bus)
        if not moved.any():
            raise CannotRunError(
                Status.NOT_APPLICABLE, f"bus {plane.bus} is a slack, or is not there"
            )
        return named_start(network, "flat") * np.where(
            moved, vm * np.exp(1j * np.deg2rad(va_deg)), 1
        )
    if start.file:
        return from_files[start.file]
    try:
        return named_start(problem.network, start.name or "flat")
    except NoStartError as reason:
        raise CannotRunError(Status.NOT_APPLICABLE, str(reason)) from None


class DcStarts:
    """Makes the DC start of each scenario of a batch, with one factorisation for all of them.

    The DC model is linear. So a scenario's angles are those of the network's own DC start, plus
    the angles that the scenario's change in active power gives by itself. A scenario with an
    outage has a matrix of its own.
    """

    def __init__(self, network: Network, own_start: Phasors) -> None:
        self._power, self._own_start = network.injection.real, own_start
        self._network, self._free = network, network.types != SLACK
        branches, rows, workspace = network.case.branches, network.branches.rows, Workspace(network)
        # As in `dc_angles`, a branch's resistance stands in for a reactance of zero.
        x = np.where(branches.x[rows] == 0, branches.r[rows], branches.x[rows])
        matrix = series_only(1 / (x * np.abs(branches.ratio[rows])), len(network)).values(network)
        try:
            self._factors = workspace.factorize(restricted(workspace.pattern, matrix, self._free))
        except SingularMatrixError:
            cause = "its reactances cancel, so the DC model is singular and gives no start"
            raise CannotRunError(Status.NOT_APPLICABLE, f"{network.case.source}: {cause}") from None

    def for_scenarios(self, scenarios: ScenarioRows) -> Phasors:
        """Return a row of voltages for each scenario."""
        starts = np.tile(self._own_start, (len(scenarios), 1))
        for row, start in enumerate(starts):
            if scenarios.outage(row) == NO_OUTAGE and self._network.terms is None:
                change = (scenarios.injections[row].real - self._power)[self._free]
                start[self._free] *= np.exp(1j * self._factors.solve(change))
                continue
            network = scenarios.applied(self._network, row)
            try:
                start[:] = np.abs(start) * np.exp(1j * np.angle(named_start(network, "dc")))
            except NoStartError as reason:
                cause = f"{reason} (with branch {network.outage} open)"
                raise CannotRunError(Status.NOT_APPLICABLE, cause) from None
        return starts


def hard_start(problem: Problem, rule: Hard) -> tuple[Phasors, float]:
    """Draw ever noisier starts, and return the first from which Newton fails, with its sigma.

    The rule looks at no other method, so it favours none of them.
    """
    for draw in range(_MOST_DRAWS):
        sigma = rule.sigma * rule.growth**draw
        v = perturbed_start(problem.network, _solution(problem), sigma, rule.seed, draw)
        if not problem.newton_solves_from(v):
            return v, sigma
    raise CannotRunError(Status.NOT_APPLICABLE, f"Newton solved all {_MOST_DRAWS} draws")


def _solution(problem: Problem) -> Phasors:
    if (solution := problem.reference()) is None:
        raise CannotRunError(Status.NOT_APPLICABLE, "no solution was found to perturb")
    return solution
