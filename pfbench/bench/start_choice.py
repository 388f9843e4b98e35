"""Turns a spec's start into voltages."""

from collections.abc import Mapping

import numpy as np

from pfbench.arrays import Phasors
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.equations.starts import NoStartError, named_start
from pfbench.grid.case import SLACK
from pfbench.grid.starts import perturbed_start
from pfbench.judge.problem import Problem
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


def hard_start(problem: Problem, rule: Hard) -> tuple[Phasors, float]:
    """The first of ever noisier draws from which Newton fails, and its sigma.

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
        raise CannotRunError(Status.NOT_APPLICABLE, "there is no solution to perturb")
    return solution
