"""Solves a batch by the chord iteration where that pays, and by Newton's method elsewhere.

1. The rows iterate on the factors at their start, so that the first step is Newton's own.
2. The rest are sorted into clusters of like rows. Newton's method solves the central row of each,
   and the others iterate from that solution, on its factors.
3. Newton's method solves what is left, from the start, exactly as it would have without the above.

The first two try a few rows, and go on to more only for as long as they save time. What they decide
depends on counts of steps, and never on the clock.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pfbench.arrays import Integers, Phasors, Vector
from pfbench.batch.chord import Anchor, Chord, unsolved
from pfbench.batch.chunks import in_chunks
from pfbench.batch.lanes import WIDTH
from pfbench.batch.newton import CONVERGED, Ends, FirstStep
from pfbench.batch.side_by_side import SideBySide, Solutions, Starts
from pfbench.driver.settings import Limits
from pfbench.grid.outages import NO_OUTAGE
from pfbench.grid.scenarios import ScenarioRows

# With fewer buses, or fewer rows for each thread, a failed trial would cost a tenth of the time.
_FEWEST_BUSES, _FEWEST_ROWS, _FEWEST_VALUES = 1000, 8 * WIDTH, 2**17
_FEWEST_ITERATIONS = 5  # fewer would seldom let a row's chord steps finish
_FEWEST_TO_SORT = 16 * WIDTH
_AT_STAKE = 0.03  # the share of Newton's time that a trial may lose, beyond what it has saved
_FAILURE_COST = 2.5  # in chord steps, of a row that does not contract
_MOST_IN_A_CLUSTER = 32 * WIDTH
_MOST_DIRECT_ITERATIONS = 7  # a central row that takes more may have wandered to another solution
_MOST_COPIED_VALUES = 2**21
_SAMPLED_ROWS, _FEATURES = 8, 16


class _Batch(NamedTuple):
    injections: NDArray[Any]
    start: Phasors
    first_step: FirstStep
    limits: Limits
    threads: int
    ends: Ends


class Fastest:
    """Gives the answers of `SideBySide.solve`, by other iterates."""

    def __init__(self, lanes: SideBySide) -> None:
        self._lanes, self._chord = lanes, Chord(lanes)
        self._newton_cost = self._chord.newton_cost(3)  # all costs are in chord steps of one row

    def solve(
        self,
        injections: NDArray[Any],
        starts: Starts,
        limits: Limits,
        threads: int = 1,
        outages: Integers | None = None,
        generation: Phasors | None = None,
    ) -> Solutions:
        """Solve each row of `injections`. The arguments are those of `SideBySide.solve`."""
        lanes, (count, size) = self._lanes, injections.shape
        if (
            callable(starts)
            or size < _FEWEST_BUSES
            or count < threads * max(_FEWEST_ROWS, _FEWEST_VALUES / size)
            or limits.max_iterations < _FEWEST_ITERATIONS
            or lanes.network.terms is not None
            or (outages is not None and (outages != NO_OUTAGE).any())
        ):
            return lanes.solve(injections, starts, limits, threads, outages, generation)
        first_step, ends = lanes.first_step(starts), unsolved(injections.shape)
        batch, tried = _Batch(injections, starts, first_step, limits, threads, ends), 0
        if len(first_step.kept):
            anchor = self._chord.anchor(starts, first_step)
            tried, _ = self._while_it_pays(batch, anchor, np.arange(count))
        if count - tried >= threads * max(_FEWEST_TO_SORT, 5 * _FEWEST_VALUES / size):
            with np.errstate(all="ignore"):
                self._in_clusters(batch, np.flatnonzero(ends.endings != CONVERGED))
        solved = ends.endings == CONVERGED
        if solved.mean() > 0.5:
            self._by_newton(batch, np.flatnonzero(~solved))
        else:  # it is quicker to move the solved rows than the rest
            found = Ends._make(column[solved] for column in ends)
            del batch, ends  # fresh memory would cost a twentieth of the time
            ends = lanes.attempt(injections, starts, limits, threads, None, solved, first_step)
            _copy(found, slice(None), ends, solved)
        return lanes.completed(ends[:4], ScenarioRows(injections, None, generation), starts, limits)

    def _while_it_pays(self, batch: _Batch, anchor: Anchor, rows: Integers) -> tuple[int, float]:
        """Iterate rows in growing waves. Return how many were tried, and the cost saved."""
        ends, tried, saved = batch.ends, 0, 0.0
        while tried < len(rows):
            at_stake = saved + _AT_STAKE * len(rows) * self._newton_cost if tried else 0
            wave = rows[tried : tried + int(max(WIDTH, at_stake / _FAILURE_COST)) // WIDTH * WIDTH]
            self._iterate(batch, anchor, wave)
            steps = np.maximum.reduceat(ends.iterations[wave], np.arange(0, len(wave), WIDTH))
            solved = np.count_nonzero(ends.endings[wave] == CONVERGED)
            gain = solved * self._newton_cost - WIDTH * float(np.sum(steps + 0.5))
            tried, saved = tried + len(wave), saved + gain
            if gain < 0:
                break
        return tried, saved

    def _iterate(self, batch: _Batch, anchor: Anchor, rows: Integers) -> None:
        """Iterate these rows, which are in order, unless Newton's method would be quicker."""
        most = min(batch.limits.max_iterations, int(self._newton_cost) - 1)
        limits = Limits(batch.limits.tolerance, most)

        def iterate_chunks(chunks: Iterator[slice]) -> None:
            for chunk in chunks:
                some = rows[chunk]
                if some[-1] - some[0] < len(some):  # consecutive rows need no copy
                    span = slice(some[0], some[-1] + 1)
                    views = Ends._make(column[span] for column in batch.ends)
                    self._chord.attempt(anchor, batch.injections[span], limits, ends=views)
                else:
                    found = self._chord.attempt(anchor, batch.injections[some], limits)
                    _copy(found, slice(None), batch.ends, some)

        threads = batch.threads if len(rows) * len(batch.start) >= _FEWEST_VALUES // 4 else 1
        as_they_are = batch.injections.dtype == complex and batch.injections.flags.carray
        in_place = as_they_are and rows[-1] - rows[0] < len(rows)
        fewest = _MOST_IN_A_CLUSTER if in_place else WIDTH  # copies have to stay in cache
        in_chunks(iterate_chunks, (len(rows), len(batch.start)), threads, fewest)

    def _in_clusters(self, batch: _Batch, rows: Integers) -> None:
        buses, features = _features(batch.injections, rows)
        count = WIDTH * -(-len(rows) // (WIDTH * _MOST_IN_A_CLUSTER))
        clusters = list(_clusters(features, count))
        at_start = batch.start[buses] * np.conj(self._lanes.network.ybus @ batch.start)[buses]
        from_start = np.linalg.norm(features - at_start.real, axis=1).mean()
        if not np.mean([cluster.radius for cluster in clusters]) < from_start / 3:
            return  # a centre would be little nearer to its rows than the start is
        centres = rows[[cluster.centre for cluster in clusters]]
        most = min(batch.limits.max_iterations, _MOST_DIRECT_ITERATIONS)
        found = self._newton(batch, centres, Limits(batch.limits.tolerance, most))
        solved = found.endings == CONVERGED
        _copy(found, solved, batch.ends, centres[solved])
        if len(set(found.signs[solved].tolist())) > 1:  # the start lies between two solutions
            return
        saved = 0.0
        for first, members in _joined(clusters, np.flatnonzero(solved)):
            shared = self._lanes.first_step(v := found.voltages[first])
            saved -= WIDTH * self._chord.factors_cost
            if len(shared.kept):
                left = np.sort(rows[members][batch.ends.endings[rows[members]] != CONVERGED])
                saved += self._while_it_pays(batch, self._chord.anchor(v, shared), left)[1]
            if saved < -_AT_STAKE * len(rows) * self._newton_cost:
                return

    def _by_newton(self, batch: _Batch, rows: Integers) -> None:
        step = max(_FEWEST_ROWS * batch.threads, _MOST_COPIED_VALUES // len(batch.start))
        for first in range(0, len(rows), step):
            some = rows[first : first + step]
            _copy(self._newton(batch, some, batch.limits), slice(None), batch.ends, some)

    def _newton(self, batch: _Batch, rows: Integers, limits: Limits) -> Ends:
        given = batch.injections[rows], batch.start, limits, batch.threads
        return self._lanes.attempt(*given, first_step=batch.first_step)


class _Cluster(NamedTuple):
    members: Integers
    centre: int
    """The member that is nearest to the `middle`."""
    middle: Vector
    radius: float
    """The members' typical distance from the middle."""


def _features(injections: NDArray[Any], rows: Integers) -> tuple[Integers, Vector]:
    """Return the buses at which a sample of the rows differs most, and each row's P there."""
    sample = injections[rows[:: len(rows) // _SAMPLED_ROWS]].real
    buses = np.argpartition(np.ptp(sample, axis=0), -_FEATURES)[-_FEATURES:]
    powers = np.asarray(injections[rows[:, None], buses].real, float)
    return buses, np.where(np.abs(powers) < 1e100, powers, 0)


def _clusters(features: Vector, count: int) -> Iterator[_Cluster]:
    """Sort the rows along the direction in which they differ most, and cut them in equal parts."""
    centred = features - features.mean(axis=0)
    direction = np.linalg.eigh(centred.T @ centred)[1][:, -1]
    order = np.argsort(centred @ direction, kind="stable")
    for members in np.array_split(order, count):
        middle = features[members].mean(axis=0)
        distances = np.linalg.norm(features[members] - middle, axis=1)
        yield _Cluster(members, members[distances.argmin()], middle, float(distances.mean()))


def _joined(clusters: list[_Cluster], chosen: Integers) -> Iterator[tuple[int, Integers]]:
    """Yield clusters, each with the members of those after it that are near enough to share."""
    left = chosen.tolist()
    while left:
        own = clusters[first := left[0]]
        near = [
            k for k in left if np.linalg.norm(clusters[k].middle - own.middle) <= 2 * own.radius
        ]
        left = [k for k in left if k not in near]
        yield first, np.concatenate([clusters[k].members for k in near])


def _copy(source: Ends, taken: NDArray[Any] | slice, target: Ends, rows: NDArray[Any]) -> None:
    for name in Ends._fields:
        getattr(target, name)[rows] = getattr(source, name)[taken]
