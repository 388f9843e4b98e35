"""The condition number of the polar Jacobian, in the 2-norm."""

from collections.abc import Callable

import numpy as np

from pfbench.arrays import Phasors, Vector
from pfbench.equations.polar import PolarEquations
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network
from pfbench.linalg.matrix import SingularMatrixError

_DENSE_UP_TO = 60


def condition_number(network: Network, v: Phasors, workspace: Workspace) -> float | None:
    """Return the condition number of J at the voltages v, or None if J is singular or empty."""
    eq = PolarEquations(network, v, workspace)
    jacobian, size = eq.jacobian(eq.start), len(eq.start)
    if not size or not np.isfinite(jacobian.values).all():
        return None
    if size <= _DENSE_UP_TO:
        found = float(np.linalg.cond(jacobian.to_scipy().toarray()))
        return found if found < 1e16 else None
    try:
        inverse, transposed = (
            eq.factorize_matrix(jacobian),
            eq.factorize_matrix(jacobian.to_scipy().T),
        )
        largest = _largest_eigenvalue(lambda x: jacobian.transposed_times(jacobian @ x), size)
        return (
            largest * _largest_eigenvalue(lambda x: inverse.solve(transposed.solve(x)), size)
        ) ** 0.5
    except (SingularMatrixError, RuntimeError):  # the second is ARPACK's
        return None


def _largest_eigenvalue(product: Callable[[Vector], Vector], size: int) -> float:
    from scipy.sparse.linalg import LinearOperator, eigsh  # slow to import

    operator, start = LinearOperator((size, size), product, dtype=float), np.cos(np.arange(size))
    return float(eigsh(operator, 1, v0=start, ncv=10, tol=1e-4, return_eigenvectors=False)[0])
