"""A process that times single solves on request, so that two revisions can take turns.

It reads a cell's number a line, and answers each with a line of seconds. A later pfbench runs this
module of an earlier one as its base, so the file's name, argument and protocol must not change.
"""

import faulthandler
import sys
from functools import lru_cache

from pfbench.bench.execution.child import take_pipes
from pfbench.startup import tune_garbage_collector

_HANG_SECONDS = 300


def serve(spec: str) -> None:
    inbox, outbox = take_pipes()
    tune_garbage_collector()
    from pfbench.bench.cells import Plan
    from pfbench.bench.measure import bound_solve, time_solves
    from pfbench.bench.preparer import Preparer
    from pfbench.bench.timing import Solve
    from pfbench.files.locate import find_experiment
    from pfbench.spec.load import load_experiment

    experiment = load_experiment(find_experiment(spec))
    plan, preparer = Plan(experiment), Preparer(experiment)

    @lru_cache(maxsize=1)
    def warmed(number: int) -> Solve:
        cell = plan.cell(number)
        faulthandler.dump_traceback_later(_HANG_SECONDS + 20 * cell.limits.timeout, exit=True)
        solve = bound_solve(cell, preparer.prepare(cell))
        solve()
        return solve

    for line in inbox:
        outbox.write(b"%r\n" % time_solves(warmed(int(line)), 1)[0])
        outbox.flush()


if __name__ == "__main__":
    serve(sys.argv[1])
