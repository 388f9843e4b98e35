"""A batch of scenarios as one cell. Each of its answers is judged as a single one is."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Protocol

from pfbench.arrays import Phasors
from pfbench.bench.batch_scenarios import Batch
from pfbench.bench.batch_statistics import ScenarioFigures
from pfbench.bench.batch_verdict import BatchJudge
from pfbench.bench.cells import Cell
from pfbench.bench.fresh import is_plugin, next_factor
from pfbench.bench.start_choice import DcStarts
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, Chunk, out_of_time, set_up
from pfbench.driver.outcome import Outcome, Status
from pfbench.equations.counts import Counts, total
from pfbench.grid.starts import with_set_points
from pfbench.judge.verdict import Verdict
from pfbench.linalg.compiled import CLOCK


class _Announce(Protocol):
    """A callback that is told whether the solver is running. Only that time can time out."""

    def __call__(self, *, solving: bool) -> None: ...


class BatchSolve:
    """Solves a batch with one cell's method, a chunk at a time, and keeps none of the voltages."""

    def __init__(self, batch: Batch, cell: Cell, start: Phasors) -> None:
        network, asked = batch.problem.network, cell.problem
        self._batch, self._limits = batch, cell.limits
        self._is_approximate, self._is_plugin = cell.solver.is_approximate, is_plugin(cell)
        self._start = start if batch.q_rule else with_set_points(network, start)
        series = bool(asked.scenarios and asked.scenarios.file)
        job = BatchJob(network, self._start, cell.limits, series, batch.q_rule)
        self._run = set_up(job, cell.solver)
        self._dc_starts = DcStarts(network, self._start) if asked.start.name == "dc" else None

    def __call__(self) -> Outcome:
        """Solve the batch for timing. The outcome's seconds are those of the solver's own calls."""
        factor = next_factor() if self._is_plugin else 1.0
        return self._solve(lambda chunk, answer: None, factor)[0]

    def judged(self, announce: _Announce) -> tuple[Outcome, Verdict]:
        """Solve the batch and judge every answer. The outcome's seconds leave out compiling."""
        figures = ScenarioFigures()
        judge = BatchJudge(self._batch, self._limits.tolerance, self._is_approximate, figures)

        def judge_chunk(chunk: Chunk, answer: BatchAnswer) -> None:
            announce(solving=False)
            judge.add(chunk, answer)
            announce(solving=True)

        announce(solving=True)
        with figures:
            try:
                outcome, seconds = self._solve(judge_chunk)
            finally:
                announce(solving=False)
            return replace(outcome, seconds=seconds), judge.verdict()

    def _solve(
        self, inspect: Callable[[Chunk, BatchAnswer], None], factor: float = 1.0
    ) -> tuple[Outcome, float]:
        """Return an outcome that only claims to be converged, and the time without compiling.

        The injections are multiplied by `factor`, so that a plug-in has not seen them before.
        """
        batch, done, seconds, spent = self._batch, 0, 0.0, 0.0
        iterations: int | None = 0
        self_timed = False
        try:
            for chunk in self._chunks(factor):
                began = CLOCK.now()
                answer = self._run(chunk)
                spent += min(answer.seconds, CLOCK.now() - began)  # its own may count compiling
                if spent > self._limits.timeout:
                    raise out_of_time(self._limits)
                own = None if answer.iterations is None else int(answer.iterations.sum())
                seconds, iterations = seconds + answer.seconds, total(iterations, own)
                self_timed |= answer.self_timed
                inspect(chunk, answer)
                done += len(chunk.injections)
                if not batch.is_one_chunk:
                    batch.tell(done, batch.count - batch.left_out)
                del chunk, answer  # frees their arrays before the next chunk is made
        finally:
            batch.tell(0, 0)
        network = batch.problem.network
        claim = Outcome(Status.CONVERGED, network, self._start, iterations, [], seconds=seconds)
        counts = Counts.unknown("a batch counts only its iterations")
        return replace(claim, counts=counts, self_timed=self_timed), spent

    def _chunks(self, factor: float) -> Iterator[Chunk]:
        """Yield each chunk with its starts. The timeout's clock stands while they are made."""
        remaining, continues = self._batch.chunks(), False
        while True:
            with CLOCK.paused():
                if (rows := next(remaining, None)) is None:
                    return
                starts = self._dc_starts.for_scenarios(rows) if self._dc_starts else None
                injections = rows.injections if factor == 1 else factor * rows.injections
            yield Chunk(injections, starts, continues, rows.outages, rows.generation)
            continues = True
