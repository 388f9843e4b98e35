"""Measures the weights of `work` on large grids, and shows how well `work` then follows time.

The weights in pfbench/equations/weights.py are rounded from one run of this. They are fixed, so
another machine may well measure others.
"""

import statistics
from collections.abc import Callable, Mapping
from functools import partial
from itertools import cycle
from time import process_time
from timeit import timeit

import numpy as np
from common import Targets
from threadpoolctl import threadpool_limits

import pfbench
from pfbench.api.arguments import solver_for
from pfbench.driver.settings import Limits
from pfbench.driver.solve import solve_network
from pfbench.equations import weights
from pfbench.equations.polar import PolarEquations
from pfbench.equations.power import currents
from pfbench.equations.starts import named_start
from pfbench.equations.workspace import Workspace
from pfbench.grid.case import SLACK
from pfbench.grid.network import Network, build_network
from pfbench.linalg.matrix import BlockMatrix, restricted
from pfbench.linalg.normal import normal_matrix
from pfbench.linalg.solvers import BlockLU

GRIDS = ("case2869pegase", "case6515rte", "case9241pegase", "case_ACTIVSg10k", "case13659pegase")
STEP = ("factorizations", "solves", "mismatch_evaluations", "jacobian_evaluations")
METHODS = (
    *("nr_current", "nr_line_search", "fdxb", "gs", "zbus", "helm", "iwamoto", "lm", "rk4", "rk4b"),
    *("heun", "jarratt", "anderson", "sicnm", "robust"),
)
BURST, ROUNDS = 8, 21
BASIS = 10  # the mean number of vectors that GMRES(20) orthogonalises against


def processor_seconds(calls: Mapping[str, Callable[[], object]], burst: int) -> dict[str, float]:
    """The median time of a burst of each call, in turns. Other processes hardly affect it."""
    with threadpool_limits(1):
        rounds = [
            {name: timeit(call, timer=process_time, number=burst) for name, call in calls.items()}
            for _ in range(ROUNDS)
        ]
    return {name: statistics.median(times[name] for times in rounds) for name in calls}


def measured(network: Network) -> dict[str, float]:
    """Each weight on one grid."""
    eq = PolarEquations(network, network.stored, workspace := Workspace(network))
    x, pattern, y, solver = eq.start, eq.pattern, network.ybus.data, BlockLU()
    points, other = cycle((x, x + 1e-9)), eq.varied()
    g, jacobian = eq.mismatch(x), eq.jacobian(x)
    v, current = eq.voltages(x), np.empty(len(network), complex)
    basis = np.ones((BASIS, len(x)))
    normal = partial(normal_matrix, jacobian, 1.0, workspace.normal_pattern)
    matrices: dict[str, BlockMatrix] = {
        "": jacobian.uncounted(),
        " of B": restricted(pattern, -y.imag, network.types != SLACK),
        " of JᵀJ": normal(),
    }
    operations: dict[str, Callable[[], object]] = {
        "mismatch_evaluations": lambda: other.mismatch(next(points)),
        "jacobian_evaluations": lambda: eq.jacobian(x),
        "jacobian_products": lambda: jacobian @ g,
        "sweeps": lambda: currents(pattern.rows, pattern.indices, y, v, current),
        "vector_operations": lambda: np.multiply(v, v, out=current),
        "inner_iterations": lambda: g - basis.T @ (basis @ g),
        "forming JᵀJ": normal,
    }
    for name, matrix in matrices.items():
        operations[f"factorizations{name}"] = partial(solver.factorize, matrix)
        solve = solver.factorize(matrix).solve
        operations[f"solves{name}"] = partial(solve, np.ones(len(matrix.slots)))
    seconds = processor_seconds(operations, BURST)
    step = sum(seconds[name] for name in STEP)
    found = {name: seconds[name] / step for name in weights.WEIGHTS}
    found["forming JᵀJ, in sweeps"] = seconds["forming JᵀJ"] / seconds["sweeps"]
    sizes = weights.MatrixShares(pattern, solver)
    of_b = sizes.over_the_jacobian(matrices[" of B"])
    for name, arithmetic, predicted in zip(
        STEP[:2], of_b, sizes.of(matrices[" of JᵀJ"]), strict=True
    ):
        share = seconds[f"{name} of B"] / seconds[name]
        found[f"overhead of {name}"] = (share - arithmetic) / (1 - arithmetic)
        found[f"{name} of JᵀJ: time over work"] = (
            seconds[f"{name} of JᵀJ"] / seconds[name] / predicted
        )
    return found


def time_over_work(network: Network) -> dict[str, float]:
    """Each method's warm time for a unit of work, over that of `nr`, in up to 30 iterations."""
    start, limits = named_start(network, "flat"), Limits(max_iterations=30)
    solves = {
        name: partial(
            solve_network, network, start, solver_for(name, {}), limits, None, Workspace(network)
        )
        for name in ("nr", *METHODS)
    }
    seconds = processor_seconds(solves, 1)
    rates = {
        name: seconds[name] / (solve().counts.work or np.nan) for name, solve in solves.items()
    }
    return {name: rates[name] / rates["nr"] for name in METHODS}


if __name__ == "__main__":
    results = Targets()
    networks = {name: build_network(pfbench.load_case(name)) for name in GRIDS}
    fixed = weights.WEIGHTS | {
        "forming JᵀJ, in sweeps": weights.NORMAL_MATRIX_SWEEPS,
        "overhead of factorizations": weights.FACTORIZATION_OVERHEAD,
        "overhead of solves": weights.SOLVE_OVERHEAD,
    }
    by_grid = [measured(network) for network in networks.values()]
    for name in by_grid[0]:
        values = [found[name] for found in by_grid]
        spread = f"{statistics.median(values):.3g} ({min(values):.2g} to {max(values):.2g})"
        results.add(name, spread, f"fixed at {fixed[name]}" if name in fixed else "")
    for name, ratio in time_over_work(networks["case9241pegase"]).items():
        results.add(f"{name}: time over work", f"{ratio:.2f}x")
    results.report()
