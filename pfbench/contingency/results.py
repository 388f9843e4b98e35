"""The results of an analysis, in a record of fixed size for each contingency.

No flows or voltages are kept, apart from the few worst, so millions of results fit in memory.
"""

from enum import IntEnum

import numpy as np

from pfbench.arrays import Integers, Mask
from pfbench.contingency.violations import VIOLATIONS


class Security(IntEnum):
    """The status of a contingency, from the worst to the least."""

    DIVERGED = 0
    VIOLATION = 1
    ISLANDING = 2
    SLACK_LOST = 3
    SECURE = 4
    UNCHECKED = 5


class OutageResults:
    """Every array has an entry for each row of `contingencies`, and zeros where it is unsolved."""

    def __init__(self, contingencies: Integers, with_voltages: bool) -> None:
        count, self.contingencies = len(contingencies), contingencies
        self.status = np.full(count, Security.UNCHECKED, np.int8)
        self.iterations, self.full_solve = np.zeros(count, np.int16), np.zeros(count, bool)
        self.by_newton = np.zeros(count, bool)
        self.flows = np.zeros(count, VIOLATIONS)
        self.voltages = np.zeros(count, VIOLATIONS) if with_voltages else None
        self.index_change = np.full(count, np.nan)
        """The change in the performance index, or NaN if it was not computed."""

    def __len__(self) -> int:
        return len(self.status)

    @property
    def solved(self) -> Mask:
        return (self.status == Security.SECURE) | (self.status == Security.VIOLATION)

    @property
    def attempted(self) -> Mask:
        return self.solved | (self.status == Security.DIVERGED)

    @property
    def overloading(self) -> Mask:
        """Marks the contingencies that cause an overload which the base case does not have."""
        return self.flows["new"] > 0

    @property
    def any_new(self) -> Mask:
        """Marks the contingencies that cause a violation which the base case does not have."""
        if self.voltages is None:
            return self.overloading
        return self.overloading | (self.voltages["new"] > 0)

    def forget(self, rows: Integers) -> None:
        """Mark these contingencies as unchecked."""
        self.status[rows], self.iterations[rows], self.full_solve[rows] = Security.UNCHECKED, 0, 0
        self.flows[rows] = 0
        if self.voltages is not None:
            self.voltages[rows] = 0

    def worst_first(self) -> Integers:
        """Return the order by status, then new violations before old ones, then by their size."""
        new = self.any_new
        severity = np.zeros(len(self))  # as a share of a rating, or in p.u.
        for found in (self.flows, self.voltages):
            if found is not None:
                counted = (found["new"] > 0) == new
                np.maximum(severity, found["excess"], out=severity, where=counted)
        keys = self.status, ~new, -severity, -self.flows["highest"], *self.contingencies.T
        return np.lexsort(keys[::-1])
