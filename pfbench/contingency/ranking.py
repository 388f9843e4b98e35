"""The change in the performance index PI = Σ (P / rating)² that each outage would cause.

With X the inverse of the DC matrix, e_k a unit injection across branch k, and W the bus matrix of
the weights (b / rating)², the outage acts as a transfer t = P_k / (1 − b_k χ_k), and

    ΔPI_k = 2 t γ_k + t² τ_k − (t / rating_k)²

where χ_k = e_kᵀ X e_k, τ_k = e_kᵀ X W X e_k and γ_k = e_kᵀ X Σ_l e_l b_l P_l / rating_l². This is
the textbook's Eq. 2.138 derived afresh; its Eqs. 2.139 and 2.140 are misprinted.
"""

import numpy as np
from scipy import sparse

from pfbench.arrays import Vector
from pfbench.contingency.dc import DcModel
from pfbench.grid.flows import net_outflow
from pfbench.linalg.matrix import restricted
from pfbench.linalg.selected_inverse import selected_inverse


def index_changes(model: DcModel) -> Vector:
    """Return ΔPI for each branch in service. It means nothing if the outage splits an island."""
    network, pattern, free = model.network, model.workspace.pattern, model.free
    start, end, size = network.branches.start, network.branches.end, len(network)
    if not len(start):
        return np.empty(0)
    b, flows = model.series[: len(start)], model.flows[: len(start)]
    weights = model.elements.inverse_rating[: len(start)] ** 2

    pull = weights * b * flows
    adjoint = np.zeros(size)
    at_buses = net_outflow(network, pull)
    adjoint[free] = model.factors.solve(at_buses[free])
    gamma = adjoint[start] - adjoint[end]

    inside = free[pattern.rows] & free[pattern.indices]
    matrix = restricted(pattern, model.matrix(b), free).values
    model.workspace.tally.factorizations += 1
    inverses = selected_inverse(pattern, matrix, inside * model.matrix(weights * b**2))

    def across(values: Vector) -> Vector:
        z = sparse.csr_array((inside * values, network.ybus.indices, network.ybus.indptr))
        return z[start, start] + z[end, end] - 2 * z[start, end]

    chi, tau = map(across, inverses)
    with np.errstate(all="ignore"):
        transfer = flows / (1 - b * chi)
        return 2 * transfer * gamma + transfer**2 * (tau - weights)
