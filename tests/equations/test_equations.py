"""The mismatch, the Jacobian and the factorisations that `Equations` offers."""

import numpy as np
import pytest
from conftest import network_of
from scipy import sparse

from pfbench.driver.loop import EQUATIONS
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace


def equations(name, coordinates):
    network = network_of(name)
    workspace = Workspace(network)
    return EQUATIONS[coordinates](network, named_start(network, "stored"), workspace), workspace


@pytest.mark.parametrize("coordinates", EQUATIONS)
@pytest.mark.parametrize("name", ["case14", "case89pegase", "case11_ill", "case16ci"])
@pytest.mark.parametrize("spread", [0.05, 2.0])  # the larger makes some magnitudes negative
def test_jacobian_agrees_with_finite_differences(name, coordinates, spread):
    eq, _ = equations(name, coordinates)
    x = eq.start + np.random.default_rng(0).normal(0, spread, len(eq.start))
    steps = 1e-6 * np.eye(len(x))
    numeric = np.column_stack([(eq.mismatch(x + h) - eq.mismatch(x - h)) / 2e-6 for h in steps])
    jacobian = eq.jacobian(x)
    scale = np.abs(numeric).max()
    np.testing.assert_allclose(jacobian.to_scipy().toarray(), numeric, atol=1e-8 * scale)
    # The padding takes part in the factorisation, so it must really be the identity.
    np.testing.assert_allclose(eq.factorize(x).solve(jacobian @ x), x, atol=1e-6)


def test_the_same_point_is_evaluated_once_even_if_arrays_are_reused():
    eq, workspace = equations("case14", "polar")
    x = eq.start.copy()
    first = eq.mismatch(x)
    eq.mismatch(x.copy())[:] = 0
    np.testing.assert_array_equal(eq.mismatch(x), first)
    assert workspace.tally.mismatch_evaluations == 1
    x += 0.01
    assert not np.allclose(eq.mismatch(x), first)
    assert workspace.tally.mismatch_evaluations == 2


def test_vectors_of_the_wrong_length_never_reach_a_kernel():
    eq, _ = equations("case14", "polar")
    for call in eq.mismatch, eq.factorize(eq.start).solve, eq.jacobian(eq.start).transposed_times:
        with pytest.raises(ValueError, match="22 entries"):
            call(np.zeros(5))


def test_nan_is_never_taken_for_a_small_mismatch():
    eq, _ = equations("case14", "polar")
    assert eq.largest_mismatch(np.full(22, np.nan)) == np.inf


def matrices_of(eq):
    jacobian, y, rng = eq.jacobian(eq.start).to_scipy(), eq.ybus, np.random.default_rng(0)
    lopsided = sparse.random_array((40, 40), density=0.1, rng=rng) + sparse.eye_array(40, k=1)
    return {
        "jacobian": jacobian + 0.5 * sparse.eye_array(len(eq.start)),
        "transposed": jacobian.T,
        "normal": jacobian.T @ jacobian,
        "complex": y + sparse.eye_array(y.shape[0]),
        "real": y.imag + sparse.eye_array(y.shape[0]),
        "reduced": y[eq.pq][:, eq.pq],
        "blocks": sparse.kron(y.imag + sparse.eye_array(y.shape[0]), [[0, 1], [2, 3]], "bsr"),
        "no diagonal": (lopsided + sparse.eye_array(40, k=-39)).tocoo(),
        "dense": rng.normal(size=(5, 5)),
    }


@pytest.mark.parametrize("coordinates", ["polar", "rectangular"])
def test_any_matrix_is_factorised_and_counted(coordinates):
    eq, workspace = equations("case57", coordinates)
    for count, (name, matrix) in enumerate([*matrices_of(eq).items()] * 2, 1):
        b = matrix @ np.random.default_rng(1).normal(size=(matrix.shape[0], 2))
        residual = matrix @ eq.factorize_matrix(matrix).solve(b) - b
        assert abs(residual).max() < 1e-9 * abs(b).max(), name
        assert (workspace.tally.factorizations, workspace.tally.solves) == (count, 2 * count)


@pytest.mark.parametrize("coordinates", ["polar", "rectangular"])
def test_a_shifted_jacobian_solves_and_unknowns_inverts_voltages(coordinates):
    eq, _ = equations("case14", coordinates)
    jacobian, x = eq.jacobian(eq.start), eq.start + 0.01
    expected = np.linalg.solve(jacobian.to_scipy().toarray() - np.eye(len(x)), x)
    np.testing.assert_allclose(eq.factorize_matrix(jacobian.shifted(-1)).solve(x), expected)
    np.testing.assert_allclose(eq.unknowns(eq.voltages(x)), x)
