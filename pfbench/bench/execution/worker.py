"""The worker process. It reads an experiment, then batches of cell numbers, and writes records."""

import contextlib
import pickle
import sys

from pfbench.bench.cells import Plan
from pfbench.bench.execution.child import take_pipes
from pfbench.bench.execution.heartbeat import Heartbeat
from pfbench.bench.measure import measure
from pfbench.bench.preparer import Preparer
from pfbench.linalg.compiled import CLOCK


def serve(heartbeat: Heartbeat) -> None:
    inbox, outbox = take_pipes()
    CLOCK.on_change = heartbeat.compiling
    experiment = pickle.load(inbox)
    plan, preparer = Plan(experiment.parts), Preparer(experiment.cases, experiment.starts)
    while True:
        for record in measure(map(plan.cell, pickle.load(inbox)), preparer, heartbeat):
            pickle.dump(record, outbox)
            outbox.flush()


if __name__ == "__main__":
    with contextlib.suppress(EOFError, BrokenPipeError):
        serve(Heartbeat(sys.argv[1]))
