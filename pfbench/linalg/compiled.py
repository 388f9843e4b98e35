"""How every kernel is compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


def compiled(function: Function) -> Function:
    """Compile on first call and cache on disk. Division by zero gives inf or nan, as in NumPy.

    numba notices edits to a kernel's own file only. After editing code that a kernel inlines from
    another file, run `make clean`.
    """
    return cast(Function, njit(cache=True, error_model="numpy")(function))
