"""What a method's `after_rounds` is given, so that it can go on where the rounds have ended."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.driver.budget import ROUNDING
from pfbench.driver.outcome import Outcome
from pfbench.driver.q_limits import has_limit
from pfbench.driver.rounds import Choice, Round, Rounds
from pfbench.driver.settings import Solver
from pfbench.equations.workspace import Workspace
from pfbench.errors import PluginMistakeError
from pfbench.grid.case import PV, SLACK


@dataclass(eq=False)
class EndedRounds:
    """How a solve under Q limits stands, once its rounds have ended.

    A method's `after_rounds` gets one. It can look for other bus types with `again`, or pass it to
    `pfbench.search_q_limits`. All further work counts as the method's.

    Attributes:
        solved: True if a state within the limits has been found.
        voltages: The complex voltages of that state, or else of the last iterate.
        at_limit: For each bus, +1 if it is held at its upper Q limit, −1 at its lower, or else 0.
    """

    _outcome: Outcome
    _rounds: Rounds
    _workspace: Workspace
    _solver: Solver
    _round_by: Callable[[Solver, int], Round]
    """Makes a further round of this solve, with so many times its iterations."""

    @property
    def solved(self) -> bool:
        """True if a state within the limits has been found."""
        return self._outcome.found_a_state

    @property
    def voltages(self) -> Phasors:
        """The complex voltages of that state, or else of the last iterate."""
        return self._outcome.voltages.copy()

    @property
    def at_limit(self) -> Integers:
        """For each bus, +1 if it is held at its upper Q limit, −1 at its lower, or else 0."""
        return self._outcome.network.at_limit.copy()

    def again(self, at_limit: Integers, start: Phasors | None = None) -> bool:
        """Run the method's rounds again from other bus types, which are free to change.

        Args:
            at_limit: For each bus, +1 or −1 to hold it at that Q limit at first, or else 0. It is
                ignored where a bus is not PV, or lacks that limit.
            start: The complex voltages to start from. The default is the solve's own start.

        Returns:
            True if the rounds found a state, which is then the answer. Otherwise the earlier
            ending stands. Once the budget is used up, no round is made.

        Raises:
            TypeError: An argument does not have an entry for each bus.

        Example:
            >>> def all_at_the_top(ended):
            ...     if not ended.solved:
            ...         ended.again([1] * len(ended.at_limit))
        """
        network, before = self._rounds.original, self._outcome
        start = self._rounds.start if start is None else np.array(start, complex)
        if np.shape(at_limit) != (len(network),) or start.shape != (len(network),):
            raise PluginMistakeError(f"`again` takes an entry for each of the {len(network)} buses")
        sides = np.sign(at_limit).astype(np.int64)
        sides *= (network.types == PV) & has_limit(network, sides)
        if not (before.found_nothing or before.found_a_state):  # such as a timeout
            return False
        if (left := self._workspace.work_left) is not None and left <= ROUNDING:
            return False
        choice = Choice(sides, np.where(network.types == SLACK, self._rounds.start, start))
        trial = self._rounds.from_a_choice(before, self._round_by(self._solver, 1), choice)
        if trial.found_a_state:
            self._outcome = trial
        else:
            self._outcome = replace(trial.ending_as(before), released=before.found_a_state)
        return trial.found_a_state
