"""The scenarios of a batch and their reference solutions, in memory that does not grow with them.

To draw a scenario takes about as long as to solve it. So scenarios and references are made once,
for all methods and repeats, and kept in a temporary file.
"""

import gc
import os
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from pfbench.arrays import Phasors
from pfbench.batch.lanes import WIDTH
from pfbench.driver.outcome import CannotRunError, Status
from pfbench.driver.q_limits import QRule
from pfbench.grid.scenarios import ScenarioDraws, ScenarioRows
from pfbench.judge.problem import Problem
from pfbench.judge.scenarios import ScenarioJudge

# Scenarios times buses in one chunk. An array of its injections or voltages takes 20 MB.
_CHUNK_VALUES = 1_250_000
_BYTES_PER_VALUE = 2 * np.dtype(complex).itemsize  # an injection and a voltage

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
        self.judge = ScenarioJudge(problem)
        # A chunk fills whole vector lanes of the compiled Newton.
        size = WIDTH * max(1, _CHUNK_VALUES // len(problem.network) // WIDTH)
        self.is_one_chunk = self.count <= size
        self.unsolvable = self.left_out = 0
        try:
            self._kept = _InMemory() if self.is_one_chunk else _OnDisk((size, len(problem.network)))
            self._store(draws.chunks(size), keeps_unsolvable)
        except OSError as error:
            needed = self.count * len(problem.network) * _BYTES_PER_VALUE
            raise CannotRunError(
                Status.ERROR,
                f"the batch's scenarios and reference solutions need {needed / 1e6:,.0f} MB in a "
                f"temporary file, which could not be written ({error.strerror}); set TMPDIR to a "
                "folder with that much room",
            ) from None

    def chunks(self) -> Iterator[ScenarioRows]:
        """Yield the scenarios that are not left out, a chunk at a time, for reading only."""
        return self._kept.scenarios()

    def references(self, chunk: int) -> Phasors:
        """Return the operating solutions of a chunk, with NaN for an unsolvable scenario."""
        return self._kept.references(chunk)

    def _store(self, chunks: Iterator[ScenarioRows], keeps_unsolvable: bool) -> None:
        done = 0
        for chunk in chunks:
            (tell := partial(self._tell_within, done))(0)
            if self.q_rule:
                solutions = self.judge.references_within_limits(chunk, self.q_rule, tell)
            else:
                solutions = self.judge.many_references(chunk, tell)
            missing, done = np.isnan(solutions[:, 0]), done + len(chunk)
            self.unsolvable += int(missing.sum())
            given = np.flatnonzero(~missing | keeps_unsolvable)
            if len(given) < len(chunk):
                self.left_out += len(chunk) - len(given)
                solutions = solutions[given]
            if len(given):
                self._kept.append((chunk[given], solutions))
        self.tell(0, 0)

    def _tell_within(self, before: int, done: int) -> None:
        self.tell(before + done, self.count)


class _OnDisk:
    """A list of chunks and their references in a temporary file, which lasts as long as it does."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[int] = []
        self._injections = np.empty(shape, complex)  # new memory would cost more than the reading

    def append(self, entry: tuple[ScenarioRows, Phasors]) -> None:
        chunk, references = entry
        self._places.append(self._file.tell())
        pickle.dump((len(chunk), chunk.outages, chunk.generation), self._file)
        for rows in chunk.injections, references:
            self._file.write(np.ascontiguousarray(rows, complex).data)
        self._file.flush()

    def scenarios(self) -> Iterator[ScenarioRows]:
        """Yield each chunk, which is valid until the next is read."""
        for place in self._places:
            gc.collect(0)  # the collector is paused while a batch is timed
            self._file.seek(place)
            count, outages, generation = pickle.load(self._file)
            self._file.readinto((rows := self._injections[:count]).data)
            yield ScenarioRows(rows, outages, generation)

    def references(self, chunk: int) -> Phasors:
        self._file.seek(self._places[chunk])
        rows = np.empty_like(self._injections[: pickle.load(self._file)[0]])
        self._file.seek(rows.nbytes, os.SEEK_CUR)
        self._file.readinto(rows.data)
        return rows


class _InMemory(list[tuple[ScenarioRows, Phasors]]):
    """The same for a batch of one chunk, which never reaches the disk."""

    def scenarios(self) -> Iterator[ScenarioRows]:
        return (chunk for chunk, _ in self)

    def references(self, chunk: int) -> Phasors:
        return self[chunk][1]
