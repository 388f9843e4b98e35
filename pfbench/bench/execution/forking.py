"""Starts workers by forking one that has loaded pfbench but has run nothing, the *template*.

A new Python takes a second to import and to load its kernels, which is most of a small run. So on
Linux, a program that has needed one worker gets its later ones from a template. Each is still a
process of its own, in which no plug-in or case of an earlier run has left a trace.
"""

import importlib
import os
import pickle
import select
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from pfbench.bench.execution.child import environment, python_command

_MODULE = "pfbench.bench.execution.worker"


class Forked:
    """What a supervisor needs of `subprocess.Popen`, for a worker that the template has forked."""

    def __init__(self, template: socket.socket, heartbeat: Path) -> None:
        """This raises an OSError or an EOFError if the template has gone."""
        (stdin, to_worker), (from_worker, stdout), (news, status) = (os.pipe() for _ in range(3))
        self.stdin, self.stdout = os.fdopen(to_worker, "wb"), os.fdopen(from_worker, "rb")
        self._news = os.fdopen(news, "rb", buffering=0)
        self._code: int | None = None
        try:
            socket.send_fds(template, [b"!"], [stdin, stdout, 2, status])
        finally:
            for end in stdin, stdout, status:
                os.close(end)
        pickle.dump((str(heartbeat), Path.cwd(), list(map(str, sys.path))), self.stdin)
        self.stdin.flush()
        self.pid: int = pickle.load(self._news)

    def poll(self) -> int | None:
        waiting = select.poll()
        if self._code is None:
            waiting.register(self._news)
        return self.wait() if waiting.poll(0) else self._code

    def wait(self) -> int:
        if self._code is None:
            self._code = -signal.SIGKILL  # if the process that waits for it was killed too
            with self._news, suppress(EOFError):
                self._code = int(pickle.load(self._news))
        return self._code

    def kill(self) -> None:
        if self.poll() is None:
            with suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)


class _Starter:
    def __init__(self) -> None:
        self._forget()
        if hasattr(os, "register_at_fork"):  # the template serves only the process that made it
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._socket: socket.socket | None = None
        self._template: subprocess.Popen[bytes] | None = None
        self._made_for: object = None
        """The environment and the cores of the last worker, which a fork could not change."""

    def start(self, heartbeat: Path) -> subprocess.Popen[bytes] | Forked:
        """Start a worker in a session of its own, with its temporary files beside `heartbeat`."""
        variables = environment()
        with self._lock:
            cores = os.sched_getaffinity(0) if sys.platform == "linux" else None
            if self._made_for != (now := (variables, cores)):
                self._made_for = now
                self._dismiss()
            elif cores:
                try:
                    return Forked(self._socket or self._new_template(variables), heartbeat)
                except (OSError, EOFError):  # a new Python will show the cause, if it persists
                    self._dismiss()
        return subprocess.Popen(
            python_command(_MODULE, heartbeat),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=variables | {"TMPDIR": str(heartbeat.parent)},
            start_new_session=True,  # Ctrl-C is for the parent, and a kill takes its children too
        )

    def _new_template(self, variables: dict[str, str]) -> socket.socket:
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._template = subprocess.Popen(
                python_command(_MODULE),
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=variables,
                start_new_session=True,
            )
        return self._socket

    def _dismiss(self) -> None:
        if self._socket and self._template:
            self._socket.close()
            self._template.kill()
            self._template.wait()
        self._socket = self._template = None


start_worker = _Starter().start


def serve_as_template(serve: Callable[[str], None]) -> None:
    """Fork a worker for each request on standard input, until the program that asks has ended."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    with socket.socket(fileno=os.dup(0)) as requests:
        while descriptors := socket.recv_fds(requests, 1, 4)[1]:
            if not os.fork():
                requests.close()
                _keep_a_worker(serve, descriptors)
            for descriptor in descriptors:
                os.close(descriptor)


def _keep_a_worker(serve: Callable[[str], None], descriptors: list[int]) -> NoReturn:
    """Fork the worker, and tell its supervisor of its process id and later of its exit status."""
    *streams, status = descriptors
    try:
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        if not (worker := os.fork()):
            os.setsid()
            os.write(status, pickle.dumps(os.getpid()))
            for number, descriptor in enumerate(streams):
                os.dup2(descriptor, number)
            for descriptor in descriptors:
                os.close(descriptor)
            serve(_as_if_new())
        else:
            for descriptor in streams:
                os.close(descriptor)
            os.write(status, pickle.dumps(os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


def _as_if_new() -> str:
    """Take on what a new Python would have had from the program. Return the heartbeat's file."""
    import numpy as np

    with os.fdopen(0, "rb", buffering=0, closefd=False) as first:
        heartbeat, folder, sys.path[:] = pickle.load(first)
    sys.argv[1:] = [heartbeat]
    os.chdir(folder)
    os.environ["TMPDIR"], tempfile.tempdir = str(Path(heartbeat).parent), None
    importlib.invalidate_caches()
    np.random.seed()
    return heartbeat
