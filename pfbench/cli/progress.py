"""The progress bar, on stderr."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console
from rich.table import Column

from pfbench.bench.progress import Progress
from pfbench.cli.output import headed
from pfbench.files.escape import one_line

_LONGEST_SILENCE = 30.0  # seconds, in the log of a job that has stages


class _Bar(Progress):
    """The bar is redrawn only between cells, since a drawing thread would disturb the timings."""

    def __init__(self, bar: bars.Progress) -> None:
        self._bar = bar
        self._job = bar.add_task("", visible=False)
        self._task = bar.add_task("reading the spec and its cases", total=None)
        self._batch = bar.add_task("checking scenarios", visible=False)
        self._drawn, self._began = 0.0, time.monotonic()
        self._stage, self._logged = "", 0.0

    def note(self, message: str) -> None:
        console = self._bar.console
        unwrapped = not console.is_terminal
        console.print(
            headed(message), markup=False, highlight=False, emoji=False, soft_wrap=unwrapped
        )

    def step(self, number: int, steps: int, what: str) -> None:
        if not self._bar.console.is_terminal:
            self.note(f"step {number} of {steps}, {what}")
        self._bar.update(
            self._job, description=what, completed=number - 1, total=steps, visible=True
        )

    def stage(self, what: str) -> None:
        self._stage = one_line(what)
        self._log(self._stage)
        self._bar.reset(self._task, description=self._stage)

    def _log(self, words: str) -> None:
        """Without a terminal there is no bar, so a line says what is going on."""
        self._logged = time.monotonic()
        if not self._bar.console.is_terminal:
            minutes, seconds = divmod(int(self._logged - self._began), 60)
            self._bar.console.out(f"[{minutes}:{seconds:02}] {words}", highlight=False)

    def begin(self, cells: int) -> None:
        words = self._stage or "starting (a first run compiles)"
        self._bar.reset(self._task, total=cells, description=words)
        self._bar.refresh()

    def checking(self, done: int, scenarios: int) -> None:
        if scenarios:
            self._bar.update(
                self._batch, completed=done, total=scenarios, visible=True, refresh=True
            )

    def advance(self, what: str) -> None:
        self._bar.update(self._batch, visible=False)
        self._bar.advance(self._task)
        if time.monotonic() - self._drawn > 0.1:
            self._bar.update(self._task, description=self._stage or what, refresh=True)
            self._drawn = time.monotonic()
        if self._stage and time.monotonic() - self._logged > _LONGEST_SILENCE:
            task = self._bar.tasks[self._task]
            self._log(f"{self._stage}: {task.completed:.0f} of {task.total:.0f} cells")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    label = Column(width=min(46, console.width // 2), no_wrap=True)
    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False, table_column=label),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
        console=console,
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        yield _Bar(bar)
