"""Runs bundles in worker processes on this machine."""

import queue
import threading
from collections.abc import Callable, Generator, Iterator
from functools import partial

from pfbench.bench.cells import Plan
from pfbench.bench.execution.supervisor import Supervisor
from pfbench.bench.progress import Progress
from pfbench.runs.record import Record

Records = Generator[Record, None, None]
Executor = Callable[[Plan, Iterator[list[int]]], Records]


def run_locally(jobs: int, progress: Progress) -> Executor:
    return partial(_in_turn, progress) if jobs == 1 else partial(_in_parallel, jobs)


def _in_turn(progress: Progress, plan: Plan, bundles: Iterator[list[int]]) -> Records:
    supervisor = Supervisor(plan, progress)
    try:
        for bundle in bundles:
            yield from supervisor.run(bundle)
    finally:
        supervisor.close()


def _in_parallel(jobs: int, plan: Plan, bundles: Iterator[list[int]]) -> Records:
    """Run the bundles with a thread for each worker. A bounded queue keeps the memory bounded."""
    results: queue.Queue[Record | Exception | None] = queue.Queue(maxsize=1000)
    turn, stopped = threading.Lock(), threading.Event()

    def work(supervisor: Supervisor) -> None:
        try:
            while not stopped.is_set():
                with turn:
                    bundle = next(bundles, None)
                if bundle is None:
                    break
                for record in supervisor.run(bundle):
                    results.put(record)
            results.put(None)
        except Exception as error:
            results.put(error)

    supervisors = [Supervisor(plan) for _ in range(jobs)]
    try:
        for supervisor in supervisors:
            threading.Thread(target=work, args=[supervisor], daemon=True).start()
        for _ in supervisors:
            while (result := results.get()) is not None:
                if isinstance(result, Exception):
                    raise result
                yield result
    finally:
        stopped.set()
        for supervisor in supervisors:
            supervisor.close()
