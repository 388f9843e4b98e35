"""DC contingencies by rank-one updates (the textbook's Eqs. 2.119-2.123).

Opening a branch that carries P moves the angles as an injection of t across its ends would, where
t = P / (1 − b·χ), b is its susceptance and χ the reactance that the network shows between them.
That takes one solve. Several branches at once make it a small linear system for t.

Lost generation takes one more solve, and the branches then open under the flows that it leaves.
"""

import numpy as np

from pfbench.arrays import Integers, Mask, Vector
from pfbench.contingency.changes import Elements
from pfbench.contingency.model import Model, States, Update
from pfbench.grid import susceptance
from pfbench.grid.case import SLACK
from pfbench.grid.held_terms import dispatched
from pfbench.grid.network import Network
from pfbench.linalg.compiled import threadable
from pfbench.linalg.matrix import SingularMatrixError, restricted
from pfbench.linalg.solvers import Factors


class DcModel(Model):
    def __init__(self, network: Network, elements: Elements, update: Update) -> None:
        self._shares = None if network.terms is None else network.terms.unit_shares
        scheduled, network = network.generation, dispatched(network)
        self._shared_out = (network.generation - scheduled).real
        super().__init__(network, elements, update)
        self.free = network.types != SLACK
        self.series = susceptance.dc_susceptance(elements.table, elements.rows)
        self._shift = np.deg2rad(elements.table.shift[elements.rows])
        self.factors = self._factorized(self.series)
        self.angles = np.where(self.free, 0, np.angle(network.stored))
        mismatch = susceptance.dc_mismatch(network, self.angles)
        self.angles[self.free] = self.factors.solve(-mismatch[self.free])
        start, end = elements.ends.T
        self.flows = self.series * (self.angles[start] - self.angles[end] - self._shift)
        """Each element's flow. For a new line, it is what the base case's angles would drive."""

    def matrix(self, series: Vector) -> Vector:
        """Build the bus matrix from a value for each element, leaving out those not in service."""
        own = series[: len(self.network.branches.rows)]
        return susceptance.series_only(own, len(self.network)).values(self.network)

    def base(self) -> States:
        return self._states(self.angles[:, None], np.empty((1, 0), int), np.ones(1, bool))

    def after(self, contingencies: Integers) -> States:
        if not self.one_at_a_time:
            return self.compensated(contingencies)
        switched, lost = self.elements.separate(contingencies)
        angles, factors = self._without_generators(lost), self.factors
        if switched.size:
            opened = np.isin(np.arange(len(self.series)), switched)
            try:
                factors = self._factorized(np.where(opened, 0, self.series))
            except SingularMatrixError:
                return self._states(angles, switched, np.zeros(1, bool))
        responses, flows = self._responses(factors, switched), self._flows(angles, switched, lost)
        return self._states(
            self._moved(angles, responses, switched, flows), switched, np.ones(1, bool)
        )

    def compensated(self, contingencies: Integers) -> States:
        """Do what `after` does on the base case's factors, whatever the model's `update` is."""
        switched, lost = self.elements.separate(contingencies)
        count, k = switched.shape
        ends, sign = self.elements.ends[switched], self.elements.sign[switched]
        angles, responses = self._without_generators(lost), self._responses(self.factors, switched)
        at = responses[:, ends, np.arange(count)[:, None, None]]
        across = (at[..., 0] - at[..., 1]).transpose(1, 2, 0)
        small = np.eye(k) + self.series[switched][:, :, None] * across * sign[:, None, :]
        solved = np.abs(np.linalg.det(small)) > 1e-12
        small[~solved] = np.eye(k)
        transfers = np.linalg.solve(small, self._flows(angles, switched, lost)[..., None])[..., 0]
        return self._states(self._moved(angles, responses, switched, transfers), switched, solved)

    def change_in_power(self, lost: Integers) -> Vector:
        """Return how the loss of generators changes each bus's P, in a column for each row.

        If the slack is shared, the others of their island take up all that they produced.
        """
        units, island, columns = self.elements.units, self.network.island, np.arange(len(lost))
        loss, change = units.loss(lost), np.zeros((len(self.network), len(lost)))
        if self._shares is None:
            np.subtract.at(change, (loss.buses, columns[:, None]), loss.power.real)
            return change
        own_island = island[units.buses]
        imbalance = np.bincount(island, self._shared_out)[own_island]
        for column, gone in enumerate(lost):
            outputs, shares = np.zeros(len(units)), self._shares.copy()
            outputs[gone], shares[gone] = loss.power.real[column] + (shares * imbalance)[gone], 0
            lacking, left = (np.bincount(own_island, x)[own_island] for x in (outputs, shares))
            taken = np.divide(shares * lacking, left, np.zeros(len(units)), where=left > 0)
            change[:, column] = np.bincount(units.buses, taken - outputs, len(self.network))
        return change

    def _without_generators(self, lost: Integers) -> Vector:
        """Return the angles once the lost power has been taken up, in a column each.

        If no generator is lost, one column stands for all.
        """
        if not lost.size:
            return self.angles[:, None]
        change = self.change_in_power(lost)
        change[self.free], change[~self.free] = self.factors.solve(change[self.free]), 0
        return self.angles[:, None] + change

    def _flows(self, angles: Vector, switched: Integers, lost: Integers) -> Vector:
        """Return the flows of the branches about to be switched, once the generators are lost."""
        if not lost.size:
            return self.flows[switched]
        at = angles[self.elements.ends[switched], np.arange(len(lost))[:, None, None]]
        return self.series[switched] * (at[..., 0] - at[..., 1] - self._shift[switched])

    def _responses(self, factors: Factors, switched: Integers) -> Vector:
        """Return the angles that a unit injection across each switched branch would cause."""
        (count, k), ends = switched.shape, self.elements.ends[switched]
        responses, columns = np.zeros((k, len(self.network), count)), np.arange(count)
        for position, response in enumerate(responses):
            response[ends[:, position, 0], columns] += 1
            response[ends[:, position, 1], columns] -= 1
            response[self.free] = factors.solve(response[self.free])
            response[~self.free] = 0
        return responses

    def _moved(
        self, angles: Vector, responses: Vector, switched: Integers, transfers: Vector
    ) -> Vector:
        return angles - np.einsum("knc,ck->nc", responses, self.elements.sign[switched] * transfers)

    def _factorized(self, series: Vector) -> Factors:
        matrix = restricted(self.workspace.pattern, self.matrix(series), self.free)
        return self.workspace.factorize(matrix)

    def _states(self, angles: Vector, switched: Integers, solved: Mask) -> States:
        elements, count = self.elements, angles.shape[1]
        scale = np.abs(self.series) * elements.inverse_rating
        loading = _loading(np.ascontiguousarray(angles), elements.ends, self._shift, scale)
        self._blank_open_elements(loading, switched)
        return States(loading, None, solved, np.ones(count, int), np.zeros(count, bool))


@threadable
def _loading(angles: Vector, ends: Integers, shift: Vector, scale: Vector) -> Vector:
    loading = np.empty((len(ends), angles.shape[1]))
    for e in range(len(ends)):
        start, end, offset, factor = (
            np.uint32(ends[e, 0]),
            np.uint32(ends[e, 1]),
            shift[e],
            scale[e],
        )
        for c in range(angles.shape[1]):
            loading[e, c] = factor * abs(angles[start, c] - angles[end, c] - offset)
    return loading
