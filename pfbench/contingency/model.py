"""What the DC and AC models have in common."""

import threading
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

import numpy as np

from pfbench.arrays import Integers, Mask, Vector
from pfbench.contingency.changes import Elements
from pfbench.equations.workspace import Workspace
from pfbench.grid.network import Network

Update = Literal["fastest", "compensation", "refactorize", "newton"]
"""How a contingency is solved. The last two are for comparison, and take one at a time."""
BATCH = 32


class States(NamedTuple):
    """The network after each of several contingencies, in a column each."""

    loading: Vector
    """Each element's flow over its rating."""
    vm: Vector | None
    solved: Mask
    iterations: Integers
    full_solve: Mask
    """True for each contingency that needed a full Newton solve."""
    by_newton: bool = False
    """True if the others were solved by Newton's method in vector lanes, not by compensation."""


class Model(ABC):
    """A model of the network, DC or AC, that gives its state after contingencies."""

    def __init__(self, network: Network, elements: Elements, update: Update) -> None:
        self.network, self.elements = network, elements
        self.one_at_a_time = update in ("refactorize", "newton")
        self.workspace = Workspace(network)
        self.lock = threading.RLock()
        """Once a first batch has been solved, threads may solve others. They hold this to use the
        workspace."""
        self.notes: list[str] = []

    @abstractmethod
    def base(self) -> States: ...

    @abstractmethod
    def after(self, contingencies: Integers) -> States:
        """Return the states after these contingencies, a row each, which must be of one kind.

        None of them may split an island, or leave a slack bus without a generator.
        """

    def suit_a_short_cut(self, contingencies: Integers) -> Integers:
        """Choose, from a whole list of one kind, the rows to give to `by_short_cut`, in order."""
        return np.zeros(0, int)

    def by_short_cut(self, contingencies: Integers) -> States:
        """Do what `after` does, but leave unsolved what is difficult, for `after` to take."""
        return self.after(contingencies)

    def _blank_open_elements(self, loading: Vector, switched: Integers) -> None:
        """Set to zero the loading of opened branches, and of new lines that were not chosen."""
        places = switched, np.arange(len(switched))[:, None]
        closed = np.where(self.elements.sign[switched] > 0, loading[places], 0)
        loading[len(self.network.branches.rows) :] = 0
        loading[places] = closed
