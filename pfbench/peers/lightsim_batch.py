"""lightsim2grid's batch modes.

Its time series starts each step from the last solution. Its injection sweep starts all rows from
one start, and its scenario sweep also opens a branch in each. When all rows have the same
injections, the scenario sweep is as fast as its contingency analysis, so that is not used.

A start of its own is made once for all rows, from the base case, as in its contingency analysis.
"""

from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from pfbench.arrays import Integers, Phasors
from pfbench.driver.batch_mode import BatchAnswer, BatchJob, BatchRun, Chunk
from pfbench.driver.external import timed
from pfbench.grid.scaling import with_injections
from pfbench.grid.starts import with_set_points
from pfbench.peers import lightsim_model as model
from pfbench.peers.chunks import SHARED_START, joined, outages_of
from pfbench.peers.rounds import initializer_for

_ONE_AT_A_TIME = (
    "lightsim2grid was called once for each scenario, because its batch modes take only one start"
)
_FROM_BASE = "lightsim2grid started from the solution of the base case, which is not timed"
_SERIES, _INJECTIONS, _SCENARIOS = "TimeSeriesCPP", "InjectionSweepCPP", "ScenarioSweepCPP"
# A time series is resumed after a failure in calls of this many rows. Each call prepares all of its
# rows, even those after the next failure, and calls of the same length share an analysis.
_RESUMED_ROWS = 32


def batch_mode(
    job: BatchJob,
    *,
    initializer: model.Initializer = "given",
    keep_warm_start: bool = False,
    **options: Any,
) -> BatchRun:
    """Set up lightsim2grid for a batch. The other options are fields of `Settings`."""
    initializer = initializer_for(job.network, initializer, job.start, keep_warm_start)
    return _Batch(job, model.Settings(initializer=initializer, **options)).run


class _Rows(NamedTuple):
    """The result of one call. The voltages of a row that was not solved are NaN."""

    voltages: Phasors
    iterations: Integers
    seconds: float

    def first(self, count: int) -> BatchAnswer:
        return BatchAnswer(self.voltages[:count], self.iterations[:count], self.seconds)


class _Batch:
    """Chooses the calls that solve each chunk."""

    def __init__(self, job: BatchJob, settings: model.Settings) -> None:
        model.check_applies(job.network, settings)
        # The sweeps change the loads of their model, so the DC start has a model of its own.
        base = model.grid_model(job.network) if settings.initializer == "dc" else None
        if base is not None:
            base.deactivate_result_computation()
        self._make_start = partial(settings.start, base, job.network, job.start)
        job = job._replace(start=self._make_start()[0])
        self._job, self._settings, self._last_solution = job, settings, job.start
        with_all_loads = with_injections(job.network, np.full(len(job.network), -1 - 1j))
        grid = model.grid_model(with_all_loads, settings)

        @lru_cache(maxsize=2)
        def sweep(kind: str, rows: int, from_base: bool) -> _Sweep:
            return _Sweep(job, settings, grid, kind, rows, from_base)

        self._sweep = sweep

    def run(self, chunk: Chunk) -> BatchAnswer:
        if self._settings.initializer == "given":
            return self._solve(chunk)
        # The job has this start already. It is made again so that each batch is charged for it.
        starting = 0.0 if chunk.continues else self._make_start()[1]
        answer = self._solve(chunk._replace(starts=None))
        note = answer.note or ("" if chunk.starts is None else SHARED_START.format("lightsim2grid"))
        return answer._replace(seconds=starting + answer.seconds, note=note)

    def _solve(self, chunk: Chunk) -> BatchAnswer:
        injections, outages, rows = chunk.injections, outages_of(chunk), len(chunk.injections)
        kind = _INJECTIONS if outages is None else _SCENARIOS
        if chunk.starts is not None:
            if (chunk.starts == chunk.starts[0]).all():
                sweep = self._sweep(kind, rows, False)
                return sweep.solve(injections, chunk.starts[0], outages).first(rows)
            sweep = self._sweep(kind, 1, False)
            each = (
                sweep.solve(injections[[row]], start, None if outages is None else outages[[row]])
                for row, start in enumerate(chunk.starts)
            )
            return joined([one.first(1) for one in each])._replace(note=_ONE_AT_A_TIME)
        if self._job.consecutive and outages is None:
            if not chunk.continues:
                self._last_solution = self._job.start
            return self._series(injections)
        from_base = self._settings.start_from_base
        solved = self._sweep(kind, rows, from_base).solve(injections, self._job.start, outages)
        return solved.first(rows)._replace(note=_FROM_BASE if from_base else "")

    def _series(self, injections: Phasors) -> BatchAnswer:
        """Solve a time series. The tool stops at a row that fails, so it is resumed after that."""
        parts, done, length = [], 0, len(injections)
        while done < len(injections):
            # A short call is filled with copies of the last row, which take no iterations.
            rows = injections.take(done + np.arange(length), axis=0, mode="clip")
            result = self._sweep(_SERIES, length, False).solve(rows, self._last_solution, None)
            solved = int(np.argmax(np.append(np.isnan(result.voltages[:, 0]), True)))
            if solved:
                self._last_solution = result.voltages[solved - 1].copy()
            parts.append(result.first(min(solved + 1, len(injections) - done)))
            done, length = done + len(parts[-1].voltages), _RESUMED_ROWS
        return joined(parts)


class _Sweep:
    """One of the tool's batch objects, which is tied to the number of rows that it is first given.

    The object solves a base case before any row, and keeps that and its analysis between calls.
    """

    def __init__(
        self,
        job: BatchJob,
        settings: model.Settings,
        grid: Any,
        kind: str,
        rows: int,
        from_base: bool,
    ) -> None:
        network, self._network = job.network, job.network
        self._grid, self._kind, self._from_base = grid, kind, from_base
        tolerance = settings.tolerance_in_mva(network, job.limits.tolerance)
        self._limits = job.limits.max_iterations, tolerance
        self._shunt_branches: Integers | None = None
        if kind == _SCENARIOS and network.case.branches.end_shunts is not None:
            self._shunt_branches = model.separate_end_shunts(grid, network)
        self._build(network.injection)
        if kind != _SCENARIOS:  # make the analysis, with rows that need no iteration
            easy = network.injection if from_base else self._balanced_by(job.start)
            self.solve(np.tile(easy, (rows, 1)), job.start, None)

    def solve(self, injections: Phasors, start: Phasors, outages: Integers | None) -> _Rows:
        seconds = self._compute(injections, start, outages)
        if not self._tool.nb_solved():  # the base case has failed, and so no row was tried
            self._build(self._balanced_by(start))
            seconds = self._compute(injections, start, outages)
        voltages = np.full_like(injections, np.nan)
        if (solved := np.array(self._tool.converged_mask(), bool)).any():
            voltages[solved] = self._tool.get_voltages()[solved]
        return _Rows(voltages, np.array(self._tool.get_row_nb_iter()), seconds)

    def _balanced_by(self, voltages: Phasors) -> Phasors:
        """Return the injections of which these voltages, with the set-points, are the solution."""
        voltages = with_set_points(self._network, voltages)
        return voltages * np.conj(self._network.ybus @ voltages)

    def _build(self, base: Phasors) -> None:
        for bus, load in enumerate((-self._network.case.base_mva * base).tolist()):
            self._grid.change_p_load(bus, load.real)
            self._grid.change_q_load(bus, load.imag)
        self._tool = getattr(model.module(), self._kind)(self._grid)
        self._tool.init_from_n_powerflow = self._from_base
        self._base: Phasors | None = base
        """The injections of every row, until the tool is given any others."""
        self._outages: Integers = np.empty(0, int)

    def _compute(self, injections: Phasors, start: Phasors, outages: Integers | None) -> float:
        """Give the tool what it does not hold yet, solve, and return the seconds of its calls."""
        tool, inputs = self._tool, []
        if outages is None or self._base is None or (injections != self._base).any():
            demand, self._base = -self._network.case.base_mva * injections, None
            inputs += [(tool.modify_load_p, demand.real), (tool.modify_load_q, demand.imag)]
        if outages is not None and not np.array_equal(outages, self._outages):
            inputs += self._openings(outages)
            self._outages = outages.copy()
        seconds = sum(timed(give, np.ascontiguousarray(table))[1] for give, table in inputs)
        return seconds + timed(tool.compute, start, *self._limits)[1]

    def _openings(self, outages: Integers) -> list[tuple[Any, Any]]:
        """Return the tool's setter for each kind of element, with the mask of those that open."""
        is_transformer = model.transformers(self._network)
        branches = {
            "set_contingency_lines": np.flatnonzero(~is_transformer),
            "set_contingency_trafos": np.flatnonzero(is_transformer),
            "set_contingency_shunts": self._shunt_branches,
        }
        return [
            (getattr(self._tool, setter), outages[:, None] == positions)
            for setter, positions in branches.items()
            if positions is not None and len(positions)
        ]
