"""Arithmetic on Jacobians gives what dense arithmetic does, stays on the kernel, and is counted."""

from importlib.util import find_spec

import numpy as np
import pytest
from conftest import network_of
from scipy import sparse

from pfbench.driver.loop import EQUATIONS
from pfbench.equations.jacobian import Jacobian
from pfbench.equations.workspace import Workspace
from pfbench.errors import PluginMistakeError
from pfbench.linalg.solvers import LINEAR_SOLVERS

EXPRESSIONS = {
    "3 * B - A": 2,
    "A.T": 1,
    "-A": 1,
    "+A / 2": 1,
    "np.float64(0.5) * A + B * np.array(2)": 3,
    "sum([A, B])": 1,
    "(A - B.T / 3).T": 4,
    "A - A + B": 2,
    "0 * A - B": 2,
}


def equations(coordinates, linear_solver="block", case="case14"):
    network = network_of(case)
    eq = EQUATIONS[coordinates](network, network.stored, Workspace(network, linear_solver))
    return eq, np.random.default_rng(0).normal(size=(3, len(eq.start)))


def dense(matrix):
    return matrix.to_scipy().toarray()


@pytest.mark.parametrize("linear_solver", LINEAR_SOLVERS)
@pytest.mark.parametrize("coordinates", EQUATIONS)
def test_an_expression_is_right_and_is_factorised_as_a_jacobian_is(coordinates, linear_solver):
    if linear_solver == "klu" and not find_spec(
        "nbklu"
    ):  # importing it here would skip `import_apart`
        pytest.skip("nbklu is not installed")
    eq, (d, b, _) = equations(coordinates, linear_solver)
    a, other = eq.jacobian(eq.start), eq.varied(ybus=1.1 * eq.ybus).jacobian(eq.start + d / 50)
    tally, before = eq.workspace.tally, dense(a)
    for expression, sweeps in EXPRESSIONS.items():
        tally.sweeps = tally.factorizations = 0
        matrix = eval(expression, {"np": np, "A": a, "B": other})
        expected = eval(expression, {"np": np, "A": before, "B": dense(other)})
        assert type(matrix) is Jacobian
        assert dense(matrix) == pytest.approx(expected)
        assert eq.factorize_matrix(matrix).solve(b) == pytest.approx(np.linalg.solve(expected, b))
        assert (tally.sweeps, tally.factorizations, tally.excess) == (sweeps, 1, 0)
    assert (tally.jacobian_evaluations, eq.workspace.counts().fallbacks) == (2, 0)
    assert np.array_equal(dense(a), before)


def test_a_result_that_may_have_another_pattern_is_scipys():
    eq, (v, *_) = equations("polar")
    jacobian, diagonal = eq.jacobian(eq.start), sparse.diags_array(v)
    for expression in "A.T @ A", "A + D", "D - A", "A - D", "D @ A", "A @ D":
        expected = eval(expression, {"A": dense(jacobian), "D": np.diag(v)})
        assert eval(expression, {"A": jacobian, "D": diagonal}).toarray() == pytest.approx(expected)
    assert v @ jacobian == pytest.approx(v @ dense(jacobian))
    assert eq.workspace.tally.jacobian_products == 1


@pytest.mark.parametrize(
    ("expression", "words"),
    [("J + 1", "J.shifted"), ("J - v", "shape"), ("J * v", "J @ v"), ("1j * J", "real number")],
)
def test_a_mistake_says_what_to_write(expression, words):
    eq, (v, *_) = equations("polar")
    with pytest.raises(PluginMistakeError, match=words):
        eval(expression, {"J": eq.jacobian(eq.start), "v": v})


@pytest.mark.parametrize("divisor", [0, np.nan])
def test_a_factor_that_is_not_finite_ends_the_solve_as_diverged(divisor):
    eq, _ = equations("polar")
    with pytest.raises(FloatingPointError):
        eq.jacobian(eq.start) / divisor


@pytest.mark.parametrize("case", ["case14", "case89pegase"])  # the second has phase shifters
@pytest.mark.parametrize("coordinates", EQUATIONS)
def test_the_derivative_along_a_direction_is_that_of_differences(coordinates, case):
    eq, (offset, d, u) = equations(coordinates, case=case)
    x, t = eq.start + offset, 1e-5  # far enough for some magnitudes to be negative
    derivative = eq.jacobian_derivative(x, d)
    assert eq.workspace.tally.jacobian_evaluations == 1
    change = (dense(eq.jacobian(x + t * d)) - dense(eq.jacobian(x - t * d))) / (2 * t)
    assert np.abs(dense(derivative) - change).max() < 1e-8 * np.abs(change).max()
    assert derivative @ u == pytest.approx(eq.jacobian_derivative(x, u) @ d)
    shifted = derivative.shifted(1e3)
    assert shifted @ eq.factorize_matrix(shifted).solve(u) == pytest.approx(u)
