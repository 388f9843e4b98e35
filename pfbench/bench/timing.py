"""Times solves, both as they report it and by pfbench's own clock."""

import gc
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from pfbench.driver.outcome import Outcome, Status

# A solve shorter than this is slowed by what ran before it, so its turn begins with one untimed.
SHORT_SECONDS = 0.02

# A shorter time has seldom waited for a processor, even if the rest of its solve has.
_TIME_SLICE_S = 0.002

Solve = Callable[..., Outcome]


class Usage(NamedTuple):
    """What the system has given this process so far."""

    processor_s: float
    waits: int = 0
    """How often this thread has chosen to wait, as for a file or another process."""
    interruptions: int = 0
    """How often it has had to make way for another. Only Linux tells."""

    @classmethod
    def now(cls) -> "Usage":
        if sys.platform != "linux":
            return cls(time.process_time())
        import resource

        usage = resource.getrusage(resource.RUSAGE_THREAD)
        return cls(time.process_time(), usage.ru_nvcsw, usage.ru_nivcsw)

    def share_of(self, seconds: float) -> float:
        """Return the share of the `seconds` since then that other programs did not take.

        That is known only if the thread never waited of its own accord.
        """
        now = self.now()
        if now.waits > self.waits or now.interruptions == self.interruptions:
            return 1.0
        return min(1.0, (now.processor_s - self.processor_s) / seconds)


class Sample(NamedTuple):
    """How one timed solve ended, and how long it took."""

    status: Status
    iterations: int | None
    seconds: float
    """The solver's time, which a black box may have reported itself."""
    clocked: float
    """The solver's time by pfbench's own clock, without what other programs took of that."""

    @classmethod
    def of(cls, outcome: Outcome, whole: float, before: Usage) -> "Sample":
        """`whole` is the time of the whole solve, with the handing over of the problem."""
        seconds = outcome.seconds or whole
        if (clocked := seconds + outcome.hidden_seconds) > _TIME_SLICE_S:
            clocked *= before.share_of(whole)
        return cls(outcome.status, outcome.iterations, seconds, clocked)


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
            before, began = Usage.now(), time.perf_counter_ns()
            outcome = solve()
            samples.append(Sample.of(outcome, (time.perf_counter_ns() - began) / 1e9, before))
            check(samples[-1])
    finally:
        if collecting:
            gc.enable()
    return samples
