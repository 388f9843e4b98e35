"""Times solves, both as they report it and by pfbench's own clock."""

import gc
import time
from collections.abc import Callable
from typing import NamedTuple

from pfbench.driver.outcome import Outcome, Status

# A solve shorter than this is slowed by what ran before it, so its turn begins with one untimed.
SHORT_SECONDS = 0.02

Solve = Callable[..., Outcome]


class Sample(NamedTuple):
    """How one timed solve ended, and how long it took."""

    status: Status
    iterations: int | None
    seconds: float
    """The solver's time, which a black box may have reported itself."""
    clocked: float
    """The solver's time by pfbench's own clock."""

    @classmethod
    def of(cls, outcome: Outcome, whole: float) -> "Sample":
        """`whole` is the time of the whole solve, with the handing over of the problem."""
        seconds = outcome.seconds or whole
        return cls(outcome.status, outcome.iterations, seconds, seconds + outcome.hidden_seconds)


def samples_of(
    solve: Solve,
    count: int,
    starting: Callable[[], None] = lambda: None,
    check: Callable[[Sample], None] = lambda sample: None,
) -> list[Sample]:
    """Time each solve by the wall clock, with the garbage collector paused as in `timeit`."""
    samples = []
    collecting = gc.isenabled()
    gc.disable()
    try:
        for _ in range(count):
            starting()
            began = time.perf_counter_ns()
            outcome = solve()
            samples.append(Sample.of(outcome, (time.perf_counter_ns() - began) / 1e9))
            check(samples[-1])
    finally:
        if collecting:
            gc.enable()
    return samples
