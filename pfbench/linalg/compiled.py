"""How every kernel is compiled."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

from numba import njit
from numba.core import event

from pfbench.linalg.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., object])


def _kernel(function: Function, **options: object) -> Function:
    kernel = njit(error_model="numpy", **options)(function)
    keep_on_disk(kernel, function)
    return cast(Function, kernel)


def compiled(function: Function) -> Function:
    """Compile on first call and cache on disk. Division by zero gives inf or nan, as in NumPy."""
    return _kernel(function)


def vectorised(function: Function) -> Function:
    """As `compiled`, and free to fuse a multiplication with the addition that follows it."""
    return _kernel(function, fastmath={"contract"})


def reordered(function: Function) -> Function:
    """As `vectorised`, and free to reorder a sum, so that a dot product can use vectors too."""
    return _kernel(function, fastmath={"reassoc", "contract"})


def threadable(function: Function) -> Function:
    """As `compiled`, and other threads run meanwhile."""
    return _kernel(function, nogil=True)


def inlined(function: Function) -> Function:
    """For a few lines that become part of each kernel that calls them."""
    return cast(Function, njit(inline="always")(function))


class CompilerClock(event.Listener):  # type: ignore[misc]
    """A clock that stands still while numba compiles or loads a kernel, for timeouts to use."""

    def __init__(self) -> None:
        self.on_change: Callable[[bool], None] = lambda compiling: None
        self._depth, self._began, self._stood = 0, 0.0, 0.0

    def now(self) -> float:
        return time.perf_counter() - self._stood

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For other one-off work, such as importing or starting another tool."""
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._began = time.perf_counter()
            self.on_change(True)

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._stood += time.perf_counter() - self._began
            self.on_change(False)


CLOCK = CompilerClock()
event.register("numba:compiler_lock", CLOCK)
