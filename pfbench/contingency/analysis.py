"""Runs a list of contingencies through a model, and finds the violations of each."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from pfbench.arrays import Integers
from pfbench.contingency.lists import by_kind
from pfbench.contingency.model import BATCH, Model, States
from pfbench.contingency.ranking import Ranking
from pfbench.contingency.results import OutageResults, Security
from pfbench.contingency.topology import splits
from pfbench.contingency.violations import beyond, record_violations

StageListener = Callable[[str, int, int], None]
"""A function that is told what is going on, how many contingencies are done, and of how many."""


class Analysis:
    """Checks contingencies against the ratings and voltage limits, `batch` at a time.

    The batches, and so the results, are the same for any number of `threads`.
    """

    def __init__(self, model: Model, batch: int = BATCH, threads: int = 1) -> None:
        self.model, self._threads = model, threads
        self._batch = 1 if model.one_at_a_time else batch
        buses, rows, size = model.network.case.buses, model.network.rows, len(model.elements)
        self._ratings, self._bands = (
            (np.zeros(size), np.ones(size)),
            (buses.vmin[rows], buses.vmax[rows]),
        )
        state = model.base()
        self._overloaded = beyond(state.loading[:, 0], *self._ratings)
        self._outside = (
            np.zeros(0, bool) if state.vm is None else beyond(state.vm[:, 0], *self._bands)
        )
        self.base = OutageResults(np.empty((1, 0), int), state.vm is not None)
        self._record(self.base, np.zeros(1, int), state)

    def check(
        self,
        contingencies: Integers,
        ranking: Ranking | None = None,
        screen: int = 0,
        progress: StageListener | None = None,
    ) -> OutageResults:
        """Check a list of contingencies. With a `ranking`, also find the ΔPI of each.

        With `screen` as well, each kind of contingency is checked by falling ΔPI, until that many
        in a row bring no new overload.
        """
        progress = progress or (lambda what, done, total: None)
        results = OutageResults(contingencies, self.base.voltages is not None)
        progress("looking for islands", 0, len(results))
        kinds = list(self._solvable_kinds(results))
        total = sum(len(rows) for rows, _ in kinds)
        if ranking:
            done = 0
            for rows, size in kinds:
                for part, changes in ranking.changes(contingencies[rows, :size]):
                    results.index_change[rows[part]] = changes
                    progress("ranking", done := done + len(changes), total)
        done = 0
        for rows, size in kinds:
            if screen:
                checked = self._screen(results, rows, size, screen)
            else:
                checked = self._solve(results, rows, size)
            done_before = done
            for batch in checked:
                progress("solving", done := done + len(batch), total)
            progress("solving", done := done_before + len(rows), total)
        return results

    def _solvable_kinds(self, results: OutageResults) -> Iterator[tuple[Integers, int]]:
        """Mark what cannot be solved. Yield the other rows of each kind, and their length."""
        elements = self.model.elements
        for rows, group in by_kind(elements, results.contingencies):
            switched, lost = elements.separate(group)
            results.status[rows[elements.units.leave_no_slack(lost)]] = Security.SLACK_LOST
            results.status[rows[splits(self.model.network, switched)]] = Security.ISLANDING
            if len(solvable := rows[results.status[rows] == Security.UNCHECKED]):
                yield solvable, group.shape[1]

    def _solve(self, results: OutageResults, rows: Integers, size: int) -> Iterator[Integers]:
        """Solve and record these rows, and yield them as they are done."""
        model, threads = self.model, self._threads
        easy = rows[model.suit_a_short_cut(results.contingencies[rows, :size])]
        for batch in self._batches(model.by_short_cut, results, easy, size, threads):
            yield batch[results.status[batch] != Security.DIVERGED]
        yield from self._batches(model.after, results, rows[~results.solved[rows]], size, threads)

    def _batches(
        self,
        solve: Callable[[Integers], States],
        results: OutageResults,
        rows: Integers,
        size: int,
        threads: int,
    ) -> Iterator[Integers]:
        """Record what `solve` finds for these rows, and yield each batch of them, in order."""

        def record(first: int) -> Integers:
            batch = rows[first : first + self._batch]
            self._record(results, batch, solve(results.contingencies[batch, :size]))
            return batch

        firsts = range(0, len(rows), self._batch)
        alone = 1 if threads > 1 else len(firsts)  # the first batch makes what the others share
        yield from map(record, firsts[:alone])
        if not firsts[alone:]:
            return
        pool = ThreadPoolExecutor(threads)
        try:
            waiting: deque[Future[Integers]] = deque()
            for first in firsts[alone:]:
                waiting.append(pool.submit(record, first))
                if len(waiting) > 8 * threads:
                    yield waiting.popleft().result()
            yield from (task.result() for task in waiting)
        finally:
            pool.shutdown(cancel_futures=True)

    def _screen(
        self, results: OutageResults, rows: Integers, size: int, patience: int
    ) -> Iterator[Integers]:
        """Solve by falling ΔPI, on one thread, and stop after `patience` quiet rows in a row."""
        changes = np.nan_to_num(results.index_change[rows], nan=np.inf)
        quiet, ranked = 0, rows[np.argsort(-changes, kind="stable")]
        for batch in self._batches(self.model.after, results, ranked, size, 1):
            alarms = (results.flows["new"][batch] > 0) | (
                results.status[batch] == Security.DIVERGED
            )
            for checked, alarm in enumerate(alarms.tolist(), 1):
                quiet = 0 if alarm else quiet + 1
                if quiet == patience:
                    results.forget(batch[checked:])
                    return
            yield batch

    def _record(self, results: OutageResults, rows: Integers, states: States) -> None:
        solved = states.solved
        found = record_violations(
            states.loading, *self._ratings, self._overloaded, solved, results.flows, rows
        )
        if states.vm is not None and results.voltages is not None:
            found += record_violations(
                states.vm, *self._bands, self._outside, solved, results.voltages, rows
            )
        results.status[rows] = [
            (Security.VIOLATION if count else Security.SECURE) if done else Security.DIVERGED
            for done, count in zip(solved.tolist(), found.tolist(), strict=True)
        ]
        results.iterations[rows], results.full_solve[rows] = states.iterations, states.full_solve
        results.by_newton[rows] = states.by_newton
