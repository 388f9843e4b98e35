"""The scenarios of a batch and their reference solutions, in memory that does not grow with them.

Injections are cheap, so they are made again whenever they are needed. Reference solutions are dear,
so they are found once for all methods and kept in a temporary file.
"""

import gc
import tempfile
import weakref
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.batch.lanes import WIDTH
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.driver.q_limits import QRule
from pfbench.grid.scenarios import ScenarioDraws, ScenarioRows
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge

# Scenarios times buses in one chunk. An array of its injections or voltages takes 20 MB.
_CHUNK_VALUES = 1_250_000
_BYTES_PER_VOLTAGE = np.dtype(complex).itemsize

Tell = Callable[[int, int], None]
"""Is told how many scenarios are done, of how many."""


class Batch:
    """The scenarios that the methods are given, and the operating solution of each.

    A scenario for which the judge finds none is called unsolvable. Unless those are kept, they are
    left out, since a method's failures on them can take most of the batch's time.
    """

    def __init__(
        self,
        problem: Problem,
        draws: ScenarioDraws,
        keeps_unsolvable: bool,
        tell: Tell,
        q_rule: QRule | None = None,
    ) -> None:
        self.problem, self.count, self.tell, self.q_rule = problem, len(draws), tell, q_rule
        self._draws, self.judge = draws, ScenarioJudge(problem)
        # A chunk fills whole vector lanes of the compiled Newton.
        self._chunk_size = WIDTH * max(1, _CHUNK_VALUES // len(problem.network) // WIDTH)
        self.is_one_chunk = self.count <= self._chunk_size
        self.unsolvable = 0
        self._rows_left_out: list[Integers] = []
        """For each chunk, the rows that the methods are not given."""
        # A batch of one chunk never reaches the disk. The file lasts as long as the batch does.
        in_memory = _CHUNK_VALUES * _BYTES_PER_VOLTAGE
        self._references = tempfile.SpooledTemporaryFile(in_memory)  # noqa: SIM115
        weakref.finalize(self, self._references.close)
        self._find_references(keeps_unsolvable)
        self.left_out = sum(map(len, self._rows_left_out))

    def chunks(self) -> Iterator[ScenarioRows]:
        """Yield the scenarios that are not left out, a chunk at a time."""
        for chunk, left_out in zip(self._all_chunks(), self._rows_left_out, strict=True):
            if len(left_out) < len(chunk):
                yield chunk[np.delete(np.arange(len(chunk)), left_out)]

    def references(self, first: int, count: int) -> Phasors:
        """Return the operating solutions of some scenarios, with NaN for an unsolvable one.

        Scenarios that are left out are not counted.
        """
        solutions = np.empty((count, len(self.problem.network)), complex)
        self._references.seek(first * solutions[0].nbytes)
        self._references.readinto(solutions.data)
        return solutions

    def _all_chunks(self) -> Iterator[ScenarioRows]:
        for chunk in self._draws.chunks(self._chunk_size):
            if not self.is_one_chunk:
                gc.collect(0)  # the collector is paused while a batch is timed
            yield chunk

    def _find_references(self, keeps_unsolvable: bool) -> None:
        done = 0
        for chunk in self._all_chunks():
            self.tell(done, self.count)
            tell = partial(self._tell_within, done)
            if self.q_rule:
                solutions = self.judge.references_within_limits(chunk, self.q_rule, tell)
            else:
                solutions = self.judge.references(chunk, tell)
            missing = np.isnan(solutions[:, 0])
            given = ~missing | keeps_unsolvable
            for row in np.flatnonzero(given):
                self._store(solutions[row])
            self._rows_left_out.append(np.flatnonzero(~given))
            self.unsolvable += int(missing.sum())
            done += len(chunk)
        self.tell(0, 0)

    def _tell_within(self, before: int, done: int) -> None:
        self.tell(before + done, self.count)

    def _store(self, reference: Phasors) -> None:
        try:
            self._references.write(reference.tobytes())
        except OSError as error:
            raise CannotRunError(
                Status.ERROR,
                f"the batch's reference solutions need {self.count * reference.nbytes / 1e6:,.0f} "
                f"MB in a temporary file, which could not be written ({error.strerror}); set "
                "TMPDIR to a folder with that much room",
            ) from None
