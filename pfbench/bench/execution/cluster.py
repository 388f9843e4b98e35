"""Runs bundles on a Dask cluster. The experiment travels with its cases, so no file is shared."""

import io
import pickle
import threading
import uuid
import warnings
import zlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path, PurePath
from typing import Any

from pfbench.bench.cells import Plan
from pfbench.bench.execution.local import Records
from pfbench.bench.execution.supervisor import Supervisor
from pfbench.bench.keys import code_digest
from pfbench.bench.machine import describe_machine, listed_versions
from pfbench.bench.progress import Progress
from pfbench.errors import InputError, ToolError
from pfbench.runs.record import Record

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 5.0  # nobody tells a Dask worker that the client was killed
_MOST_TRIES = 10  # at each, Dask itself gives a bundle up after four lost workers
# On a Dask worker: each run's supervisors that wait for a bundle, with the timers that close them.
_IDLE: dict[Supervisor, tuple[str, threading.Timer]] = {}
_TURN = threading.Lock()


class Cluster:
    def __init__(self, address: str, progress: Progress) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install distributed") from None
        self._dask: Any = distributed
        self._progress = progress
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None

    def run(self, plan: Plan, bundles: Iterator[list[int]]) -> Records:
        client, run = self._client, uuid.uuid4().hex
        try:
            if not client.nthreads():
                self._progress.note("the cluster has no workers yet; waiting for one")
            yield from self._gathered(run, zlib.compress(_portable(plan), 1), bundles)
        except (InputError, ToolError):
            raise
        except Exception as error:
            raise ToolError(f"the cluster failed: {error!r}") from error
        finally:
            with suppress(Exception):
                client.run(_close_supervisors, run)
            client.close()

    def _gathered(self, run: str, plan: bytes, bundles: Iterator[list[int]]) -> Records:
        client, waiting = self._client, self._dask.as_completed(loop=self._client.loop)
        sent: dict[Any, tuple[list[int], int]] = {}
        packed = None

        def send(bundle: list[int], tries: int) -> None:
            nonlocal packed
            if packed is None or packed.status == "error":
                with warnings.catch_warnings(action="ignore"):  # about the size of large cases
                    # A task's result, unlike scattered data, is made again if its worker is lost.
                    packed = client.submit(bytes, plan, pure=False)
            future = client.submit(_run_bundle, run, code_digest(), packed, bundle, pure=False)
            sent[future] = bundle, tries
            waiting.add(future)

        while True:
            for bundle in islice(
                bundles, max(0, 4 * max(1, sum(client.nthreads().values())) - len(sent))
            ):
                send(bundle, 1)
            if not sent:
                return
            for future in waiting.next_batch():
                bundle, tries = sent.pop(future)
                try:
                    yield from future.result()
                except self._dask.KilledWorker:
                    if tries == _MOST_TRIES:
                        raise
                    send(bundle, tries + 1)


def _portable(plan: Plan) -> bytes:
    """Pickle a plan with its paths as text, since a worker may run on another kind of system."""

    class Pickler(pickle.Pickler):
        def reducer_override(self, thing: Any) -> Any:
            return (Path, (thing.as_posix(),)) if isinstance(thing, PurePath) else NotImplemented

    Pickler(packed := io.BytesIO()).dump(plan)
    return packed.getvalue()


def _run_bundle(run: str, code: str, packed: bytes, bundle: list[int]) -> list[Record]:
    if code != code_digest():
        raise InputError("a Dask worker has another version of pfbench; install the same on all")
    supervisor = _take(run) or Supervisor(pickle.loads(zlib.decompress(packed)))
    try:
        records = list(supervisor.run(bundle))
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _close_supervisors, [run, supervisor])
        timer.daemon = True
        with _TURN:
            _IDLE[supervisor] = run, timer
        timer.start()
    processor, libraries = describe_machine()["processor"], listed_versions()
    for record in records:
        record.provenance.processor, record.provenance.libraries = processor, libraries
    return records


def _take(run: str, only: Supervisor | None = None) -> Supervisor | None:
    with _TURN:
        for supervisor, (own, timer) in _IDLE.items():
            if own == run and only in (None, supervisor):
                timer.cancel()
                del _IDLE[supervisor]
                return supervisor
    return None


def _close_supervisors(run: str, only: Supervisor | None = None) -> None:
    while supervisor := _take(run, only):
        supervisor.close()
