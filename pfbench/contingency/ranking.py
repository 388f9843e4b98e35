"""The change ΔPI in the performance index PI = Σ w |P / rating|ⁿ that a contingency would cause.

This is the textbook's Eq. 2.124 in the DC model, with w for its product α·w. Let X be the inverse
of the DC matrix, e_k a unit injection across branch k, and g_l = ∂PI/∂P_l. One solve gives the
effect λ = X Σ_l e_l b_l g_l of each bus's injection on the index, and γ_k = e_kᵀλ.

To first order (Eq. 2.125, with Δb_k = −b_k), opening branch k gives ΔPI = P_k (γ_k − g_k), losing
P at bus i gives −P λ_i, and the changes of a multiple outage add up.

The exact change needs a solve for each contingency, except for single branches and n = 2. There,
with W the bus matrix of w (b / rating)², the outage acts as a transfer t = P_k / (1 − b_k χ_k), and

    ΔPI_k = t γ_k + t² τ_k − w_k (t / rating_k)²

where χ_k = e_kᵀ X e_k and τ_k = e_kᵀ X W X e_k. This is the textbook's Eq. 2.138 derived afresh;
its Eqs. 2.139 and 2.140 are misprinted.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from pfbench.arrays import Integers, Vector
from pfbench.contingency.dc import DcModel
from pfbench.contingency.index import PerformanceIndex
from pfbench.contingency.model import BATCH, Model
from pfbench.grid.flows import net_outflow
from pfbench.linalg.compiled import vectorised
from pfbench.linalg.matrix import restricted
from pfbench.linalg.selected_inverse import selected_inverse


class Ranking:
    """Finds ΔPI in the DC model, whichever model checks the contingencies."""

    def __init__(self, model: Model, index: PerformanceIndex) -> None:
        """The factorisations that the ranking needs are counted as the work of `model`."""
        self._index, self._weights = index, index.weights_of(model.elements)
        self._tally = model.workspace.tally
        if isinstance(model, DcModel):
            self._dc = model
        else:
            self._dc = DcModel(model.network, model.elements, "compensation")
            self._tally.factorizations += self._dc.workspace.tally.factorizations
        self._own = len(model.network.branches.rows)

    def changes(self, contingencies: Integers) -> Iterator[tuple[slice, Vector]]:
        """Yield the ΔPI of solvable contingencies of one kind, each time with the rows it is of."""
        singles = contingencies.shape[1] == 1 and contingencies.max() < self._own
        if self._index.ranking == "first-order":
            yield slice(None), self._first_order(contingencies)
        elif singles and self._index.exponent == 2:
            yield slice(None), self._closed_form()[contingencies[:, 0]]
        else:
            base = self._index_of(self._dc.base().loading)
            for first in range(0, len(contingencies), BATCH):
                part = slice(first, first + BATCH)
                states = self._dc.compensated(contingencies[part])
                yield part, np.where(states.solved, self._index_of(states.loading) - base, np.nan)

    def _index_of(self, loading: Vector) -> Vector:
        return _weighted_powers(loading, self._weights, self._index.exponent)

    @cached_property
    def _slopes(self) -> Vector:
        """g for each element. It is 0 for a new line, which carries nothing yet."""
        scale, n = self._dc.elements.inverse_rating, self._index.exponent
        loading = np.where(self._dc.elements.sign < 0, self._dc.flows * scale, 0)
        return n * self._weights * scale * loading * np.abs(loading) ** (n - 2)

    @cached_property
    def _bus_effects(self) -> Vector:
        """λ for each bus."""
        dc = self._dc
        pull = net_outflow(dc.network, (dc.series * self._slopes)[: self._own])
        effects = np.zeros(len(dc.network))
        effects[dc.free] = dc.factors.solve(pull[dc.free])
        return effects

    @cached_property
    def _transfer_effects(self) -> Vector:
        """γ for each element."""
        start, end = self._dc.elements.ends.T
        return self._bus_effects[start] - self._bus_effects[end]

    def _first_order(self, contingencies: Integers) -> Vector:
        elements = self._dc.elements
        of_branches = -elements.sign * self._dc.flows * (self._transfer_effects - self._slopes)
        units = np.unique(contingencies[contingencies >= len(elements)]) - len(elements)
        of_units = np.zeros(len(elements.units))
        for first in range(0, len(units), BATCH):
            some = units[first : first + BATCH]
            of_units[some] = self._bus_effects @ self._dc.change_in_power(some[:, None])
        return np.append(of_branches, of_units)[contingencies].sum(axis=1)

    def _closed_form(self) -> Vector:
        """Return ΔPI for each branch in service. It means nothing if the branch is a bridge."""
        dc, own = self._dc, self._own
        network, pattern, free = dc.network, dc.workspace.pattern, dc.free
        start, end, b = network.branches.start, network.branches.end, dc.series[:own]
        weights = (self._weights * dc.elements.inverse_rating**2)[:own]

        inside = free[pattern.rows] & free[pattern.indices]
        matrix = restricted(pattern, dc.matrix(b), free).values
        self._tally.factorizations += 1
        inverses = selected_inverse(pattern, matrix, inside * dc.matrix(weights * b**2))

        def across(values: Vector) -> Vector:
            z = sparse.csr_array((inside * values, network.ybus.indices, network.ybus.indptr))
            return z[start, start] + z[end, end] - 2 * z[start, end]

        chi, tau = map(across, inverses)
        with np.errstate(all="ignore"):
            transfer = dc.flows[:own] / (1 - b * chi)
            return transfer * self._transfer_effects[:own] + transfer**2 * (tau - weights)


@vectorised
def _weighted_powers(loading: Vector, weights: Vector, exponent: int) -> Vector:
    """Return Σ w · loadingⁿ for each column."""
    total, term = np.zeros(loading.shape[1]), np.empty(loading.shape[1])
    for k in range(len(loading)):
        for c in range(len(term)):
            term[c] = weights[k]
        for _ in range(exponent):
            for c in range(len(term)):
                term[c] *= loading[k, c]
        for c in range(len(term)):
            total[c] += term[c]
    return total
