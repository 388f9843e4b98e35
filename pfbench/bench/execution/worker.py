"""The worker process. It reads a plan, then bundles of cell numbers, and writes records."""

import contextlib
import gc
import pickle
import sys
from pathlib import Path

from pfbench.bench.execution.child import take_pipes
from pfbench.bench.execution.forking import serve_as_template
from pfbench.startup import tune_garbage_collector


def serve(heartbeat_file: str) -> None:
    inbox, outbox = take_pipes()
    tune_garbage_collector()
    from pfbench.bench.execution.heartbeat import Heartbeat
    from pfbench.bench.files_read import FileWatcher
    from pfbench.bench.measure import measure
    from pfbench.bench.preparer import Preparer
    from pfbench.linalg.compiled import CLOCK

    def send(message: object) -> None:
        outbox.write(pickle.dumps(message))
        outbox.flush()

    heartbeat = Heartbeat(heartbeat_file)
    heartbeat.keep_from_forks()
    CLOCK.on_change = heartbeat.compiling
    plan = pickle.load(inbox)
    preparer = Preparer(plan.experiment, heartbeat.checking)
    watcher = FileWatcher(plan, lambda: heartbeat.cell, send, Path(heartbeat_file).parent)
    while True:
        cells = map(watcher.introduce, map(plan.cell, pickle.load(inbox)))
        for record in measure(cells, preparer, heartbeat):
            # The supervisor has the description, which is most of the cost of pickling a record.
            send({name: value for name, value in vars(record).items() if name != "description"})


def _serve_until_dismissed(heartbeat_file: str) -> None:
    with contextlib.suppress(EOFError, BrokenPipeError):
        serve(heartbeat_file)


def _load_what_every_worker_needs() -> None:
    tune_garbage_collector()
    import pfbench.bench.execution.heartbeat
    import pfbench.bench.files_read

    pfbench.solve("case9")
    gc.freeze()  # or each worker's collector would copy every page


if __name__ == "__main__":
    if len(sys.argv) > 1:
        _serve_until_dismissed(sys.argv[1])
    else:
        _load_what_every_worker_needs()
        serve_as_template(_serve_until_dismissed)
