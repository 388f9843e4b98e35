"""The methods of broyden2018, and Gauss-Seidel."""

from itertools import pairwise

import numpy as np
import pytest
from conftest import network_of
from hypothesis import given
from hypothesis import strategies as st

import pfbench
from pfbench.equations.rectangular import RectangularEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.methods.iwamoto import iwamoto, optimal_multiplier

BROYDEN2018 = ["nr", "iwamoto", "lm", "holm", "rk4", "rk4b", "scheme1", "scheme2"]


@pytest.mark.parametrize("name", BROYDEN2018)
@pytest.mark.parametrize("coordinates", ["polar", "rectangular"])
def test_every_method_reaches_matpowers_solution_on_either_linear_solver(name, coordinates):
    block, superlu = (
        pfbench.solve("case57", name, start="flat", coordinates=coordinates, linear_solver=solver)
        for solver in ("block", "superlu")
    )
    assert block.converged
    assert block.loss_mw == pytest.approx(27.86375150557036, abs=1e-5)
    assert superlu.iterations == block.iterations


@given(st.integers(0, 10**6), st.floats(1e-6, 1e3))
def test_optimal_multiplier_beats_a_grid_search(seed, size):
    a, c = np.random.default_rng(seed).normal(size=(2, 3)) * [[1], [size]]

    def cost(mu):
        return np.sum(((1 - mu) * a[:, None] + mu**2 * c[:, None]) ** 2, axis=0)

    assert cost(optimal_multiplier(a, c)) <= cost(np.linspace(-5, 5, 20001)).min() + 1e-12


def test_iwamoto_never_raises_the_mismatch_even_with_no_solution():
    network = network_of("case11_ill")
    eq = RectangularEquations(network, named_start(network, "flat"), Workspace(network))
    iterates = iwamoto(eq, eq.start)
    norms = [np.linalg.norm(eq.mismatch(next(iterates))) for _ in range(30)]
    assert all(later <= earlier + 1e-12 for earlier, later in pairwise(norms))


def test_gauss_seidel_converges_faster_when_accelerated():
    plain, fast = (
        pfbench.solve("case14", "gs", start="flat", acceleration=factor) for factor in (1, 1.5)
    )
    assert plain.loss_mw == pytest.approx(13.393272357898756, abs=1e-4)
    assert fast.converged
    assert (fast.iterations < plain.iterations / 2, plain.factorizations) == (True, 0)
