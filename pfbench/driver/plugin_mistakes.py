"""Detects the usual mistakes in a plug-in, with messages that say how to correct them."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from pfbench.arrays import Vector
from pfbench.errors import PluginMistakeError

STAR_PRODUCT = (
    "on a sparse array `*` works element by element, so write `ybus @ v`, or give "
    "`scipy.sparse.csr_matrix(ybus)` to code that writes `Ybus * V`"
)


class WatchedArray(sparse.csr_array):  # type: ignore[misc]
    """A sparse array that notes a `*`, which code for SciPy's older matrices means as a product."""

    was_starred = False

    def __mul__(self, other: Any) -> Any:
        self.was_starred |= bool(getattr(other, "ndim", 0))
        return super().__mul__(other)


def as_iterates(result: Any) -> Iterator[Vector]:
    """Check that a method's function gave iterates, rather than returning one result."""
    if result is None or isinstance(result, np.ndarray | tuple):
        raise PluginMistakeError("it returned, where it must `yield x` after each iteration")
    return iter(result)


def as_iterate(following: Any, before: Vector) -> Vector:
    """Check that what a method yielded is a real vector like `before`, and return it as one."""
    if (
        type(following) is np.ndarray
        and following.shape == before.shape
        and following.dtype == before.dtype
    ):
        return following
    if following is None or isinstance(following, tuple):
        what = "nothing" if following is None else "a tuple"
        raise PluginMistakeError(
            f"it yielded {what}; write `yield x`, since pfbench counts and tests for it"
        )
    if np.iscomplexobj(following) or np.shape(following) != before.shape:
        what = "complex values" if np.iscomplexobj(following) else "values"
        raise PluginMistakeError(
            f"it yielded {what} of shape "
            f"{np.shape(following)}, where x has {len(before)} real ones; for voltages v, write "
            "`yield eq.unknowns(v)`"
        )
    return np.array(following, float)


def misplaced_options(function: Callable[..., Any], given: int) -> list[inspect.Parameter]:
    """Return the parameters before any `*`, beyond the first `given`, which pfbench fills."""
    parameters = inspect.signature(function).parameters.values()
    return [p for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD][given:]


def star_needed(method: str, option: str) -> str:
    return f"to make {option!r} an option of {method}, put a * before it: (..., *, {option}=1)"
