"""Keeps one worker process alive, and turns its hangs and crashes into records."""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

from pfbench.bench.cells import Plan
from pfbench.bench.execution import heartbeat
from pfbench.bench.execution.child import Guard
from pfbench.bench.execution.forking import start_worker
from pfbench.bench.files_read import FileLog, FileNotice
from pfbench.bench.progress import Progress
from pfbench.driver.outcome import Status
from pfbench.errors import ToolError
from pfbench.runs.record import Record

# The loop stops a slow method at its timeout. This much later, one that never yields is killed.
GRACE_SECONDS = 1.0
_POLL_SECONDS = 0.2
# Workers that may be lost in a row with no cell to blame, before the run is given up.
_MOST_IDLE_LOSSES = 2


class _Worker:
    def __init__(self, plan: Plan) -> None:
        # A killed worker cannot tidy up, so its temporary files go where this process can.
        self._scratch = tempfile.mkdtemp(prefix="pfbench-")
        (file := Path(self._scratch, "heartbeat")).write_bytes(bytes(heartbeat.SIZE))
        self.heartbeat = heartbeat.Heartbeat(str(file))
        self.messages: queue.SimpleQueue[dict[str, Any] | FileNotice | None] = queue.SimpleQueue()
        """What the worker has sent. The last item is None, once the process has ended."""
        self._process = start_worker(file)
        self._guard = Guard(self._process.pid)
        self._reader = threading.Thread(target=self._read, args=[self._process.stdout], daemon=True)
        self._reader.start()
        self.send(plan)

    def send(self, message: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # a dead worker shows in `messages`
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()

    def has_ended(self) -> bool:
        return self._process.poll() is not None

    def kill(self) -> str:
        """Stop the worker and anything that it started. Return how the worker ended."""
        with contextlib.suppress(OSError, AttributeError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._guard.dismiss()
        code = self._process.wait()
        self._reader.join(GRACE_SECONDS)
        shutil.rmtree(self._scratch, ignore_errors=True)
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()
        return f"exit status {code}" if code >= 0 else signal.strsignal(-code) or f"signal {-code}"

    def _read(self, pipe: IO[bytes]) -> None:
        with pipe, contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(None)


class Supervisor:
    def __init__(self, plan: Plan, progress: Progress | None = None) -> None:
        self._progress = progress or Progress()
        self._plan, self._files = plan, FileLog(plan)
        self._idle_losses = 0
        self._worker: _Worker | None = None
        self._closed = False

    def run(self, bundle: list[int]) -> Iterator[Record]:
        """Yield a record for each cell. If a worker is lost, a new one runs those that remain."""
        for record in self._records(bundle):
            self._idle_losses = 0
            self._files.add_to(record)
            yield record

    def _records(self, bundle: list[int]) -> Iterator[Record]:
        pending = dict.fromkeys(bundle)
        while pending and not self._closed:
            worker = self._worker = self._worker or _Worker(self._plan)
            worker.send(list(pending))
            while pending and isinstance(news := self._next(worker), Record):
                del pending[news.cell]
                yield news
            if pending and not self._closed:
                stuck, self._worker = news is True, None
                yield from self._after_loss(worker, pending, stuck)

    def close(self) -> None:
        self._closed = True
        if self._worker:
            self._worker.kill()

    def _next(self, worker: _Worker) -> Record | bool:
        """Wait for the next record. Return True if the worker is stuck, and False if dead."""
        seen, since = None, 0.0
        while True:
            try:
                message = worker.messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                beat = worker.heartbeat.read()
            else:
                if message is None:
                    return False
                if not isinstance(message, FileNotice):
                    cell = self._plan.cell(message["cell"])
                    return Record(**message, description=cell.description)
                self._files.note(message)
                continue
            self._progress.checking(beat.checked, beat.scenarios)
            if worker.has_ended():
                return False
            if beat != seen:
                seen, since = beat, time.monotonic()
            elif beat.solving and not beat.compiling:
                allowed = self._plan.cell(beat.cell).limits.timeout + GRACE_SECONDS
                if time.monotonic() - since > allowed:
                    return True

    def _after_loss(
        self, worker: _Worker, pending: dict[int, None], stuck: bool
    ) -> Iterator[Record]:
        ending = worker.kill()
        beat = worker.heartbeat.read()
        worker.heartbeat.close()
        if beat.serial and beat.cell in pending:
            del pending[beat.cell]
            status = Status.TIMEOUT if stuck else Status.ERROR
            cause = "it never yielded, and was killed" if stuck else f"its process died: {ending}"
            yield self._plan.cell(beat.cell).record(status, cause)
            return
        self._idle_losses += 1
        if self._idle_losses > _MOST_IDLE_LOSSES:
            raise ToolError(f"worker processes keep ending before they reach a cell ({ending})")
