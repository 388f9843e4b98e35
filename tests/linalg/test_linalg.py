"""The block LU against SuperLU and dense algebra."""

from importlib.util import find_spec

import numpy as np
import pytest
from conftest import network_of
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import splu

from pfbench.equations.polar import PolarEquations
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.linalg import block_lu, broyden
from pfbench.linalg.klu import KLU
from pfbench.linalg.matrix import BlockMatrix, Pattern, SingularMatrixError
from pfbench.linalg.normal import normal_matrix, normal_pattern
from pfbench.linalg.solvers import BlockLU, SuperLU


def as_blocks(dense):
    n = len(dense) // 2
    blocks = dense.reshape(n, 2, n, 2).transpose(0, 2, 1, 3)
    filled = blocks.any(axis=(2, 3))
    graph = sparse.csr_array(filled | filled.T | np.eye(n, dtype=bool))
    pattern = Pattern(graph.indptr, graph.indices)
    values = np.ascontiguousarray(blocks[graph.nonzero()].reshape(-1, 4))
    return BlockMatrix(pattern, values, np.arange(2 * n, dtype=np.uint32))


def random_matrix(seed, n, density):
    rng = np.random.default_rng(seed)
    kept = (rng.random((n, n)) < density) | np.eye(n, dtype=bool)
    return rng.normal(size=(2 * n, 2 * n)) * np.kron(kept, np.ones((2, 2))), rng.normal(size=2 * n)


matrices = st.builds(random_matrix, st.integers(0, 10**6), st.integers(1, 90), st.floats(0, 0.3))


@given(matrices)
def test_block_lu_solves_a_matrix_of_any_pattern(system):
    dense, b = system
    x = BlockLU().factorize(as_blocks(dense)).solve(b)
    assert np.abs(dense @ x - b).max() < 1e-9 * max(1, np.abs(x).max())


@given(matrices, st.floats(0, 10))
def test_products_and_the_normal_matrix_agree_with_dense_algebra(system, damping):
    dense, b = system
    matrix = as_blocks(dense)
    np.testing.assert_allclose(matrix @ b, dense @ b, atol=1e-12)
    np.testing.assert_allclose(matrix.transposed_times(b), dense.T @ b, atol=1e-12)
    normal = normal_matrix(matrix, damping, normal_pattern(matrix.pattern)).to_scipy().toarray()
    np.testing.assert_allclose(normal, dense.T @ dense + damping * np.eye(len(b)), atol=1e-11)


@pytest.mark.parametrize("name", ["case300", "case2869pegase", "case_ACTIVSg10k"])
def test_jacobians_agree_with_superlu_with_no_fall_back_and_little_fill(name):
    network = network_of(name)
    eq = PolarEquations(network, named_start(network, "flat"), Workspace(network))
    jacobian, g, solver = eq.jacobian(eq.start), eq.mismatch(eq.start), BlockLU()
    expected = SuperLU().factorize(jacobian).solve(g)
    np.testing.assert_allclose(solver.factorize(jacobian).solve(g), expected, atol=1e-8)
    assert solver.fallbacks == 0

    dominant = (abs(network.ybus) + 1e7 * sparse.eye_array(len(network))).tocsc()
    mmd = splu(dominant, "MMD_AT_PLUS_A", options={"SymmetricMode": True}).L.nnz - len(network)
    assert len(block_lu.analyse(jacobian.pattern).places) < 1.1 * mmd


@pytest.mark.parametrize("pivot", [0.0, 1e-14, 1e-200])
def test_a_bad_pivot_forces_the_fall_back(pivot):
    rng = np.random.default_rng(1)
    dense, b = rng.normal(size=(6, 6)), rng.normal(size=6)
    for k in (0, 2, 4):
        dense[k : k + 2, k : k + 2] *= pivot
    solver = BlockLU()
    factors = solver.factorize(as_blocks(dense))
    for rhs in (b, b[::-1]):
        np.testing.assert_allclose(factors.solve(rhs), np.linalg.solve(dense, rhs), rtol=1e-10)
    assert solver.fallbacks == 1


def test_a_singular_matrix_is_reported():
    with pytest.raises(SingularMatrixError):
        BlockLU().factorize(as_blocks(np.ones((4, 4))))


def test_broyden_inverse_equals_the_dense_update():
    rng = np.random.default_rng(2)
    jacobian = 5 * np.eye(8) + rng.normal(size=(8, 8))
    inverse = broyden.BroydenInverse(BlockLU().factorize(as_blocks(jacobian)))
    dense, previous = np.linalg.inv(jacobian), None
    for x in rng.normal(size=(140, 8)):
        g = jacobian @ x + 0.3 * np.sin(x)
        if previous:
            s, y = x - previous[0], g - previous[1]
            dense = dense + np.outer(s - dense @ y, s @ dense) / (s @ dense @ y)
        previous = x, g
        for _ in range(2):  # the second time s = 0, and the update is skipped
            np.testing.assert_allclose(inverse.update_and_apply(x, g), dense @ g, rtol=1e-7)


def test_broyden_inverse_starts_again_at_its_memory_limit(monkeypatch):
    monkeypatch.setattr(broyden, "MEMORY_LIMIT_BYTES", 3 * 2 * 32)  # two corrections and a point
    inverse = broyden.BroydenInverse(BlockLU().factorize(as_blocks(np.eye(4))))
    points = np.random.default_rng(3).normal(size=(4, 4))
    unchanged = [np.allclose(inverse.update_and_apply(x, x**3), x**3) for x in points]
    assert unchanged == [True, False, False, True]


def test_factors_stay_valid_while_their_memory_is_wanted_for_others():
    (first, b), solver = random_matrix(0, 80, 0.2), BlockLU()
    matrix = as_blocks(first)
    kept = solver.factorize(matrix)
    for scale in range(2, 9):
        scaled = solver.factorize(BlockMatrix(matrix.pattern, scale * matrix.values, matrix.slots))
        np.testing.assert_allclose(kept.solve(b), scale * scaled.solve(b), rtol=1e-5)


@given(matrices)
def test_the_pivots_give_the_sign_of_the_determinant(system):
    negative = np.linalg.slogdet(system[0])[0] < 0
    for solver in [BlockLU, SuperLU, KLU] if find_spec("nbklu") else [BlockLU, SuperLU]:
        assert solver().factorize(as_blocks(system[0])).negative_pivots() % 2 == negative
