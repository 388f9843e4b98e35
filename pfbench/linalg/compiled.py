"""The decorators that compile kernels with numba, and a clock that leaves compilation out."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar, cast

from numba import njit
from numba.core import event

from pfbench.linalg.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., object])


def _kernel(function: Function, **options: object) -> Function:
    kernel = njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    keep_on_disk(kernel, function)
    return cast(Function, kernel)


def compiled(function: Function) -> Function:
    """Compile on first call and cache on disk. Division by zero gives inf or nan, as in NumPy."""
    return _kernel(function)


def vectorised(function: Function) -> Function:
    """Compile as `compiled` does, and allow fused multiply-add instructions."""
    return _kernel(function, fastmath={"contract"})


def columnwise(function: Function) -> Function:
    """Compile as `vectorised` does, and release the GIL, for a kernel on many columns at once."""
    return _kernel(function, fastmath={"contract"}, nogil=True)


def reordered(function: Function) -> Function:
    """Compile as `vectorised` does, and allow sums to be reordered, so dot products vectorise."""
    return _kernel(function, fastmath={"reassoc", "contract"})


def threadable(function: Function) -> Function:
    """Compile as `compiled` does, and release the GIL so that other threads can run meanwhile."""
    return _kernel(function, nogil=True)


def borrowing(function: Function) -> Function:
    """Compile as `threadable` does, for a kernel that allocates nothing and returns no array.

    It does not count references to its arrays, which on a small network costs more than the
    arithmetic, and it compiles in half the time.
    """
    return _kernel(function, nogil=True, _nrt=False)


def vectorised_borrowing(function: Function) -> Function:
    """Compile as `vectorised` does, for a kernel that allocates nothing and returns no array."""
    return _kernel(function, fastmath={"contract"}, _nrt=False)


def inner(function: Function) -> Function:
    """Compile as `borrowing` does, for a kernel that only other kernels call, which is quicker."""
    return _kernel(function, _nrt=False, no_cpython_wrapper=True)


def inner_allocating(function: Function) -> Function:
    """Compile as `compiled` does, for a kernel that only other kernels call, which is quicker."""
    return _kernel(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a short function into each kernel that calls it."""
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
        """Stop the clock for other one-off work, such as importing or starting another tool."""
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
